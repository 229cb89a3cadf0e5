"""What `compare` returns."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from emulator.study.analysis.intervals import Estimate
from emulator.study.analysis.verdict import meets
from emulator.study.analysis.wording import listed, with_interval
from emulator.study.compare.candidates import FIGURES, Candidate, one_line_yaml
from emulator.study.compare.contests import NEAR, kept_up, sleeps

_HEADINGS = {
    "coverage": "coverage",
    "airtime": "airtime (s)",
    "delay": "delay (s)",
    "energy": "energy (J)",
    "total_energy": "total energy (J)",
    "transmissions": "data frames",
}


@attrs.frozen(kw_only=True)
class SchemeResult:
    """One scheme at one setting. Figures are means for one message, control traffic included."""

    protocol: Mapping[str, Any]  # the `protocol` key of a scenario
    set: Mapping[str, Any]  # the other keys that it was tuned with, such as radio.minislots
    meets: bool  # whether its mean coverage reaches the target
    kept_up: bool  # whether it sustained the load; if not, it cannot win
    installable: bool  # whether it is firmware that exists for this radio
    sleeps: bool  # whether its radios were ever off
    coverage: float
    delay: float | None  # seconds
    airtime: float  # seconds
    energy: float | None  # joules for the frames; None on the slotted radio
    total_energy: float | None  # the same with listening and sleep, over one span of time for all schemes
    transmissions: float  # data frames
    control_airtime: float  # the part of `airtime` that is not data
    ci95: Mapping[str, float | None]  # half the width of each figure's 95% interval
    runs: int
    gap: int | None  # seconds between the default messages; None if the scenario gives the messages

    @property
    def name(self) -> str:
        """The name of the scheme."""
        return str(self.protocol["name"])

    def estimate(self, figure: str) -> Estimate:
        """A figure with its interval."""
        return Estimate(getattr(self, figure), self.ci95[figure], 0)


def scheme_result(candidate: Candidate, target: float, usual_gap: int | None) -> SchemeResult:
    """A measured candidate's figures, to twelve digits, which hides how a machine rounds the last bit."""

    def rounded(value: float | None) -> Any:
        return None if value is None else float(f"{value:.12g}")

    return SchemeResult(
        protocol=candidate.protocol,
        set=candidate.other_keys,
        meets=meets(candidate.mean("coverage"), target),
        kept_up=kept_up(candidate),
        installable=candidate.installable,
        sleeps=sleeps(candidate),
        ci95={figure: rounded(candidate.estimate(figure).ci95) for figure in FIGURES},
        runs=len(candidate.outcomes),
        gap=candidate.gap or usual_gap,
        **{figure: rounded(candidate.estimate(figure).mean) for figure in FIGURES},
    )


@attrs.frozen(kw_only=True)
class Comparison:
    """Which scheme suits a network. The attributes are the fields of `compare --json`."""

    target: float
    best: Mapping[str, str | None]  # the scheme with the least airtime, delay and energy
    best_installable: Mapping[str, str | None]  # the same, among the firmware for this radio
    schemes: Sequence[SchemeResult]  # those that may win, by airtime; then the others, by coverage
    untuned: SchemeResult | None  # the scenario's scheme as it stands, if tuning chose another setting
    left_out: Mapping[str, str]  # each scheme that has no figures, and why
    verdict: Sequence[str]
    method: Sequence[str]
    notes: Sequence[str]
    seeds: Sequence[int]  # of the final runs; a scheme had the first `runs` of them
    timed_out: bool
    failed: bool  # whether the user's own scheme raised an error

    def summary(self) -> dict[str, Any]:
        """The contents of `compare.json`."""
        return attrs.asdict(self)

    def rows(self) -> list[tuple[str, SchemeResult]]:
        """Each result with its name in a table or plot. The untuned one comes last."""
        untuned = [(f"{self.untuned.name}, untuned", self.untuned)] if self.untuned else []
        return [*((each.name, each) for each in self.schemes), *untuned]

    def table(self) -> list[list[str]]:
        """The figures as text, under a row of headings."""
        hidden = "energy" if any(each.sleeps for each in self.schemes) else "total_energy"
        shown = [name for name in _HEADINGS if any(getattr(each, name) is not None for each in self.schemes)]
        shown = [name for name in shown if name != hidden]
        uneven = len({each.runs for _, each in self.rows()}) > 1
        headings = [*(_HEADINGS[name] for name in shown), "control", *["runs"] * uneven]
        rows = [["scheme", "meets", *headings, "setting"]]
        for label, each in self.rows():
            cells = [with_interval(each.estimate(name), share=name == "coverage") for name in shown]
            cells += [f"{each.control_airtime / (each.airtime or 1):.0%}", *[str(each.runs)] * uneven]
            keys = {key: value for key, value in {**each.protocol, **each.set}.items() if key != "name"}
            standing = "swamped" if not each.kept_up else "yes" if each.meets else "no"
            rows.append([label, standing, *cells, one_line_yaml(keys)[1:-1] or "defaults"])
        return rows

    def settings(self) -> list[str]:
        """A block of YAML for each winner, and then for the best firmware, to paste into a scenario."""
        sustained = [each for each in self.schemes if each.kept_up]
        overall = _reasons_to_use(sustained, self.best)
        firmware = _reasons_to_use([each for each in sustained if each.installable], self.best_installable)
        blocks = []
        for name in {**overall, **firmware}:
            scheme = next(each for each in sustained if each.name == name)
            reason = overall.get(name) or f"of the firmware, {firmware[name]}"
            reason += "; no firmware for this radio has it" * (bool(firmware) and not scheme.installable)
            others = (one_line_yaml({key: value})[1:-1] for key, value in scheme.set.items())
            blocks.append("\n".join([f"protocol: {one_line_yaml(scheme.protocol)}  # {reason}", *others]))
        return blocks

    def reasons(self) -> list[str]:
        """A line for each reason that left schemes out, with their names."""
        names: dict[str, list[str]] = {}
        for name, reason in self.left_out.items():
            names.setdefault(reason, []).append(name)
        return [f"{', '.join(each)}: {reason}" for reason, each in names.items()]


def _reasons_to_use(schemes: Sequence[SchemeResult], best: Mapping[str, str | None]) -> dict[str, str]:
    """What each winner wins, by its name. With no winner, the cheapest of those that come closest."""
    if schemes and not any(best.values()):
        near = [each for each in schemes if each.coverage >= schemes[0].coverage - NEAR]
        return {min(near, key=lambda each: each.airtime).name: "least airtime of those that come closest"}
    wins = {each.name: [contest for contest, name in best.items() if name == each.name] for each in schemes}
    return {name: f"least {listed(contests)}" for name, contests in wins.items() if contests}
