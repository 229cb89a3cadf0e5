"""A candidate is one setting of one scheme, with the outcomes of the runs that it has had so far."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs
import yaml

from emulator.study.analysis.intervals import Estimate, estimate
from emulator.study.analysis.means import weighted
from emulator.study.metrics import Outcome

# The figures of a comparison, each for one message, and the value of a run that gives it.
FIGURES = {
    "coverage": "coverage",
    "delay": "delay",
    "airtime": "airtime_per_message",
    "energy": "energy_per_message",
    "transmissions": "transmissions",
    "control_airtime": "control_airtime_per_message",
    "total_energy": "total_energy_per_message",
}


@attrs.define(eq=False, kw_only=True)
class Candidate:
    """One setting of one scheme."""

    protocol: dict[str, Any]  # the `protocol` key, in plain data
    other_keys: Mapping[str, object] = attrs.field(factory=dict)  # tuned with it, such as radio.minislots
    overrides: Mapping[str, object] = attrs.field(factory=dict)  # both, as they are set in the scenario
    own: bool = False  # the user wrote the scheme
    named: bool = False  # the scenario names the scheme
    installable: bool = False  # the scheme is firmware that exists for this radio
    slot: float | None = None  # its length in seconds, if messages travel in slots
    upkeep: bool = False  # the scheme may send set-up or HELLOs, whose cost more messages would share
    set_up_only: bool = False  # its upkeep is known to end with its set-up, as a built-in backbone's does
    notes: Sequence[str] = ()  # about the scenario with this scheme
    role_notes: Sequence[str] = ()  # those of the notes that say what it makes of the nodes' roles
    gap: int | None = None  # seconds between the default messages, if it needs more than the usual gap
    outcomes: Sequence[Outcome] = ()  # of its runs in the present stage: tuning, or the final runs
    far_behind: bool = False  # it is beaten by far, and is slow to emulate, so it gets few runs
    dropped: str = ""  # why it was given up
    failed: Outcome | None = None  # the run that went wrong, if that is why
    _estimates: dict[str, tuple[Sequence[Outcome], Estimate]] = attrs.field(factory=dict, init=False)

    @property
    def name(self) -> str:
        """The name of its scheme."""
        return str(self.protocol["name"])

    @property
    def messages(self) -> int:
        """The number of messages in its runs so far."""
        return sum(int(each.values["messages"] or 0) for each in self.outcomes)

    def values(self, figure: str) -> list[float | None]:
        """A figure or other metric in each run, weighted so that their mean is that over all messages."""
        metric = FIGURES.get(figure, figure)
        return weighted([each.values.get(metric) for each in self.outcomes], self.outcomes)

    def estimate(self, figure: str) -> Estimate:
        """A figure's mean for one message, with its interval. It is kept until `outcomes` is replaced."""
        if figure not in self._estimates or self._estimates[figure][0] is not self.outcomes:
            self._estimates[figure] = self.outcomes, estimate(self.values(figure))
        return self._estimates[figure][1]

    def mean(self, figure: str) -> float:
        """A figure's mean, or infinity if it has none, so that it then ranks last."""
        mean = self.estimate(figure).mean
        return math.inf if mean is None else mean


def not_dropped(candidates: Iterable[Candidate]) -> list[Candidate]:
    """The candidates that have not been given up."""
    return [each for each in candidates if not each.dropped]


def one_line_yaml(keys: Mapping[str, object]) -> str:
    """A mapping as one line of YAML, such as `{name: tss, u: 4}`."""
    options: Any = {"default_flow_style": True, "sort_keys": False, "allow_unicode": True, "width": 10**6}
    return str(yaml.safe_dump(dict(keys), **options)).strip()
