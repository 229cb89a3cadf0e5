"""Whatever a scenario holds, the only outcomes are a result and an InputError."""

import contextlib
from pathlib import Path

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
    '{"topology": {"positions": {"a": [0, 0], "b": [1, 2]}}, "radio": {"range": 5}, "mobility": "group"}',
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
fuzz = settings(max_examples=10 * settings().max_examples)


def keys_of(section, prefix=""):
    for option in section.get("anyOf", ()):
        yield from keys_of(option, prefix)
    if isinstance(section.get("items"), dict):
        yield from keys_of(section["items"], f"{prefix}0.")
    for name, inner in section.get("properties", {}).items():
        yield prefix + name
        yield from keys_of(inner, f"{prefix}{name}.")


def attempt(text, overrides=()):
    with contextlib.suppress(emulator.InputError):
        origin = Origin(tree=parse(text, "fuzz"), folder=Path(), sealed=True)
        scenario = from_origin(origin, [*overrides, ("limits.slots", 30), ("limits.nodes", 20)])
        # A late start is legal, but may take long to reach.
        if all(each.at <= 100 * scenario.clock.slot for each in scenario.broadcasts):
            result = emulator.run(scenario, log="decisions")
            try:
                stored = unbundle(bundle(scenario), trusted=True)
            except emulator.InputError as error:
                raise AssertionError("its stored form is refused") from error
            assert emulator.run(stored) == result


@fuzz
@given(
    st.sampled_from(SEEDS),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), st.sampled_from(SCRAPS)), max_size=3),
)
def test_mangled_text(text, edits):
    for place, cut, scrap in edits:
        at = int(place * len(text))
        text = text[:at] + scrap + text[at + cut :]
    attempt(text)


@fuzz
@given(
    st.sampled_from(SEEDS),
    st.lists(st.tuples(st.sampled_from(sorted(set(keys_of(schema())))), VALUES), max_size=2),
)
@example(SEEDS[1], [("topology.links", [["\ud800", "b"]])])
def test_any_value_at_any_key(text, overrides):
    attempt(text, overrides)
