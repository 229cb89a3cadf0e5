from itertools import pairwise

import attrs
import pytest

import emulator
from emulator.scenario.bundle import bundle, unbundle
from emulator.scenario.overrides import parse_assignment

BASE = "topology: {links: [[a, b]]}\n"
PLACED = "topology: {count: 5, area: [9, 9]}\nradio: {range: 9}\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(text, *sets):
        (tmp_path / "s.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return emulator.load("s.yaml", map(parse_assignment, sets))

    return load


@pytest.mark.parametrize(
    ("text", "line", "cause", "fix"),
    [
        (BASE + "seed: 1\nseed: 2", 3, "'seed' is repeated", "keep one"),
        (BASE + "radio:\n  los: 0.1", 3, "radio.los: unknown key", "'loss'"),
        (BASE + "loss: 0.1", 2, "unknown key", "under `radio:`"),
        (BASE + "radio:\n  loss: 20", 3, "radio.loss: 20 is above 1", "20% is 0.2"),
        (BASE + "radio: {loss: 20%}", 2, "not a finite number", "0.2"),
        (BASE + "radio: {loss: .nan}", 2, "radio.loss", "plain number"),
        (BASE + "radio: {loss: 1e999}", 2, "not a finite number", "plain number"),
        (BASE + "radio: {loss: 0,5}", 2, "unknown key", "point"),
        (BASE + "radio:\n  loss: 0,5", 3, "not a finite number", "point"),
        (BASE + "radio: {loss:0.5}", 2, "unknown key", "space after the colon"),
        (BASE + "radio:\n  loss:", 3, "found nothing", "one value"),
        (BASE + "radio: {loss: [0, 0.1]}", 2, "found a list", "sweep.vary"),
        (BASE + "radio: {collisions: maybe}", 2, "neither true nor false", "true or false"),
        (BASE + "radio:\n\tloss: 0", 3, "tab", "spaces"),
        (BASE + "radio: {loss: 0\nseed: 1", 2, "not valid YAML", "close the bracket"),
        ("```yaml\n" + BASE, 1, "Markdown", "delete"),
        (BASE + "radio:\n\xa0\xa0loss: 0", 3, "unknown key", "non-breaking"),
        (BASE + "---\nseed: 1", 3, "second document", "remove"),
        (BASE + "seed: !!python/object:os.system x", 2, "tag", "quote"),
        (BASE + "seed: 1.5", 2, "whole number", "try 2"),
        (BASE + "seed: \x07", 2, "not text", "plain text"),
        (BASE + "clock: {guard: 0.005}", 2, "clock.guard", "0.001"),
        (BASE + "clock: {slot: 0.001}", 2, "half of clock.slot", "0.0001"),
        (BASE + "protocol: tsss", 2, "no scheme", "'tss'"),
        (BASE + "protocol: {name: tss, u: 0}", 2, "protocol.u", "at least 1"),
        (BASE + "protocol: {u: 100000}", 2, "limit of 400", "at most"),
        (BASE + "protocol: rbs", 2, "only lists links", "give positions"),
        (BASE + "protocol: gone.py:Mine", 2, "no file gone.py", "relative"),
        (BASE + "broadcasts:\n- {source: a}\n- {source: A}", 4, "no node 'A'", "'a'"),
        (BASE + "broadcasts: []", 2, "empty", "list one"),
        (BASE + "faults:\n- {at: 1, cut: [a, z]}", 3, "no node 'z'", "topology"),
        (BASE + "faults: [{at: 1}]", 2, "exactly one of", "crash"),
        (BASE + "faults: [{crash: a, one_way: true}]", 2, "one_way", "remove"),
        (BASE + "mobility: gauss-markov", 2, "come from positions", "remove"),
        (PLACED + "mobility: {speed: 1}", 3, "mobility.model", "gauss-markov"),
        (PLACED + "mobility: {model: gauss-markov, alpha: 1.5}", 3, "mobility.alpha", "at most 1"),
        ("seed: 1", 1, "topology: this key is missing", "add"),
        ("", 1, "not a scenario", "tssemu new"),
        ("topology: {count: 5, area: [9]}", 1, "radio.range: this key is missing", "range"),
        ("topology: {count: 5}", 1, "topology.area", "150"),
        ("topology: {count: 5, area: 150}", 1, "expected a list", "[a, b]"),
        ("topology:\n  count: 5\n  links: []", 3, "topology.count is given too", "keep one"),
        ("topology: {links: []}", 1, "no nodes", "at least one"),
        ("topology: {links: [[a, a]]}", 1, "itself", "topology.nodes"),
        ("topology: {links: [[a]]}", 1, "2 to 4 items", "commas"),
        ("topology: {links: [[a, b, 0.5], [b, a, 0.7]]}", 1, "another ratio", "once"),
        ("topology:\n  positions:\n    a: [0, 0]\n    b: [1]", 4, "1 coordinates", "same number"),
        ("topology:\n  positions:\n    7: [0]\n    '7': [1]", 4, "repeated", "keep one"),
        ("topology:\n  file: s.yml", 2, "no file s.yml", "'s.yaml'"),
        ("topology: {file: .}", 1, "is a folder", "name a file"),
    ],
)
def test_bad_input_gets_file_line_cause_and_fix(load, text, line, cause, fix):
    with pytest.raises(emulator.InputError) as caught:
        load(text)
    assert caught.value.where.startswith(f"s.yaml:{line}")
    assert cause in caught.value.cause
    assert fix in caught.value.fix


def test_ids_are_kept_as_typed_in_the_order_given_and_survive_storage(load):
    ids = [
        "7",
        "3735928559",
        "gw-1",
        "010",
        "no",
        "null",
        "~",
        "1e3",
        "1.50",
        "né",
        *(f"n{n}" for n in range(1, 13)),
    ]
    links = ", ".join(f"[{a}, {b}]" for a, b in pairwise(ids))
    scenario = load(f"topology: {{links: [{links}]}}\nbroadcasts: [{{source: null}}, {{source: '7'}}]")
    for each in scenario, unbundle(bundle(scenario), trusted=False):
        assert list(each.network.ids) == ids
        assert [broadcast.source for broadcast in each.broadcasts] == ["null", "7"]


ANCHORED = """\
topology: {links: [[a, b]]}
broadcasts:
  - &first {source: b, at: 1e-3, size: 1_000}
  - {<<: *first, at: .5}
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_yaml_is_read_as_meant_however_it_was_saved(load, encoding, newline):
    broadcasts = load(ANCHORED.replace("\n", newline).encode(encoding)).broadcasts
    assert [(each.source, each.at, each.size) for each in broadcasts] == [
        ("b", 0.001, 1000),
        ("b", 0.5, 1000),
    ]


def test_json_is_a_scenario(load):
    text = '{\n\t"$schema": "x",\n\t"topology":{"links":[["a\\/b","\\ud83d\\ude00"]]},\n\t"mobility":null\n}'
    assert list(load(text).network.ids) == ["a/b", "😀"]


def test_a_trace_and_a_model_are_refused_together(load, tmp_path):
    (tmp_path / "t.movements").write_text("0 0 0 1 5 5\n0 1 1 1 2 2\n")
    with pytest.raises(emulator.InputError, match="trace already"):
        load("topology: {file: t.movements}\nradio: {range: 5}\nmobility: group")


@pytest.mark.parametrize(
    ("sets", "name", "u"),
    [
        (["protocol=tss"], "tss", 7),
        (["protocol=ntss"], "ntss", None),
        (["protocol={name: tss}"], "tss", None),
        (["protocol=ntss", "protocol.u=3"], "ntss", 3),
        (["protocol.name=ntss"], "ntss", 7),
    ],
)
def test_a_bare_name_keeps_the_parameters_of_the_same_scheme_only(load, sets, name, u):
    scheme = load(BASE + "protocol: {name: tss, u: 7}", *sets).protocol
    assert (scheme.name, scheme.params.u) == (name, u)


def test_set_replaces_a_whole_value_and_reaches_into_lists(load):
    scenario = load(BASE + "radio: {loss: 0.5}", "radio={collisions: yes}", "broadcasts.0.source=b")
    assert (scenario.radio.loss, scenario.radio.collisions, scenario.broadcasts[0].source) == (0, True, "b")


@pytest.mark.parametrize(
    "bad", ["radio.los=1", "radio.loss=2", "radio.loss", "seed.x=1", "broadcasts.3.at=1", "seed=["]
)
def test_a_bad_set_is_blamed_not_the_file(load, bad):
    with pytest.raises(emulator.InputError) as caught:
        load(BASE + "seed: 1", bad)
    assert caught.value.where == f"--set {bad}"


def test_a_loaded_scenario_takes_overrides_without_its_files(tmp_path):
    (tmp_path / "links.csv").write_text("source,target\na,b\nb,c\n")
    (file := tmp_path / "s.yaml").write_text("topology: {file: links.csv}\n")
    first, expected = emulator.load(file, {"seed": 7}), emulator.load(file, {"seed": 7, "radio.loss": 0.2})
    for each in tmp_path.iterdir():
        each.unlink()
    assert emulator.load(first, {"radio.loss": 0.2}) == expected != first == emulator.load(first)
    with pytest.raises(emulator.InputError, match=r"override radio.los: .*unknown key"):
        emulator.load(first, {"radio.los": 0.2})


def test_overrides_keep_what_was_replaced_in_a_loaded_scenario(load):
    gossip = load(BASE + "protocol: {name: gossip, p: 0.3}").protocol
    changed = attrs.evolve(load(BASE), seed=9, protocol=gossip)
    expected = load(BASE + "protocol: {name: gossip, p: 0.3}", "seed=9", "radio.loss=0.2")
    assert emulator.load(changed, {"radio.loss": 0.2}) == expected


@pytest.mark.parametrize("overrides", ["seed=2", ["seed=2"], {1: 2}, 5, ("seed", 2)])
def test_overrides_in_another_form_are_refused(overrides):
    with pytest.raises(emulator.InputError, match="not keys with values"):
        emulator.load({"topology": {"links": [["a", "b"]]}}, overrides)


@pytest.mark.parametrize("source", [None, 7, b"s.yaml", ["s.yaml"]])
def test_a_source_of_another_type_is_named(source):
    with pytest.raises(
        TypeError, match=f"a path, a mapping of keys or a Scenario, not {type(source).__name__}"
    ):
        emulator.load(source)


def test_a_dotted_key_in_the_file_acts_as_set_does_and_set_has_the_last_word(load):
    text = "radio.loss: 0.25\n" + PLACED
    assert (load(text).radio.loss, load(text).radio.range) == (0.25, 9)
    assert load(text, "radio.loss=0.5").radio.loss == 0.5
    assert unbundle(bundle(load(text)), trusted=False).radio.loss == 0.25
    with pytest.raises(emulator.InputError, match=r"s\.yaml:1.*\n*.*loss"):
        load("radio.los: 0.25\n" + PLACED)
