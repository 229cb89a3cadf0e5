"""What is measured in each run: the columns of the tables, in order."""

from typing import Any, NamedTuple

Values = dict[str, float | None]


class Metric(NamedTuple):
    """How a column is shown."""

    title: str  # with its unit, for an axis
    plotted: bool = True
    compared: bool = True  # false where it depends on the network alone, so no scheme can differ
    share: bool = False  # from 0 to 1 in the files, and a percentage in plots and text
    many: bool = False  # whether it is plotted only where a run has several messages
    physical: bool = False  # whether only a physical radio gives it


METRICS = {
    "transmissions": Metric("Transmissions (data frames)"),
    "coverage": Metric("Coverage (share of nodes)", share=True),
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
    "delay": Metric("Delay (s)"),
    "energy": Metric("Energy of all frames (J)", physical=True),
    "messages": Metric("Messages", plotted=False, compared=False),
    "reached_all": Metric("Messages that reached every node (share)", share=True),
    "delay_median": Metric("Median delay (s)", many=True),
    "delay_p95": Metric("95th percentile of delay (s)", many=True),
    "airtime_per_message": Metric("Airtime for a message (s)", many=True),
    "energy_per_message": Metric("Energy for a message (J)", many=True, physical=True),
    "busiest_share": Metric("Busiest node's time on air (share)", share=True, many=True),
    "unsent_frames": Metric("Frames never sent", plotted=False),
    "slot_needed": Metric("Airtime that a slot needs (s)", plotted=False),
    "channel_use": Metric("Mean channel use (share of time)", share=True, many=True, physical=True),
    "channel_use_worst": Metric(
        "Worst node's channel use (share of time)", share=True, many=True, physical=True
    ),
    "kept_up": Metric("Runs that kept up with the traffic (share)", plotted=False, share=True),
    "total_energy": Metric("Energy with listening and sleep (J)", physical=True),
    "lifetime": Metric("Lifetime of the first battery (s)", physical=True),
    "power": Metric("Mean power of a node after set-up (W)", many=True, physical=True),
    "asleep": Metric("Time with the radio off (share)", plotted=False, share=True, physical=True),
    "duration": Metric("Length of the run, set-up included (s)", plotted=False),
    "setup_duration": Metric("Length of set-up (s)", plotted=False),
    "setup_energy": Metric("Energy of set-up (J)", plotted=False, physical=True),
}

_MOSTLY = 0.75  # a short run can fall behind by chance, when its few messages come just before the end


def keeps_up(share_of_runs: float | None) -> bool:
    """Whether a scheme sustains the load, given the mean of `kept_up`. If not, it may lead no verdict."""
    return share_of_runs is None or share_of_runs >= _MOSTLY


RECORDED = "recorded:"
"""What stands before a name from `node.record` among a run's values, so that it replaces no metric."""


def metric_of(key: str) -> Metric:
    """How to show one of a run's values, built in or recorded."""
    return METRICS.get(key) or Metric(f"{key.removeprefix(RECORDED)} (recorded)")


class Outcome(NamedTuple):
    """A run's values, or why it has none."""

    values: Values
    cut_short: bool = False
    error: str = ""  # one line, the same on any machine
    trace: str = ""
    notes: tuple[str, ...] = ()  # the run's own
    nodes: dict[str, list[Any]] | None = None  # columns in node order, if the job asked for them
