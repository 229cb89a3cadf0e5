"""The exact optimum: the smallest connected dominating set, or the best that could be found in time.

The search runs in a process of its own, because while the solver works on a linear programme it ignores
time limits and Ctrl-C, and it prints to standard output. Every set that it returns is verified here.
"""

import importlib.util
import json
import os
import pickle
import re
import subprocess
import sys
import time

import attrs

from emulator.yardsticks.greedy import greedy
from emulator.yardsticks.problem import Graph, Problem, covers_all, reachable

WORKER = [sys.executable, "-P", "-m", "emulator.yardsticks.worker"]  # -P: no module from the user's folder
INTERRUPTED = "interrupted"


@attrs.frozen
class Optimum:
    """The best set of transmitters found, and a proved lower bound on the size of any."""

    nodes: list[int]  # in an order in which they can transmit
    lower: int
    stopped: str | None  # why the search ended without a proof

    @property
    def proved(self) -> bool:
        """Whether no smaller set exists."""
        return self.lower == len(self.nodes)


def available() -> bool:
    """Whether the `exact` extra is installed."""
    return importlib.util.find_spec("pyscipopt") is not None


def optimum(neighbours: Graph, source: int, *, any_source: bool = False, seconds: float = 60) -> Optimum:
    """The fewest transmitters that cover all that `source` reaches. Ctrl-C gives the best so far.

    With `any_source` the same nodes must be covered, but any one of them may go first.
    """
    deadline = time.monotonic() + seconds
    nodes = sorted(reachable(neighbours, source))
    rank = {node: index for index, node in enumerate(nodes)}
    part = [[rank[other] for other in neighbours[node]] for node in nodes]
    problem = Problem.of(part, rank[source], any_source)
    lower, best, stopped = problem.quick_bound(), greedy(part, rank[source]), ""
    if lower < len(best):
        improvements, stopped = _search(problem, best, deadline)
        for bound, order in improvements:
            lower, best = max(lower, bound), order

    found = [nodes[index] for index in best]
    if not (
        covers_all(neighbours, found, nodes) and (any_source or found[0] == source) and lower <= len(found)
    ):
        raise RuntimeError(f"the search gave a wrong answer: {found}, with a lower bound of {lower}")
    return Optimum(found, lower, None if lower == len(found) else stopped)


def _search(problem: Problem, start: list[int], deadline: float) -> tuple[list[tuple[int, list[int]]], str]:
    """Run the worker. Return its improvements, and the reason to give if they do not amount to a proof."""
    seconds = deadline - time.monotonic()
    if seconds <= 0:
        return [], "time limit"
    # The worker's own limit only ends it if this process is killed.
    task = pickle.dumps((problem, start, seconds + 1))
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    pipe = subprocess.PIPE
    with subprocess.Popen(WORKER, stdin=pipe, stdout=pipe, stderr=pipe, env=environment) as worker:
        try:
            output, errors = worker.communicate(task, timeout=deadline - time.monotonic())
        except (subprocess.TimeoutExpired, KeyboardInterrupt) as stop:
            worker.kill()
            output, _ = worker.communicate()
            stopped = INTERRUPTED if isinstance(stop, KeyboardInterrupt) else "time limit"
        else:
            cause = (
                errors.decode(errors="replace").strip().rpartition("\n")[2] or f"status {worker.returncode}"
            )
            stopped = f"the solver failed: {cause}" if worker.returncode else "too large for the solver"
    # The kill may have cut the last line short, and SCIP may have put in a warning.
    lines = output.split(b"\n")[:-1]
    return [json.loads(line) for line in lines if re.match(rb"\[\d+, \[", line)], stopped
