"""Reducing a plan's runs on the fresh seeds to the figures of its result."""

from emulator.scenario.model import Scenario
from emulator.scenario.roles import played_roles
from emulator.study.analysis.means import gain, mean
from emulator.study.plan.changes import Changes, Options
from emulator.study.plan.judging import Runs, gains_coverage, kept_up
from emulator.study.plan.result import Figures, NodeChances, RoleTrial, Step
from emulator.study.plan.runs import totals
from emulator.study.plan.steps import Tested


def overall(runs: Runs, options: Options, taken: Changes) -> Figures:
    """The means for one message, from runs with those changes."""
    return Figures(
        coverage=mean(runs).mean or 0,
        coverage_ci95=mean(runs).ci95,
        delay=mean(runs, "delay").mean,
        transmissions=mean(runs, "transmissions").mean or 0,
        airtime=mean(runs, "airtime_per_message").mean or 0,
        energy=mean(runs, "energy_per_message").mean,
        relays=len(options.relays(taken)) + sum(each.builds for each in taken),
        kept_up=kept_up(runs),
    )


def step(tested: Tested, options: Options) -> Step:
    """A step that is advised."""
    change, rise = tested.change, gain(tested.before, tested.after)
    other_reason = "failure" if change.builds else "airtime"
    return Step(
        node=change.node,
        change="add" if change.builds else change.role,
        coverage=mean(tested.after).mean or 0,
        gain=rise.mean or 0,
        gain_ci95=rise.ci95,
        airtime=mean(tested.after, "airtime_per_message").mean or 0,
        delay=mean(tested.after, "delay").mean,
        reason="coverage" if gains_coverage(tested.before, tested.after) else other_reason,
        caution=options.caution(change),
    )


def role_trial(
    options: Options, taken: Changes, before: Runs, after: Runs, refused: Tested | None
) -> RoleTrial | None:
    """The advised changes as a whole or, with none, the best change that was tested."""
    advised = bool(taken)
    if not advised and refused:
        taken, before, after = [refused.change], refused.before, refused.after
    if not after or not (changes := sum(not each.builds for each in taken)):
        return None
    rise, relays = gain(before, after), overall(after, options, taken).relays
    return RoleTrial(
        changes=changes, relays=relays, gain=rise.mean or 0, gain_ci95=rise.ci95, advised=advised
    )


def nodes(scenario: Scenario, planned: Scenario, before: Runs, after: Runs) -> list[NodeChances]:
    """How each of the scenario's own nodes fares."""
    (hears, heard), (hears_after, heard_after) = _chances(before), _chances(after)
    roles, roles_after = played_roles(scenario), played_roles(planned)
    return [
        NodeChances(
            node=node,
            name=scenario.network.names.get(node),
            role=roles[node],
            role_after=roles_after[node],
            hears=hears[rank],
            hears_after=hears_after[rank],
            heard=heard[rank],
            heard_after=heard_after[rank],
        )
        for rank, node in enumerate(scenario.network.ids)
    ]


def _chances(outcomes: Runs) -> tuple[list[float | None], list[float | None]]:
    """Each node's chance to hear a message, and to be heard, over the messages of all runs."""
    received, started, reached = totals(outcomes, "messages", "started", "reached")
    messages, others = sum(started), len(started) - 1
    return (
        [
            got / (messages - own) if messages > own else None
            for got, own in zip(received, started, strict=True)
        ],
        [got / (own * others) if own else None for got, own in zip(reached, started, strict=True)],
    )
