from pathlib import Path

import attrs
import pytest

import emulator
from emulator.study.job import TOO_MANY_FRAMES
from emulator.study.search import Trial, default_folder, open_search

TRIALS = [Trial({"protocol": "gated.py:Gated"}, [5, 6, 7]), Trial({"radio.loss": 0.3}, [8, 5])]


def search_in(out, overrides=(), **options):
    return open_search("compare", emulator.load("study.yaml", overrides), out and Path(out), **options)


def test_each_outcome_is_that_of_a_plain_run_and_is_found_again(lab):
    with search_in("out") as search:
        rows = search.run("", TRIALS)
    assert lab.executor.seeds == [5, 8, 6, 5, 7]
    for trial, outcomes in zip(TRIALS, rows, strict=True):
        plain = [
            emulator.run(emulator.load("study.yaml", {**trial.overrides, "seed": n})) for n in trial.seeds
        ]
        assert [each.values["data_bytes"] for each in outcomes] == [each.data_bytes for each in plain]
    with search_in("out") as search:
        assert search.run("", TRIALS) == rows
    assert len(lab.executor.seeds) == 5


def test_each_nodes_figures_and_a_budget_of_frames(lab):
    sends = {"protocol": "flooding", "broadcasts": [{"source": "n1"}, {"source": "n1", "at": 5}]}
    with search_in(None) as search:
        (whole,), (stopped,) = search.run("", [Trial(sends, [1], True, 32), Trial(sends, [1], True, 31)])
    assert [whole.nodes[name][:2] for name in ("started", "reached", "messages")] == [[0, 2], [0, 30], [2, 0]]
    assert stopped.error == TOO_MANY_FRAMES


def test_a_trial_needs_a_message_only_with_its_own_seed(lab):
    keys = {"broadcasts": None, "traffic": {"interval": 16, "duration": 1}}
    loaded = emulator.load("study.yaml", {**keys, "traffic.duration": 100})
    short = attrs.evolve(loaded, traffic=attrs.evolve(loaded.traffic, duration=1))
    drawn = {seed: len(attrs.evolve(short, seed=seed).broadcasts) for seed in range(20)}
    empty, busy = min(drawn, key=drawn.get), max(drawn, key=drawn.get)
    with search_in(None, {"seed": empty}) as search:
        ((outcome,),) = search.run("", [Trial(keys, [busy])])
    assert drawn[empty] == 0 < drawn[busy] == outcome.values["messages"]


def test_no_run_starts_after_the_time_limit_unless_it_must(lab):
    with search_in(None, time_limit=1e-9) as search:
        assert (search.run("", TRIALS), search.timed_out) == ([[], []], True)
        assert [len(each) for each in search.run("", TRIALS, None)] == [3, 2]


def test_refusals(lab):
    with (
        search_in("out", {"limits.runs": 4}) as search,
        pytest.raises(emulator.InputError, match="limit of 4"),
    ):
        search.run("", TRIALS[1:])
        search.run("", TRIALS)
    for out, complaint in (
        ("out", "another scenario"),
        ("out/..", "several studies"),
        ("motes.csv", "not a folder"),
    ):
        with pytest.raises(emulator.InputError, match=complaint), search_in(out):
            pass
    with (
        pytest.raises(emulator.InputError, match="no length of time"),
        search_in(None, time_limit=float("nan")),
    ):
        pass


def test_the_default_folder_follows_the_settings(lab):
    scenarios = [emulator.load("study.yaml", {"radio.loss": loss}) for loss in (0, 0.0, 0.1)]
    same, again, other = (default_folder("plan", Path("my mesh.csv"), each) for each in scenarios)
    assert same == again != other and str(same).startswith("results/plan-my-mesh-")
