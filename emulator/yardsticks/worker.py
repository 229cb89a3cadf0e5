"""The search's own process: a pickled problem comes in, and a line of JSON goes out for each improvement."""

import json
import pickle
import sys

from emulator.yardsticks.local_search import improvements
from emulator.yardsticks.problem import Problem, Report

MAX_ARCS = 200_000  # past this SCIP needs gigabytes, and hours to pass the quick lower bound


def search(problem: Problem, start: list[int], seconds: float, report: Report) -> None:
    """Improve on `start` by local search and then by the solver, and report each improvement."""
    lower, best = problem.quick_bound(), start
    for best in improvements(problem, start):
        report(lower, best)
        if len(best) == lower:
            return
    if sum(map(len, problem.hears)) <= MAX_ARCS:
        from emulator.yardsticks.branch_and_cut import prove  # slow to import, so only now

        prove(problem, best, seconds, report)


if __name__ == "__main__":
    problem, start, seconds = pickle.load(sys.stdin.buffer)
    search(problem, start, seconds, lambda *improvement: print(json.dumps(improvement), flush=True))
