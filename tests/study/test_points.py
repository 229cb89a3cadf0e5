from pathlib import Path

import pytest

from emulator.errors import InputError
from emulator.formats.tree import parse
from emulator.scenario.bundle import unbundle
from emulator.scenario.overrides import parse_assignment
from emulator.study.points import as_typed, load_study

BASE = "topology: {count: 12, area: [40, 40]}\nradio: {range: 25}\n"


@pytest.fixture
def loaded(tmp_path):
    def loaded(text, *sets, base=BASE):
        (tmp_path / "s.yaml").write_text(base + text)
        return load_study(tmp_path / "s.yaml", [parse_assignment(each) for each in sets], loaded.notes.append)

    loaded.notes = []
    return loaded


def scenarios(study):
    return [unbundle(point.job.files, Path(), trusted=True) for point in study.points]


def test_a_parameter_outlasts_the_protocol_in_either_order(loaded):
    study = loaded("sweep: {vary: {protocol.u: [2, 5], protocol: [tss, ntss]}}")
    found = [(each.protocol.params.u, each.protocol.name) for each in scenarios(study)]
    assert found == [(2, "tss"), (2, "ntss"), (5, "tss"), (5, "ntss")]
    assert study.scheme(study.points[1]) == "ntss u=2"


def test_a_bare_name_keeps_only_its_own_parameters(loaded):
    study = loaded("protocol: {name: tss, u: 7}\nsweep: {vary: {protocol: [tss, ntss, {name: tss, u: 3}]}}")
    assert [each.protocol.params.u for each in scenarios(study)] == [7, None, 3]


def test_a_required_key_may_come_from_the_sweep_alone(loaded):
    study = loaded("sweep: {vary: {radio.range: [20, 30]}}", base="topology: {count: 9, area: [30, 30]}\n")
    assert [each.radio.range for each in scenarios(study)] == [20, 30]


def test_with_no_sweep_key_there_is_one_point(loaded):
    study = loaded("")
    assert (study.keys, len(study.points), study.runs) == ((), 1, 30)


def test_set_replaces_the_values_of_a_dotted_key(loaded):
    study = loaded("sweep: {vary: {radio.loss: [0, 0.1], protocol: [tss]}}", "sweep.vary.radio.loss=[0.3]")
    assert [point.values for point in study.points] == [("0.3", "tss")]


def test_a_set_that_holds_at_only_some_points_is_noted(loaded):
    loaded("sweep: {vary: {protocol: [tss, ntss]}}", "protocol.u=4")
    assert loaded.notes == ["--set protocol.u=4 does not hold at 1 point, where protocol replaces it."]


@pytest.mark.parametrize(
    ("vary", "sets", "complaint"),
    [
        ("{radio.loss: [0, 0.1]}", ["radio.loss=0.3"], "no effect"),
        ("{radio: [{range: 30}]}", ["radio.loss=0.3"], "no effect"),
        ("{seed: [1, 2]}", [], "replications vary the seed"),
        ("{sweep.runs: [1, 2]}", [], "cannot vary itself"),
        ("{radio.loss: []}", [], "list is empty"),
        ("{radio.loss: 0.1}", [], "expected a list"),
        ("{radio.loss: [0.1, 0.10]}", [], "one scenario"),
        ("{protocol: [tss, {name: tss}]}", [], "one scenario"),
        ("{protocol: [{name: tss, label: A}, {name: rbs, label: A}]}", [], "one label"),
        ("{radio.los: [0]}", [], "did you mean 'loss'"),
        ("{radio.loss: [0, 0.1, 20]}", [], r"(?s)s.yaml:3: radio.loss.*at the point radio.loss = 20"),
        ("{radio.range: [25, 0.001]}", [], "connected"),
        ("{radio.loss: [0, 0.1]}", ["limits.runs=59"], "60 runs are past the limit"),
        ("{}", [f"seed={2**63 - 5}"], "too large"),
    ],
)
def test_refusals(loaded, vary, sets, complaint):
    with pytest.raises(InputError, match=complaint):
        loaded(f"sweep: {{vary: {vary}}}", *sets)


def test_a_parameter_called_label_stays_a_parameter(loaded, tmp_path):
    (tmp_path / "own.py").write_text(
        "import attrs\nfrom emulator.node import Protocol\n\n"
        "class Own(Protocol):\n    @attrs.frozen\n    class Params:\n        label: int = 0\n"
    )
    study = loaded("sweep: {vary: {protocol: [{name: own.py:Own, label: 7}, {name: tss, label: Ours}]}}")
    assert scenarios(study)[0].protocol.params.label == 7
    assert [study.scheme(point) for point in study.points] == ['"own.py:Own" (label: 7)', "Ours"]


def test_a_data_file_stands_in_and_a_note_on_its_network_is_given_once(lab):
    Path("nodes.csv").write_text("id,x,y\na,0,0\nb,9,0\nlost,,\n")
    sets = "--set", "radio.range=10", "--set", "sweep={runs: 1, vary: {protocol: [tss, ntss]}}"
    done = lab.sweep(*sets, file="nodes.csv")
    assert done.stderr.count("lost") == 1 and [row["reachable"] for row in lab.rows("runs.csv")] == ["2", "2"]


def test_a_vast_product_is_refused_without_being_built(loaded):
    vary = ", ".join(f"key{i}: {list(range(10))}" for i in range(40))
    with pytest.raises(InputError, match="past the limit"):
        loaded(f"sweep: {{vary: {{{vary}}}}}")


@pytest.mark.parametrize(
    "text", ["{name: 'a.py:B', u: 5}", "[[a, 'b, c'], [-1, '-', 010]]", "null", "['null', ~, '', '#é: \"']"]
)
def test_a_value_as_typed_reads_back(text):
    item = parse(text, "")
    assert parse(as_typed(item), "").plain() == item.plain()
