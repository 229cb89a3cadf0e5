"""Prove the optimum with SCIP: a 0-1 variable per node, a continuous one per arc, and cuts as needed."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, SCIP_RESULT, Conshdlr, Model, quicksum

from emulator.yardsticks.cuts import Arcs, Cut
from emulator.yardsticks.problem import Problem, Report, covers_all

LOWEST_PRIORITY = -2_000_000  # a priority below those of integrality and of the linear rows

SETTINGS = {
    # SCIP sees only the cuts added so far, so reductions that assume a complete model are unsound.
    "misc/usesymmetry": 0,
    "misc/allowstrongdualreds": False,
    "misc/allowweakdualreds": False,
    "constraints/components/propfreq": -1,
    # Cut for as long as possible at the root, then branch cheaply: the fastest on the benchmark graphs.
    "separating/maxstallroundsroot": -1,
    "branching/pscost/priority": 1_000_000,
    "constraints/linear/sepafreq": 1,  # brings in the rows that are not initial
    "misc/catchctrlc": False,
}


def prove(problem: Problem, start: Sequence[int], seconds: float, report: Report) -> None:
    """Search for sets smaller than `start`, and report each improvement in either bound."""
    model = Model()
    model.hideOutput()
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setParams({**SETTINGS, "limits/time": seconds})
    tree = _Tree(model, problem, start, report)
    model.includeConshdlr(
        tree,
        "tree",
        "",
        sepapriority=1,
        sepafreq=0,
        enfopriority=LOWEST_PRIORITY,
        chckpriority=LOWEST_PRIORITY,
        needscons=False,
    )
    events = [SCIP_EVENTTYPE.NODESOLVED, SCIP_EVENTTYPE.BESTSOLFOUND]
    model.attachEventHandlerCallback(lambda *_: tree.report_bounds(model.getDualbound()), events)
    model.setObjIntegral()
    model.setObjlimit(len(start))
    model.optimize()
    status = model.getStatus()
    if status not in ("optimal", "infeasible", "timelimit"):
        raise RuntimeError(f"SCIP stopped with status {status}")
    tree.report_bounds(math.inf if status == "infeasible" else model.getDualbound())


class _Tree(Conshdlr):  # type: ignore[misc]
    """The model, and the constraint that its transmitters form one tree that covers every node."""

    def __init__(self, model: Any, problem: Problem, start: Sequence[int], report: Report) -> None:
        self.problem, self.report, self.best, self.lower = problem, report, list(start), 0
        self.arcs = arcs = Arcs(problem)
        self.sends = {node: model.addVar(vtype="B", obj=1) for node in arcs.nodes}
        self.uses = [model.addVar(vtype="B" if tail == arcs.origin else "C", ub=1) for tail, _ in arcs.pairs]
        use = dict(zip(arcs.pairs, self.uses, strict=True))
        self.starts = {root: use[arcs.origin, root] for root in arcs.roots}

        model.addCons(quicksum(self.starts.values()) == 1)
        for node, sends in self.sends.items():
            parents = [arcs.origin, *problem.hears[node]]
            model.addCons(quicksum(use.get((parent, node), 0) for parent in parents) == sends)
        for group in arcs.groups:
            model.addCons(quicksum(self.sends[node] for node in group) >= 1)
        for (tail, head), forward in use.items():
            if tail != arcs.origin:  # only a transmitter is a parent, and never of its own parent
                model.addCons(
                    forward + use.get((head, tail), 0) <= self.sends[tail], initial=False, removable=True
                )
        if problem.symmetric:  # break the symmetry: the earliest transmitter that can be the root is the root
            for rank, root in enumerate(arcs.roots):
                model.addCons(
                    self.sends[root] + quicksum(self.starts[r] for r in arcs.roots[rank + 1 :]) <= 1
                )

    def report_bounds(self, bound: float) -> None:
        """Report the best set and the solver's lower bound, if either has improved."""
        size = len(self.best)
        if self.model.getNSols():
            self.best = min(self.best, self._order(self.model.getBestSol()), key=len)
        lower = max(self.lower, math.ceil(min(max(bound, 0), len(self.best)) - 1e-3))
        if lower > self.lower or len(self.best) < size:
            self.lower = lower
            self.report(lower, self.best)

    def conscheck(self, constraints: Any, solution: Any, *flags: Any) -> dict[str, Any]:
        covers = covers_all(self.problem.heard_by, self._order(solution), range(self.arcs.origin))
        return {"result": SCIP_RESULT.FEASIBLE if covers else SCIP_RESULT.INFEASIBLE}

    def consenfolp(self, *arguments: Any) -> dict[str, Any]:
        order = self._order(None)
        if covers_all(self.problem.heard_by, order, range(self.arcs.origin)):
            return {"result": SCIP_RESULT.FEASIBLE}
        return self._add([self.arcs.leaving(order)])

    consenfops = consenfolp

    def conssepalp(self, *arguments: Any) -> dict[str, Any]:
        self.report_bounds(self.model.getDualbound())
        return self._add(
            self.arcs.violated_cuts(np.array([self.model.getSolVal(None, use) for use in self.uses]))
        )

    def conslock(self, constraint: Any, kind: Any, positive: int, negative: int) -> None:
        for variable in (*self.sends.values(), *self.uses):
            self.model.addVarLocksType(self.model.getTransformedVar(variable), kind, positive, negative)

    def _order(self, solution: Any) -> list[int]:
        """The transmitters that the root reaches, in order: in a solution, or for None the relaxation."""
        root = max(self.starts, key=lambda node: self.model.getSolVal(solution, self.starts[node]))
        chosen = {node for node, sends in self.sends.items() if self.model.getSolVal(solution, sends) > 0.5}
        return self.problem.in_order(root, chosen)

    def _add(self, cuts: Iterable[Cut]) -> dict[str, Any]:
        distinct = dict.fromkeys(cuts)
        for cut in distinct:
            self.model.addCons(quicksum(self.uses[arc] for arc in cut) >= 1, removable=True)
        return {"result": SCIP_RESULT.CONSADDED if distinct else SCIP_RESULT.DIDNOTFIND}
