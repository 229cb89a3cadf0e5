"""The figures of a whole run, over all its measured messages."""

import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np


@attrs.frozen(kw_only=True)
class Overall:
    """The figures of a run. Means are for one message, and times are in seconds.

    The delays are over the messages that somebody received, and None if there is none.
    """

    messages: int
    coverage: float
    reached_all: float  # the share of messages that covered every node
    delay_mean: float | None
    delay_median: float | None
    delay_p95: float | None
    transmissions: float
    airtime: float  # of data and control frames, set-up included
    control_airtime: float
    energy: float | None  # joules for sending and receiving, on a physical radio
    busiest: Mapping[str, Any] | None  # node, frames, airtime and share; None in a summary that lacks it


def overall(summary: Mapping[str, Any]) -> Overall:
    """Sum up the contents of a `summary.json`, as `Result.summary` gives them."""
    broadcasts, energy = summary["broadcasts"], summary.get("energy")
    count = len(broadcasts)
    delays = [each["delay"] for each in broadcasts if each.get("delay") is not None]
    median, p95 = np.percentile(delays, [50, 95]).tolist() if delays else (None, None)
    # Control frames are shared among all messages, measured or not, and energy goes by airtime.
    control = summary["control_airtime"] / (count + summary.get("background_messages", 0))
    whole = summary["data_airtime"] + summary["control_airtime"]
    airtime = whole / count
    if summary.get("background_messages"):
        airtime = math.fsum(each["airtime"] for each in broadcasts) / count + control
        energy = energy and energy * count * airtime / whole
    return Overall(
        messages=count,
        coverage=sum(each["covered"] for each in broadcasts) / (count * summary["nodes"]),
        reached_all=sum(each["covered"] == summary["nodes"] for each in broadcasts) / count,
        delay_mean=math.fsum(delays) / len(delays) if delays else None,
        delay_median=median,
        delay_p95=p95,
        transmissions=sum(each["transmissions"] for each in broadcasts) / count,
        airtime=airtime,
        control_airtime=control,
        energy=None if energy is None else energy / count,
        busiest=summary.get("busiest"),
    )
