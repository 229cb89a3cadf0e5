"""Making a plan: the searches in turn, and their figures on fresh seeds."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import attrs

from emulator.errors import InputError
from emulator.scenario.build import build_world
from emulator.scenario.load import current_origin, from_origin, require_scenario
from emulator.scenario.model import Scenario
from emulator.study.analysis.means import gain
from emulator.study.observer import Observer
from emulator.study.plan import figures
from emulator.study.plan.changes import Change, Changes, Options
from emulator.study.plan.failures import MOST_REPORTED, likely_worst, worst_failures
from emulator.study.plan.files import write_plan
from emulator.study.plan.hops import try_higher_limit
from emulator.study.plan.judging import Runs
from emulator.study.plan.links import KnownLinks
from emulator.study.plan.notes import notes
from emulator.study.plan.result import Plan, Site
from emulator.study.plan.runs import Evaluator
from emulator.study.plan.silencing import silence, spare_relays
from emulator.study.plan.sites import Sites, open_sites, sites_are_drawn
from emulator.study.plan.steps import StepSearch, Tested
from emulator.study.plan.verdict import Context, verdict
from emulator.study.search import open_search

MOST_NODES = 2000
CHANGES = 3


def plan(
    scenario: Scenario,
    *,
    changes: int | Literal["all"] = CHANGES,
    sites: str | os.PathLike[str] | None = None,
    add: int | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    time_limit: float | None = None,
    observer: Observer | None = None,
) -> Plan:
    """Find the steps that improve a network most under its own scheme, its weak nodes and its worst failures.

    The steps change the roles of up to `changes` nodes, and build up to `add` (1) of the places in the file
    `sites`. With "all", spare relays are also silenced. With `out`, it writes the report and `planned.yaml`
    there, and resumes from the runs that it finds.
    """
    require_scenario(scenario)
    if not 2 <= (count := len(scenario.network.ids)) <= MOST_NODES:
        cause = f"a plan is for 2 to the limit of {MOST_NODES:,} nodes, and there are {count:,}"
        raise scenario.origin.error("topology", cause, "plan one part of it, or use `tssemu sweep`")
    folder, placed = None if out is None else Path(out), scenario.topology.count is not None
    scenario = _fixed_in_place(scenario) if sites is None else with_sites(scenario, sites)
    _check_counts(changes, add, bool(open_sites(scenario)))
    world = build_world(scenario)
    with open_search(
        "plan",
        scenario,
        folder,
        workers=workers,
        scheduler=scheduler,
        time_limit=time_limit,
        observer=observer,
    ) as search:
        links = KnownLinks(scenario, world)
        drawn = links.uncertain or sites_are_drawn(scenario)
        # Silencing must rule out the loss of a single point.
        evaluator = Evaluator(search, drawn=drawn, precise=changes == "all" and links.provable)
        found, context, planned = _answer(evaluator, links, changes, 1 if add is None else add)
        found = attrs.evolve(
            found, verdict=verdict(found, context, world), notes=notes(found, evaluator, links, placed)
        )
        if folder:
            write_plan(folder, found, scenario, planned, world, time_limit)
    return found


def _check_counts(changes: object, add: object, has_sites: bool) -> None:
    if changes != "all" and not (type(changes) is int and changes >= 0):
        raise InputError("--changes", f"{changes!r} is not a number of changes", "give 0 or more, or all")
    if add is not None and not (type(add) is int and add >= 0):
        raise InputError("--add", f"{add!r} is not a number of sites", "give 0 or more")
    if add and not has_sites:
        raise InputError(
            "--add", "there is no site to build on", "list places in a file, and give --sites FILE"
        )


def with_sites(scenario: Scenario, sites: str | os.PathLike[str]) -> Scenario:
    """The scenario with a file of sites, whose path is relative to the working folder."""
    return from_origin(
        current_origin(_fixed_in_place(scenario)),
        {"topology.sites": os.path.relpath(Path(sites).resolve(), scenario.origin.folder.resolve())},
    )


def _fixed_in_place(scenario: Scenario) -> Scenario:
    """With `topology.count`, each seed would place the nodes anew. A plan is for one network."""
    if scenario.topology.count is None:
        return scenario
    positions = build_world(attrs.evolve(scenario, mobility=None)).positions(0)
    assert positions is not None
    keys: dict[str, object] = {
        "topology.count": None,
        "topology.positions": dict(zip(scenario.network.ids, positions.tolist(), strict=True)),
    }
    if scenario.mobility is not None:  # its default depends on `count`
        keys["mobility.warmup"] = scenario.mobility.warmup
    return from_origin(current_origin(scenario), keys)


def _answer(
    evaluator: Evaluator, links: KnownLinks, changes: int | Literal["all"], adds: int
) -> tuple[Plan, Context, Scenario]:
    scenario, options = evaluator.scenario, Options(evaluator.scenario, links)
    relays, before = options.relays([]), evaluator.as_it_stands
    critical = likely_worst(evaluator, links, relays)
    ranking = _rank_sites(evaluator, options, critical[:MOST_REPORTED])

    search = StepSearch(
        evaluator, options, [options.building(each.node) for each in ranking], savers=changes != "all"
    )
    search.extend(math.inf if changes == "all" else changes, adds)
    steps, taken, after, silencing = search.steps, search.taken, search.current, None
    if changes == "all" and (silenced := silence(evaluator, options, taken, after)):
        steps = [
            *steps,
            *_first_steps(evaluator, options, taken, silenced.changes[: max(CHANGES - len(steps), 0)], after),
        ]
        taken, after, silencing = [*taken, *silenced.changes], silenced.after, silenced.summary
    planned = evaluator.search.vary(options.keys(taken))

    hop_limit = try_higher_limit(evaluator)
    baseline, failures = worst_failures(evaluator, links, relays, critical)
    found = Plan(
        protocol=scenario.protocol.name,
        links=links.basis.kind,
        runs=len(before),
        before=figures.overall(before, options, []),
        after=figures.overall(after, options, taken),
        steps=[figures.step(each, options) for each in steps],
        roles={each.node: each.role for each in taken if not each.builds},
        role_trial=figures.role_trial(options, taken, before, after, search.refused),
        silencing=silencing,
        sites=ranking,
        hop_limit=hop_limit,
        baseline=baseline,
        failures=failures,
        nodes=figures.nodes(scenario, planned, before, after),
        timed_out=evaluator.search.timed_out,
    )
    spare = 0 if silencing else max(map(len, spare_relays(options, taken).values()), default=0)
    return found, Context(options, changes, search.refused, spare, gain(before, after)), planned


def _rank_sites(evaluator: Evaluator, options: Options, critical: Sequence[int]) -> list[Site]:
    if not open_sites(evaluator.scenario):
        return []
    options.sites = sites = Sites(evaluator, options.relays([]), critical)
    return sites.ranking({node: options.keys([options.building(node)]) for node in sites.promising()})


def _first_steps(
    evaluator: Evaluator, options: Options, taken: Changes, changes: Sequence[Change], before: Runs
) -> list[Tested]:
    """Measure the first few of many changes one by one, as far as time allows."""
    steps = []
    for count, change in enumerate(changes, 1):
        after = evaluator.on_fresh_seeds("The first steps", options.keys([*taken, *changes[:count]]))
        if after is None:
            break
        steps.append(Tested(change, before, after))
        before = after
    return steps
