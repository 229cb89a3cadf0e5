"""What is measured in each run: the columns of the tables, in order."""

from typing import NamedTuple

Values = dict[str, float | None]


class Metric(NamedTuple):
    """How a column is shown."""

    title: str  # with its unit, for an axis
    plotted: bool = True
    compared: bool = True  # false where it depends on the network alone, so no scheme can differ


METRICS = {
    "transmissions": Metric("Transmissions (data frames)"),
    "coverage": Metric("Coverage (share of nodes)"),
    "delay_slots": Metric("Delay (slots)"),
    "control_frames": Metric("Control traffic (frames)"),
    "control_bytes": Metric("Control traffic (bytes)"),
    "data_bytes": Metric("Data traffic (bytes)", plotted=False),
    "airtime": Metric("Airtime of all frames (s)"),
    "control_airtime": Metric("Airtime of control frames (s)", plotted=False),
    "data_airtime": Metric("Airtime of data frames (s)", plotted=False),
    "transmissions_to_80": Metric("Transmissions to 80% (data frames)"),
    "transmissions_to_90": Metric("Transmissions to 90% (data frames)"),
    "transmissions_per_greedy": Metric("Transmissions ÷ greedy"),
    "delay_per_depth": Metric("Delay ÷ depth (slots per hop)"),
    "greedy": Metric("Greedy yardstick (transmissions)", compared=False),
    "greedy_to_80": Metric("Greedy to cover 80% (transmissions)", plotted=False, compared=False),
    "greedy_to_90": Metric("Greedy to cover 90% (transmissions)", plotted=False, compared=False),
    "depth": Metric("Depth (hops)", plotted=False, compared=False),
    "reachable": Metric("Reachable (nodes)", plotted=False, compared=False),
    "mean_degree": Metric("Mean degree (neighbours)", plotted=False, compared=False),
}


class Outcome(NamedTuple):
    """A run's values, or why it has none."""

    values: Values
    cut_short: bool = False
    error: str = ""  # one line, the same on any machine
    trace: str = ""
