"""The settings that `compare` tries, and what each has shown so far."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import yaml

from emulator.errors import InputError
from emulator.node import Protocol
from emulator.protocols import BUILT_IN
from emulator.radio.models import radio_info
from emulator.scenario.model import Scenario
from emulator.scenario.notes import scenario_notes
from emulator.scenario.radio import keeps_slots
from emulator.scenario.schemes import find_protocol, own_traceback
from emulator.scenario.structure import unstructure
from emulator.study.analysis.intervals import Estimate, estimate
from emulator.study.analysis.means import weighted
from emulator.study.metrics import Outcome
from emulator.study.search import Search

MOST_SETTINGS = 64  # of one scheme
# The figures of a comparison, each for one message, and the metric that gives it.
FIGURES = {
    "coverage": "coverage",
    "delay": "delay",
    "airtime": "airtime_per_message",
    "energy": "energy_per_message",
    "transmissions": "transmissions",
    "control_airtime": "control_airtime",  # a run's total, so it is divided
}


@attrs.define(eq=False)
class Candidate:
    """One setting of one scheme."""

    protocol: dict[str, Any]  # the `protocol` key, in plain data
    override: Mapping[str, object]  # the same, but a class that was given in Python stays one
    own: bool  # whether it is the user's own scheme
    slot: float | None  # its length in seconds, if messages travel in slots
    upkeep: bool  # whether it has set-up or HELLOs, which more messages would share
    notes: Sequence[str]  # on the scenario with this scheme
    outcomes: list[Outcome] = attrs.field(
        factory=list
    )  # of its runs in the present stage: tuning, or the last
    far_behind: bool = False  # and slow to emulate, so it gets few runs
    dropped: str = ""  # why it was given up
    failed: Outcome | None = None  # the run that went wrong, if that is why

    @property
    def name(self) -> str:
        """The scheme's."""
        return str(self.protocol["name"])

    def values(self, figure: str) -> list[float | None]:
        """A figure in each run, weighted so that their mean is that over all messages."""
        values = [each.values[FIGURES[figure]] for each in self.outcomes]
        if figure == "control_airtime":
            messages = [each.values["messages"] or 1 for each in self.outcomes]
            values = [(value or 0) / count for value, count in zip(values, messages, strict=True)]
        return weighted(values, self.outcomes)

    def estimate(self, figure: str) -> Estimate:
        """A figure's mean for one message, with its interval."""
        return estimate(self.values(figure))

    def mean(self, figure: str) -> float:
        """A figure's mean, or infinity if it has none, so that it then ranks last."""
        mean = self.estimate(figure).mean
        return float("inf") if mean is None else mean


def flow(protocol: Mapping[str, object]) -> str:
    """A `protocol` key's value, or some of its parameters, as one line of YAML."""
    options: Any = {"default_flow_style": True, "sort_keys": False, "allow_unicode": True, "width": 10**6}
    return str(yaml.safe_dump(dict(protocol), **options)).strip()


def find_candidates(search: Search) -> tuple[dict[str, list[Candidate]], dict[str, str]]:
    """The settings of each scheme that applies, and why each other does not.

    The user's own scheme comes first, then those that are quickest to run, in case time runs out.
    """
    scenario = search.scenario
    classes: dict[str, Any] = {name: find_protocol(name) for name in BUILT_IN}
    order = sorted(BUILT_IN, key=lambda name: (classes[name].slotted is True, classes[name].setup_slots > 0))
    if scenario.protocol.name not in BUILT_IN:
        order.insert(0, scenario.protocol.name)
        classes[scenario.protocol.name] = scenario.protocol.cls
    schemes, left_out = {}, {}
    for name in order:
        try:
            candidates = list(_settings(search, name, classes[name]))
            schemes[candidates[0].name] = candidates
        except InputError as error:
            if name not in BUILT_IN:
                raise
            left_out[name] = error.cause.partition(": ")[2].replace(name, "it", 1)
    return schemes, left_out


def _settings(search: Search, name: str, cls: type[Protocol]) -> Iterator[Candidate]:
    scenario, own = search.scenario, name not in BUILT_IN
    given, trials = _given(scenario), _trials(scenario, name, cls)
    if own:  # its other parameters may have no default
        trials = [{}, *trials]
    elif name == scenario.protocol.name and given:
        trials = [given, *trials]
    seen = []
    for trial in trials:
        override = {**given, **trial} if own else {**trial, "name": name}
        try:
            varied = search.vary({"protocol": override})
        except InputError:
            if own and "trials" not in vars(cls):  # it has Params of its own, and only inherits the trial
                continue
            raise
        if (params := unstructure(varied.protocol.params)) not in seen:
            seen.append(params)
            scheme = varied.protocol
            written = f"{scheme.file}:{name.rpartition(':')[2]}" if scheme.file else name
            protocol = {"name": written, **{key: params[key] for key in params if key in override}}
            slot = varied.clock.slot if keeps_slots(varied) else None
            yield Candidate(protocol, override, own, slot, cls.setup_slots > 0, tuple(scenario_notes(varied)))


def _given(scenario: Scenario) -> dict[str, object]:
    """The entries of the scenario's own `protocol` key."""
    tree = scenario.origin.tree.value
    item = tree.get("protocol") if isinstance(tree, dict) else None
    if item is None or item.value is None:
        return {}
    return dict(item.value) if isinstance(item.value, dict) else {"name": item}


def _trials(scenario: Scenario, name: str, cls: type[Protocol]) -> list[Mapping[str, object]]:
    try:
        declared = cls.trials(radio_info(scenario.radio, scenario.clock.slot))
        trials: list[Mapping[str, object]] = [
            {**each} for each in itertools.islice(declared, MOST_SETTINGS + 1)
        ]
    except Exception as error:
        fix = "make it a classmethod that returns a list of mappings, such as [{'p': 0.5}, {'p': 0.8}]"
        raise scenario.origin.error(
            "protocol", f"{name}.trials failed\n{own_traceback(error)}", fix
        ) from None
    if len(trials) > MOST_SETTINGS:
        cause = f"{name}.trials gives more than the limit of {MOST_SETTINGS} settings"
        raise scenario.origin.error("protocol", cause, "give fewer, or vary its parameters in a sweep")
    return trials or [{}]
