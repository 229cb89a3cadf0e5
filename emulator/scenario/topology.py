"""Read the network that the `topology` key describes."""

import attrs

from emulator.formats import FileOptions, Network
from emulator.limits import Limits
from emulator.scenario.inputs import Inputs
from emulator.scenario.model import Origin, Topology
from emulator.scenario.observed import link_keys, read_nodes

KINDS = ("count", "positions", "links", "file")


def read_network(topology: Topology, limits: Limits, inputs: Inputs) -> Network:
    """The network that a topology describes. With `count`, positions are drawn later, from the seed."""
    origin = inputs.origin
    _check_keys(topology, origin)
    if topology.count is not None:
        _check_size(topology.count, "topology.count", limits, origin)
        return Network(ids=[str(rank) for rank in range(topology.count)], format="uniform")
    if topology.file is not None:
        data = inputs.read(topology.file, "topology.file", limits.file_mb * 10**6, "raise limits.file_mb")
        name = str(inputs.path(topology.file))
        return inputs.keep("file", lambda: read_nodes(name, data, topology, limits))
    network = (
        _from_links(topology, origin) if topology.positions is None else _from_positions(topology, origin)
    )
    if not network.ids:
        raise origin.error("topology", "there are no nodes", "list at least one")
    _check_size(len(network.ids), "topology", limits, origin)
    return network


def _check_keys(topology: Topology, origin: Origin) -> None:
    given = [kind for kind in KINDS if getattr(topology, kind) is not None]
    if not given:
        raise origin.error("topology", "no network is given", f"add one of {', '.join(KINDS)}")
    if len(given) > 1:
        raise origin.error(f"topology.{given[1]}", f"topology.{given[0]} is given too", "keep one of them")
    if topology.count is not None and topology.area is None:
        raise origin.error("topology.area", "this key is missing", "add, for example, `area: [150, 150]`")
    if topology.area is not None and not 1 <= len(topology.area) <= 3:
        raise origin.error("topology.area", f"it has {len(topology.area)} sides", "give one, two or three")
    if topology.nodes is not None and topology.links is None:
        raise origin.error(
            "topology.nodes", "it serves only with topology.links", "for a number, use topology.count"
        )
    for key, needed in ("observed_options", "observed"), ("add", "sites"):
        if getattr(topology, key) is not None and getattr(topology, needed) is None:
            raise origin.error(f"topology.{key}", f"it serves only with topology.{needed}", "remove it")
    for option in attrs.fields_dict(FileOptions):
        if (
            topology.file is None
            and getattr(topology, option) is not None
            and option not in link_keys(topology)
        ):
            raise origin.error(f"topology.{option}", "it serves only with topology.file", "remove it")


def _check_size(count: int, key: str, limits: Limits, origin: Origin) -> None:
    if count > limits.nodes:
        cause = f"{count:,} nodes are past the limit of {limits.nodes:,}"
        raise origin.error(key, cause, "with 10 kB of memory for each node, raise limits.nodes")


def _from_positions(topology: Topology, origin: Origin) -> Network:
    positions = topology.positions or {}
    first = next(iter(positions.values()), ())
    for node, position in positions.items():
        if len(position) != len(first) or not 1 <= len(position) <= 3:
            fix = "give every node the same number, from one to three; write decimals with a point"
            raise origin.error(f"topology.positions.{node}", f"it has {len(position)} coordinates", fix)
    return Network(ids=list(positions), positions=list(positions.values()))


def _from_links(topology: Topology, origin: Origin) -> Network:
    ranks: dict[str, int] = {}
    for index, node in enumerate(topology.nodes or ()):
        if ranks.setdefault(node, index) != index:
            raise origin.error(f"topology.nodes.{index}", f"{node!r} is listed twice", "keep one")
    ratios: dict[tuple[int, int], float] = {}
    for index, link in enumerate(topology.links or ()):
        key = f"topology.links.{index}"
        a, b = (ranks.setdefault(node, len(ranks)) for node in (link.a, link.b))
        if a == b:
            raise origin.error(key, f"{link.a!r} is linked to itself", "for a lone node, use topology.nodes")
        for ends, ratio in (
            ((a, b), link.ratio),
            ((b, a), link.ratio if link.reverse is None else link.reverse),
        ):
            if ratios.setdefault(ends, ratio) != ratio:
                fix = "list the pair once, as [a, b, ratio from a to b, ratio from b to a]"
                raise origin.error(
                    key, f"{link.a!r} and {link.b!r} are already linked with another ratio", fix
                )
    return Network(ids=list(ranks), links={ends: ratio for ends, ratio in ratios.items() if ratio > 0})
