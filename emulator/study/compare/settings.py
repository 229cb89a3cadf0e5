"""Which schemes `compare` tries on a scenario, and at which settings."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

from emulator.errors import InputError
from emulator.node import Protocol
from emulator.protocols import BUILT_IN
from emulator.radio.models import radio_info
from emulator.scenario.model import Scenario
from emulator.scenario.notes import scenario_notes
from emulator.scenario.radio import keeps_slots
from emulator.scenario.roles import role_notes
from emulator.scenario.schemes import find_protocol, own_traceback
from emulator.scenario.structure import suggest, unstructure
from emulator.study.compare.candidates import Candidate
from emulator.study.search import Search

MOST_SETTINGS = 64  # that one scheme may declare
FEWEST_MINISLOTS = 16
# The built-in schemes that can be installed as firmware on each radio.
FIRMWARE = {"lora": ("meshtastic", "meshcore"), "802.15.4": ("thread", "zigbee")}


def installable(scenario: Scenario) -> Sequence[str]:
    """The built-in schemes that exist as firmware for the scenario's radio."""
    return FIRMWARE.get(scenario.radio.model, ())


def scheme_names(scenario: Scenario, only: Sequence[str] | None) -> list[str]:
    """The schemes to try, in the order in which to try them in case time runs out.

    That is the one that the scenario names, then the installable ones, then those quickest to emulate.
    """
    named = [scenario.protocol.name] * bool(_protocol_keys(scenario))
    classes = {name: find_protocol(name) for name in BUILT_IN}
    by_cost = sorted(classes, key=lambda name: (classes[name].slotted is True, classes[name].setup_slots > 0))
    firmware = [name for name in installable(scenario) if name in BUILT_IN]
    names = list(dict.fromkeys([*named, *firmware, *by_cost]))
    if only is None:
        return names
    if not only:
        raise InputError("--only", "it names no scheme", "write, for example, --only tss,flooding")
    for name in only:
        if name not in names:
            fix = suggest(name, names, "`tssemu protocols` lists them; name your own in the scenario too")
            raise InputError("--only", f"there is no scheme {name!r}", fix)
    return [name for name in names if name in only]


def find_candidates(
    search: Search, names: Sequence[str], mean_degree: float
) -> tuple[dict[str, list[Candidate]], dict[str, str]]:
    """The settings of each scheme that applies to the network, and why each other scheme does not apply."""
    schemes, left_out = {}, {}
    for name in names:
        try:
            candidates = list(_settings(search, name, mean_degree))
            schemes[candidates[0].name] = candidates
        except InputError as error:
            if name not in BUILT_IN:
                raise
            left_out[name] = error.cause.partition(": ")[2].replace(name, "it", 1)
    return schemes, left_out


def untuned_setting(search: Search, chosen: Sequence[Candidate]) -> Candidate | None:
    """The scenario's scheme as it stands, if tuning chose another setting. By default that is `tss`."""
    scenario = search.scenario
    untuned = _candidate(scenario, scenario, _protocol_keys(scenario) or {"name": scenario.protocol.name}, {})
    for each in chosen:
        if each.name == untuned.name:
            tuned = search.vary(each.overrides)
            if (tuned.protocol.settings(), tuned.radio) != (scenario.protocol.settings(), scenario.radio):
                return untuned
    return None


def _settings(search: Search, name: str, mean_degree: float) -> Iterator[Candidate]:
    """A scheme's distinct settings: each of its trials, with each number of mini-slots worth trying."""
    scenario, own = search.scenario, name not in BUILT_IN
    cls = scenario.protocol.cls if own else find_protocol(name)
    assert cls is not None
    given, trials = _protocol_keys(scenario), _trials(scenario, name, cls)
    if own:  # its other parameters may have no default, so each trial is laid over those given
        protocols = [{**given, **trial} for trial in ({}, *trials)]
    else:
        as_given = [given] * (name == scenario.protocol.name and bool(given))
        if as_given and name in installable(scenario):
            # Firmware is tuned as its operator runs it, so it keeps what no trial sets, such as `signed`.
            kept = {key: value for key, value in given.items() if not any(key in each for each in trials)}
            trials = [{**kept, **trial} for trial in trials]
        protocols = [{**trial, "name": name} for trial in (*as_given, *trials)]
    seen = []
    for other_keys, protocol in itertools.product(_other_keys(scenario, cls, mean_degree), protocols):
        try:
            varied = search.vary({"protocol": protocol, **other_keys})
        except InputError:
            if own and "trials" not in vars(cls):  # it has Params of its own, and only inherits the trial
                continue
            raise
        if (setting := (varied.protocol.settings(), other_keys)) not in seen:
            seen.append(setting)
            yield _candidate(scenario, varied, protocol, other_keys)


def _other_keys(scenario: Scenario, cls: type[Protocol], mean_degree: float) -> list[dict[str, object]]:
    """The keys outside `protocol` to tune with a scheme: the mini-slots of its preamble, if that takes time.

    A step needs about one mini-slot for each neighbour. With fewer, frames are lost; more cost delay.
    """
    if not scenario.radio.physical or cls.slotted is not True:
        return [{}]
    snug = max(FEWEST_MINISLOTS, 2 ** round(math.log2(max(mean_degree, 1))))
    stated = [scenario.radio.minislots] * ("minislots" in _section(scenario, "radio"))
    return [{"radio.minislots": count} for count in dict.fromkeys([snug, 4 * snug, *stated])]


def _candidate(
    scenario: Scenario, varied: Scenario, protocol: Mapping[str, object], other_keys: Mapping[str, object]
) -> Candidate:
    """The candidate for `varied`, which is the scenario with those keys set."""
    scheme, params = varied.protocol, unstructure(varied.protocol.settings())
    assert scheme.cls is not None
    written = f"{scheme.file}:{scheme.name.rpartition(':')[2]}" if scheme.file else scheme.name
    return Candidate(
        protocol={"name": written, **{key: params[key] for key in params if key in protocol}},
        other_keys=other_keys,
        overrides={"protocol": protocol, **other_keys},
        own=scheme.name not in BUILT_IN,
        named=scheme.name == scenario.protocol.name and bool(_protocol_keys(scenario)),
        installable=scheme.name in installable(scenario),
        slot=varied.clock.slot if keeps_slots(varied) else None,
        upkeep=scheme.cls.on_start is not Protocol.on_start,
        set_up_only=scheme.name in BUILT_IN and scheme.cls.slotted == "setup",
        notes=tuple(scenario_notes(varied)),
        role_notes=tuple(role_notes(varied)),
    )


def _section(scenario: Scenario, key: str) -> dict[str, object]:
    """The entries that the user wrote under a key of the scenario. A lone value is taken as its `name`."""
    tree = scenario.origin.tree.value
    item = tree.get(key) if isinstance(tree, dict) else None
    if item is None or item.value is None:
        return {}
    return dict(item.value) if isinstance(item.value, dict) else {"name": item}


def _protocol_keys(scenario: Scenario) -> dict[str, object]:
    return _section(scenario, "protocol")


def _trials(scenario: Scenario, name: str, cls: type[Protocol]) -> list[Mapping[str, object]]:
    """The settings that a scheme declares for the scenario's radio."""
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
