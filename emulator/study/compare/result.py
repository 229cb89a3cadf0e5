"""What `compare` returns."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from emulator.study.analysis.intervals import Estimate
from emulator.study.analysis.wording import listed, with_interval
from emulator.study.compare.candidates import flow
from emulator.study.compare.tuning import NEAR

_HEADINGS = {
    "coverage": "coverage",
    "airtime": "airtime (s)",
    "delay": "delay (s)",
    "energy": "energy (J)",
    "transmissions": "data frames",
}


@attrs.frozen(kw_only=True)
class SchemeResult:
    """One scheme at its tuned setting. Figures are means for one message, control traffic included."""

    protocol: Mapping[str, Any]  # the `protocol` key of a scenario
    meets: bool  # the coverage target
    coverage: float
    delay: float | None  # seconds
    airtime: float  # seconds
    energy: float | None  # joules; None on the slotted radio
    transmissions: float  # data frames
    control_airtime: float  # the part of `airtime` that is not data
    ci95: Mapping[str, float | None]  # half the width of each figure's 95% interval
    runs: int

    @property
    def name(self) -> str:
        """The scheme's."""
        return str(self.protocol["name"])

    def estimate(self, figure: str) -> Estimate:
        """A figure with its interval."""
        return Estimate(getattr(self, figure), self.ci95[figure], 0)


@attrs.frozen(kw_only=True)
class Comparison:
    """Which scheme suits a network. The attributes are the fields of `compare --json`."""

    target: float
    best: Mapping[str, str | None]  # the scheme with the least airtime, delay and energy
    schemes: Sequence[SchemeResult]  # those that meet the target by airtime, then the others by coverage
    left_out: Mapping[str, str]  # each scheme that has no figures, and why
    verdict: Sequence[str]
    method: Sequence[str]
    notes: Sequence[str]
    seeds: Sequence[int]  # of the runs that the figures come from
    timed_out: bool
    failed: bool  # whether the user's own scheme raised an error

    def summary(self) -> dict[str, Any]:
        """The contents of `compare.json`."""
        return attrs.asdict(self)

    def table(self) -> list[list[str]]:
        """The figures as text, under a row of headings."""
        shown = [name for name in _HEADINGS if any(getattr(each, name) is not None for each in self.schemes)]
        uneven = len({each.runs for each in self.schemes}) > 1
        headings = [*(_HEADINGS[name] for name in shown), "control", *["runs"] * uneven]
        rows = [["scheme", "meets", *headings, "setting"]]
        for each in self.schemes:
            cells = [with_interval(each.estimate(name), share=name == "coverage") for name in shown]
            setting = flow({key: value for key, value in each.protocol.items() if key != "name"})[1:-1]
            cells.append(f"{each.control_airtime / (each.airtime or 1):.0%}")
            runs = [str(each.runs)] * uneven
            rows.append([each.name, "yes" if each.meets else "no", *cells, *runs, setting or "defaults"])
        return rows

    def settings(self) -> list[str]:
        """A line of YAML for each winner, to paste into a scenario. With none, one for the next best."""
        lines = []
        for each in self.schemes:
            if wins := [figure for figure, name in self.best.items() if name == each.name]:
                lines.append(f"protocol: {flow(each.protocol)}  # least {listed(wins)}")
        if lines or not self.schemes:
            return lines
        near = [each for each in self.schemes if each.coverage >= self.schemes[0].coverage - NEAR]
        thriftiest = min(near, key=lambda each: each.airtime)
        return [f"protocol: {flow(thriftiest.protocol)}  # least airtime of those that come closest"]

    def reasons(self) -> list[str]:
        """A line for each reason that left schemes out, with their names."""
        names: dict[str, list[str]] = {}
        for name, reason in self.left_out.items():
            names.setdefault(reason, []).append(name)
        return [f"{', '.join(each)}: {reason}" for reason, each in names.items()]
