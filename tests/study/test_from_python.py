"""Sweeps and results as a notebook uses them."""

import re

import attrs
import pandas as pd
import pytest

import emulator
from emulator.node import Data, Protocol, param

PATH = {"topology": {"links": [["007", "b"], ["b", "c"]]}, "protocol": "flooding"}


def recording(extra):
    """A class with no file of its own, as one in a notebook's cell."""

    class Recording(Protocol):
        @attrs.frozen
        class Params:
            relays: bool = param(True, "Whether a node relays")

        def on_message(self, frame):
            self.node.record("address", self.node.address + extra)
            self.node.record("coverage", frame.sender == 0)
            if self.params.relays:
                self.node.send(Data(self.node.address, frame.message))

    return Recording


def test_metrics_are_means_over_all_nodes():
    result = emulator.run(emulator.load({**PATH, "protocol": recording(0)}))
    assert result.summary()["metrics"] == result.metrics == {"address": 1.5, "coverage": 0.5}


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [(7, 1, "a name"), ("a\n", 1, "a name"), ("a", "1", "not str"), ("a", float("nan"), "finite")],
)
def test_a_bad_record_names_its_fault(name, value, cause):
    class Bad(Protocol):
        def on_start(self):
            self.node.record(name, value)

    with pytest.raises(emulator.ProtocolError, match=cause):
        emulator.run(emulator.load({**PATH, "protocol": Bad}))


def test_pandas_takes_a_result_as_it_is():
    result = emulator.run(emulator.load({**PATH, "broadcasts": [{}, {"source": "c"}]}))
    frame = pd.DataFrame(result.broadcasts)
    assert frame.to_dict("records") == result.summary()["broadcasts"]
    assert list(frame.source) == ["007", "c"]
    assert list(pd.DataFrame(result.broadcasts[1].transmitters).node) == ["c", "b", "007"]


def test_a_sweep_gives_the_rows_of_its_files(tmp_path, monkeypatch):
    monkeypatch.setattr("emulator.study.sweep.write_plots", lambda *_: None)
    scenario = emulator.load({**PATH, "protocol": recording(10)})
    vary = {"broadcasts.0.source": ["007"], "radio.loss": [0, 0.5], "protocol.relays": [True, False]}
    study = emulator.sweep(scenario, vary=vary, runs=2, out=tmp_path, workers=1)
    assert [[row[key] for key in vary] for row in study.summary[:2]] == [["007", 0, True], ["007", 0, False]]
    assert [(row["address"], row["coverage_"], row["coverage"]) for row in study.runs[:3:2]] == [
        (11.5, 0.5, 1),
        (11, 1, 2 / 3),
    ]
    assert study.differences[0]["address_mean"] == -0.5
    for name in "runs", "summary", "differences":
        stored = pd.read_csv(tmp_path / f"{name}.csv", dtype={"broadcasts.0.source": str})
        ours = pd.DataFrame(getattr(study, name)).replace({"": None}).fillna(float("nan")).infer_objects()
        pd.testing.assert_frame_equal(ours, stored, check_dtype=False)

    assert emulator.sweep(scenario, vary=vary, runs=2, out=tmp_path) == study
    with pytest.raises(emulator.InputError, match="different study"):
        emulator.sweep(emulator.load(scenario, {"protocol": recording(20)}), vary=vary, runs=2, out=tmp_path)


def test_a_sweep_without_a_folder_leaves_nothing_and_warns_of_failures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scenario = emulator.load({**PATH, "sweep": {"runs": 2, "vary": {"protocol": ["tss", recording("")]}}})
    with pytest.warns(UserWarning, match="2 of 4 runs failed.*TypeError"):
        study = emulator.sweep(scenario, workers=1)
    assert [row["coverage"] for row in study.runs] == [1, 1, None, None]
    assert study.folder is None and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"vary": {"radio.loss": 0.1}}, "expected a list"),
        ({"vary": {"los": [1]}}, "unknown key"),
        ({"runs": 0}, "small"),
    ],
)
def test_a_bad_sweep_is_refused(options, cause):
    with pytest.raises(emulator.InputError, match=cause):
        emulator.sweep(emulator.load(PATH), **options)


@pytest.mark.slow
def test_the_page_on_notebooks(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first, second = re.findall(
        r"^```python\n(.*?)^```", (root / "docs/reference/notebook.md").read_text(), re.S | re.M
    )
    exec(first, names := {})
    assert len(names["runs"]) == 20 and names["messages"].covered[0] == 16

    keys = {"topology": {"links": [["007", "1e3"], ["1e3", "7"], ["7", "NA"]]}, "protocol": "counter"}
    events = emulator.run(emulator.load(keys), log="frames").events
    emulator.run(emulator.load(keys), log="frames", out="runs/grid", force=True)
    exec(second, names)
    assert list(names["nodes"].node) == ["007", "1e3", "7", "NA"]
    pd.testing.assert_frame_equal(names["log"], pd.DataFrame(events))


def test_the_log_of_frames_has_their_own_fields(pick):
    @attrs.frozen
    class Hop(Data):
        hops: int
        cause: frozenset
        time: str

    class Sender(Protocol):
        def on_broadcast(self, message):
            self.node.send(Hop(self.node.address, message, 3, frozenset({2, 1}), "soon"))

    for model in "slotted", "lora":
        result = emulator.run(
            emulator.load({**PATH, "protocol": Sender, "radio": {"model": model}}), log="frames"
        )
        assert pick(result, "sent", "hops", "cause_", "time_", "cause") == [(3, [1, 2], "soon", None)]


def test_a_recorded_interval_may_reach_below_zero(tmp_path, monkeypatch):
    class Negative(Protocol):
        def on_start(self):
            self.node.record("offset", -self.node.random.random())

    drawn = []
    monkeypatch.setattr(
        "emulator.study.sweep.write_plots", lambda _folder, _study, means: drawn.extend(means)
    )
    study = emulator.sweep(emulator.load({**PATH, "protocol": Negative}), runs=3, out=tmp_path, workers=1)
    mean, half = (study.summary[0][f"offset_{part}"] for part in ("mean", "ci95"))
    assert mean < 0 and drawn[0].estimates["recorded:offset"].interval() == (mean - half, mean + half)
