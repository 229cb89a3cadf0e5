"""How much input is accepted. The constants are fixed; `Limits` is the scenario's `limits` key."""

import attrs

from emulator.params import param

SCENARIO_BYTES = 8_000_000
NESTING = 32
YAML_VALUES = 1_000_000  # counted with every alias expanded
ID_LENGTH = 256
METRES = 1e9
SECONDS = 1e8
PAIRED_NODES = 3000  # with observed links or terrain, which keep a figure for every pair
TERRAIN_SAMPLES = 2_500_000_000  # of the ground, along all paths


@attrs.frozen(kw_only=True)
class Limits:
    """Size limits, which catch a mistyped number. Raise one if you need to and have the memory."""

    slots: int = param(100_000, "Slots after the last broadcast starts, before the run is cut short", low=1)
    nodes: int = param(250_000, "Nodes in the network", low=1, high=1_000_000)
    links: int = param(10_000_000, "Pairs of nodes within reach of each other", low=1)
    messages: int = param(100_000, "Messages under `traffic`, on average", low=1, high=10_000_000)
    interferers: int = param(50_000_000, "Pairs near enough to interfere, on a physical radio", low=1)
    file_mb: int = param(64, "Megabytes in a data file", low=1)
    unpacked_mb: int = param(128, "Megabytes in a gzipped data file, once unpacked", low=1)
    runs: int = param(1_000_000, "Runs in a sweep or a search", low=1)
    search: int = param(250_000, "Nodes × messages in one run of `compare` or `plan`", low=1)
