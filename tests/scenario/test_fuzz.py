"""Whatever a scenario holds, the only outcomes are a result and an InputError."""

import contextlib
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import emulator
from emulator.formats.tree import parse
from emulator.scenario.bundle import bundle, unbundle
from emulator.scenario.load import from_origin
from emulator.scenario.model import Origin
from emulator.scenario.schema import schema

SEEDS = [
    """\
seed: 1
topology: {count: 6, area: [20, 20]}
radio: {range: 15, loss: 0.1, collisions: true, burst: {good: 1}, path_loss: {exponent: 3}}
clock: {offset: 0.0005, drift_ppm: 20, nodes: {1: {offset: 0}}}
mobility: {model: gauss-markov, speed: 3}
protocol: {name: tss, u: 3}
broadcasts: [&b {source: 0, at: 0}, {<<: *b, size: 5}]
faults:
  - {at: 0.01, crash: 2}
  - {cut: [1, 3], one_way: true}
churn: {rate: 1, until: 1}
sweep: {runs: 2, vary: {radio.loss: [0, 1]}}
""",
    "topology:\n nodes: [z]\n links: [[a, b, 0.5, 1], [b, c]]\n roles: {a: router}\nprotocol: meshtastic\n",
    '{"topology": {"positions": {"a": [0, 0], "b": [80, 90]}}, "radio": {"range": 5}, "mobility": "group"}',
    "topology: {links: [[a, b], [b, c]]}\ntraffic: {interval: 0.1, duration: 0.2, sources: [a, c]}",
]
SCRAPS = [
    *"{}[]:,-&*!|>#'\"\t\n\0 ?%@\\",
    "<<",
    "*b",
    "---",
    "null",
    "1e400",
    "-1",
    "\\ud800",
    "\ufeff",
    "\x85",
    "!!int ",
]
VALUES = st.recursive(
    st.sampled_from(
        [None, True, "", "a", "0", "group", "a\0", -1, 0, 1, 2, 0.5, 1e-300, 1e-9, 1e9, 1e300, 2**70]
    ),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["a", "0", "model", "at"]), inner)
    ),
    max_leaves=4,
)


def keys_of(section, prefix=""):
    """Each dotted key of the schema, with its part of the schema."""
    for option in section.get("anyOf", ()):
        yield from keys_of(option, prefix)
    if isinstance(section.get("items"), dict):
        yield from keys_of(section["items"], f"{prefix}0.")
    for name, inner in section.get("properties", {}).items():
        yield prefix + name, inner
        yield from keys_of(inner, f"{prefix}{name}.")


def legal(section):
    """Values that the schema allows for a key: its choices, or small numbers and the ends of its range."""
    if section.get("type") in ("integer", "number"):
        low, high = section.get("minimum", -1e9), section.get("maximum", 1e9)
        numbers = [0, 1, 2, 7, *([1e-3, 0.1, 0.5] if section["type"] == "number" else []), low, high]
        return [
            x for x in numbers if max(low, section.get("exclusiveMinimum", low) + 1e-9) <= x <= min(high, 1e3)
        ]
    choices = [True, False] if section.get("type") == "boolean" else section.get("enum", [])
    return [*choices, *(value for option in section.get("anyOf", ()) for value in legal(option))]


KEYS = list(keys_of(schema()))


def load(text, overrides):
    origin = Origin(tree=parse(text, "fuzz"), folder=Path(), sealed=True)
    return from_origin(origin, [*overrides, ("limits.slots", 30), ("limits.nodes", 20)])


def round_trip(seed, edits):
    """Make each edit that leaves a scenario, and check that its stored form runs alike."""
    text, overrides = seed, []
    scenario = original = load(text, overrides)
    for edit in edits:
        with contextlib.suppress(emulator.InputError):
            edited = (mangle(text, *edit), overrides) if len(edit) == 3 else (text, [*overrides, edit])
            loaded = load(*edited)
            # A late start is legal, and so are many messages, but they take long.
            if len(loaded.broadcasts) < 20 and all(each.at <= 1 for each in loaded.broadcasts):
                (text, overrides), scenario = edited, loaded
    if scenario == original:
        return "no edit changed it"
    try:
        result = emulator.run(scenario, log="decisions")
    except emulator.InputError:
        return "refused by the run"
    assert emulator.run(unbundle(bundle(scenario), trusted=True)) == result
    return "round trip"


def mangle(text, place, cut, scrap):
    at = int(place * len(text))
    return text[:at] + scrap + text[at + cut :]


MANGLINGS = st.tuples(st.floats(0, 1), st.integers(0, 6), st.sampled_from(SCRAPS))
ANY_VALUES = st.tuples(st.sampled_from(sorted({key for key, _ in KEYS})), VALUES)
LEGAL_VALUES = st.sampled_from([(key, value) for key, section in KEYS for value in legal(section)])


@pytest.mark.parametrize("damage", [MANGLINGS, ANY_VALUES], ids=["mangled text", "any value at any key"])
def test_a_scenario_is_refused_or_survives_being_stored(damage):
    outcomes = Counter()

    @settings(max_examples=3 * settings().max_examples)
    @given(
        st.sampled_from(SEEDS),
        st.lists(damage, min_size=3, max_size=5),
        st.lists(LEGAL_VALUES, min_size=6, max_size=8, unique=True),
    )
    @example(SEEDS[1], [("topology.links", [["\ud800", "b"]])], [])
    def check(seed, damaging, plausible):
        outcomes[round_trip(seed, [*damaging, *plausible])] += 1

    check()
    print(outcomes)
    assert outcomes["round trip"] > 0.6 * outcomes.total(), outcomes
