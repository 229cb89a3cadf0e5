import itertools
import sys

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

pytest.importorskip("pyscipopt")

from emulator.yardsticks import exact, worker
from emulator.yardsticks.branch_and_cut import prove
from emulator.yardsticks.greedy import greedy
from emulator.yardsticks.local_search import improvements
from emulator.yardsticks.problem import Problem, covers_all, reachable


def valid(neighbours, chosen, roots):
    """Written apart from the product's own check."""
    graph = nx.DiGraph([(a, b) for a in chosen for b in neighbours[a]])
    graph.add_nodes_from(chosen)
    return any(len(nx.descendants(graph, root)) == len(neighbours) - 1 for root in set(roots) & set(chosen))


def brute_force(neighbours, roots):
    nodes = range(len(neighbours))
    for size in itertools.count(1):
        for chosen in itertools.combinations(nodes, size):
            covered = set(chosen).union(*(neighbours[node] for node in chosen))
            if len(covered) == len(nodes) and valid(neighbours, chosen, roots):
                return size
    return None


def generated(seed, one_way):
    """A tree from node 0 with more links, of which a share is one-way."""
    chance = np.random.RandomState(seed)
    count = chance.randint(1, 13)
    pairs = [(chance.randint(max(0, node - 3), node), node) for node in range(1, count)]
    pairs += chance.randint(count, size=(chance.randint(count + 1), 2)).tolist()
    arcs = {(a, b) for a, b in pairs} | {(b, a) for a, b in pairs if chance.rand() >= one_way}
    return [sorted(b for a, b in arcs if a == node != b) for node in range(count)]


def lists(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    return [sorted(graph[node]) for node in range(len(graph))]


RING = lists(nx.cycle_graph(9))
GRID = lists(nx.grid_2d_graph(4, 4))  # its connected domination number is 7


@pytest.mark.parametrize("any_source", [False, True])
@pytest.mark.parametrize("one_way", [0, 0.3, 1])
@given(seed=st.integers(0, 2**31))
def test_the_solver_alone_agrees_with_brute_force(seed, one_way, any_source):
    neighbours = generated(seed, one_way)
    roots = range(len(neighbours)) if any_source else [0]
    least = brute_force(neighbours, roots)
    problem, gains = Problem.of(neighbours, 0, any_source), []
    prove(
        problem, reachable(neighbours, 0), 60, lambda *gain: gains.append(gain)
    )  # flooding: the worst start
    assert (gains[-1][0], len(gains[-1][1])) == (least, least)
    assert all(lower <= least and valid(neighbours, order, roots) for lower, order in gains)
    assert problem.quick_bound() <= least


@pytest.mark.parametrize("any_source", [False, True])
@given(seed=st.integers(0, 2**31), one_way=st.sampled_from([0, 0.3, 1]))
def test_local_search_gives_only_sets_that_work(seed, one_way, any_source):
    neighbours = generated(seed, one_way)
    sizes = [len(neighbours)]
    for order in improvements(Problem.of(neighbours, 0, any_source), reachable(neighbours, 0)):
        assert valid(neighbours, order, order[:1] if any_source else [0])
        assert len(order) < sizes[-1]
        sizes.append(len(order))
    assert sizes[-1] <= len(greedy(neighbours, 0))


def test_the_check_refuses_each_kind_of_wrong_set():
    path = lists(nx.path_graph(5))
    assert covers_all(path, [1, 2, 3], range(5))
    for wrong in ([], [1, 2], [1, 3], [1, 3, 2], [1, 2, 2, 3]):
        assert not covers_all(path, wrong, range(5))


def test_only_what_the_source_reaches_counts_even_for_any_source():
    # Node 0 reaches everyone in one transmission, but nobody reaches it. Node 6 is alone.
    neighbours = [[1, 2, 3, 4, 5], [2], [1, 3], [2, 4], [3, 5], [4], []]
    assert exact.optimum(neighbours, 1) == exact.Optimum([1, 2, 3, 4], 4, None)
    assert sorted(exact.optimum(neighbours, 1, any_source=True).nodes) == [2, 3, 4]
    assert exact.optimum(neighbours, 6) == exact.Optimum([6], 1, None)


def test_no_time_gives_greedy_and_the_quick_bound():
    assert exact.optimum(RING, 0, seconds=0) == exact.Optimum(greedy(RING, 0), 3, "time limit")


def test_past_the_solvers_size_local_search_still_runs(monkeypatch):
    monkeypatch.setattr(worker, "MAX_ARCS", 10)
    gains = []
    worker.search(Problem.of(GRID, 0, True), reachable(GRID, 0), 60, lambda *gain: gains.append(gain))
    assert gains[-1][0] < len(gains[-1][1]) == 7


@pytest.fixture
def worker_that(monkeypatch):
    return lambda code: monkeypatch.setattr(exact, "WORKER", [sys.executable, "-uc", code])


BEST = [3, 4, 5, 6, 7, 8, 0]


def test_a_solver_that_ignores_the_clock_is_stopped_and_its_gains_kept(worker_that):
    worker_that(
        f"print('[lp.c:1] warning'); print([5, {BEST}]); print('[6, [', end=''); import time; time.sleep(60)"
    )
    assert exact.optimum(RING, 0, any_source=True, seconds=1.5) == exact.Optimum(BEST, 5, "time limit")


def test_a_solver_that_fails_says_why_and_proves_nothing(worker_that):
    worker_that("raise MemoryError")
    assert exact.optimum(RING, 0) == exact.Optimum(greedy(RING, 0), 3, "the solver failed: MemoryError")


@pytest.mark.parametrize("gain", [[3, [0, 3, 6]], [7, BEST], [8, [0, 1, 2, 3, 4, 5, 6]]])
def test_a_wrong_answer_is_never_returned(worker_that, gain):
    worker_that(f"print({gain})")
    with pytest.raises(RuntimeError, match="wrong answer"):
        exact.optimum(RING, 0)
