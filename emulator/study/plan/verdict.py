"""A plan in plain sentences, for the terminal and the report alike."""

from collections import defaultdict
from collections.abc import Iterator

from emulator.scenario.model import Scenario
from emulator.study.analysis.wording import listed
from emulator.study.plan.failures import MOST_TRIED
from emulator.study.plan.result import Plan
from emulator.study.plan.runs import Evaluator
from emulator.study.search import TIMED_OUT
from emulator.text import counted, percent, quantity
from emulator.world.world import World
from emulator.yardsticks.problem import reachable

MOST_NAMED = 3  # nodes in a sentence
COSTLY = 1.5  # a rise in airtime, as a factor, above which the advice carries a warning


def labels(plan: Plan) -> dict[str, str]:
    """How each node is shown: by its name and its id, or by its id alone."""
    return {
        each.node: f"{each.name} ({each.node})" if each.name and each.name != each.node else each.node
        for each in plan.nodes
    }


def points(difference: float, ci95: float | None) -> str:
    """A difference in coverage, with its interval, in percentage points."""
    mean = f"{round(100 * difference, 1) + 0:.1f}"
    if ci95 and abs(difference) + ci95 > 1:  # as from two runs; no difference passes 100 points
        return f"{mean} points (from too few runs to tell)"
    return f"{mean} ± {100 * ci95:.1f} points" if ci95 else f"{mean} points"


def chance(share: float | None) -> str:
    """One node's chance, to the whole percent below."""
    return "–" if share is None else f"{int(100 * share + 1e-9)}%"


def by_new_role(plan: Plan) -> dict[str, list[str]]:
    """The labels of the nodes that should change, under the role that they should take."""
    shown, groups = labels(plan), defaultdict(list)
    for node, role in plan.roles.items():
        groups[role].append(shown[node])
    return dict(sorted(groups.items()))


def verdict(plan: Plan, scenario: Scenario, world: World) -> list[str]:
    """What the plan found, a sentence or two for each question."""
    opening = (
        f"As it stands, a message under {plan.protocol} covers {percent(plan.before.coverage)} of the nodes."
    )
    return [opening, *_pieces(world), _roles(plan, scenario), *_hops(plan), *_weak(plan), *_failure(plan)]


def _pieces(world: World) -> Iterator[str]:
    """Go by the links alone: a node that is merely down at first does not part the network."""
    hearers, count = world.links(0).hearers, len(world.ids)
    graph = [hearers[node] for node in range(count)]
    hub = max(range(count), key=lambda node: len(graph[node]))
    if not world.moves and (apart := count - len(reachable(graph, hub))):
        yield (
            f"The network is in pieces: its best connected node has no path to {counted(apart, 'other')}. "
            "No role mends that; it takes another node or more range."
        )


def _roles(plan: Plan, scenario: Scenario) -> str:
    trial, before, after, scheme = plan.role_trial, plan.before, plan.after, scenario.protocol.cls
    if scheme is None or len(scheme.roles) < 2:
        return f"There are no roles to plan, since {plan.protocol} has none."
    if trial is None:
        return (
            f"Keep the roles: the search found none better{' in the time given' if plan.timed_out else ''}."
        )
    rise = points(trial.gain, trial.gain_ci95)
    if not trial.advised:
        lost = trial.gain + (trial.gain_ci95 or 0) < 0
        return (
            f"Keep the roles: on fresh seeds, the best others that were found change coverage by {rise}"
            + ("." if lost else ", which is within the noise.")
        )
    which = f"New roles for {counted(trial.changes, 'node')}"
    coverage = f"coverage from {percent(before.coverage)} to {percent(after.coverage)}"
    if not scheme.costly_relays:
        return f"{which} raise {coverage}, a gain of {rise}. {_price(after.airtime, plan)}"
    relays = f"the relays from {before.relays:,} to {after.relays:,}"
    caveat = " Fewer leave less to spare: plan planned.yaml to see what a failure would then cost."
    sentence = f"{which} take {relays}, and {coverage}, a change of {rise}."
    if after.coverage == before.coverage:
        sentence = f"{which} take {relays}, and coverage stays the same."
    return sentence + caveat if after.relays < before.relays else sentence


def _price(airtime: float, plan: Plan) -> str:
    then, now = quantity(airtime, "s"), quantity(plan.before.airtime, "s")
    sentence = f"A message then takes {then} of airtime, against {now}."
    if airtime > COSTLY * plan.before.airtime:
        sentence += " Under more traffic than was emulated, so much more air may lower coverage instead."
    return sentence


def _hops(plan: Plan) -> Iterator[str]:
    if (hops := plan.hop_limit) is None:
        return
    change = f"raising protocol.{hops.parameter} from {hops.limit} to {hops.raised}"
    rise = points(hops.gain, hops.gain_ci95)
    if hops.holds_back:
        yield (
            f"The hop limit holds coverage back: with the present roles, {change} gives "
            f"{percent(hops.coverage)}, a gain of {rise}. {_price(hops.airtime, plan)}"
        )
    elif plan.before.coverage < 1:
        yield f"A higher hop limit brings no clear gain: {change} changes coverage by {rise}."


def _weak(plan: Plan) -> Iterator[str]:
    shown = labels(plan)
    for words, chances in (
        ("Least likely to hear a message", {each.node: each.hears for each in plan.nodes}),
        ("Least likely to be heard", {each.node: each.heard for each in plan.nodes}),
    ):
        known = {node: share for node, share in chances.items() if share is not None}
        worst = [node for node in sorted(known, key=known.__getitem__)[:MOST_NAMED] if known[node] < 1]
        if worst and len(known) > 1:
            yield f"{words}: {listed([f'{shown[node]} at {chance(known[node])}' for node in worst])}."


def _failure(plan: Plan) -> Iterator[str]:
    if not plan.failures:
        return
    shown, (worst, *others) = labels(plan), plan.failures
    if all(each.loss <= (each.loss_ci95 or 0) for each in plan.failures):
        yield "No single failure lowered coverage by more than the noise of these runs."
        return
    least = worst.loss - (worst.loss_ci95 or 0)
    close = [shown[each.node] for each in others if each.loss + (each.loss_ci95 or 0) >= least - 1e-9]
    rivals = " or ".join(close) if len(close) <= 2 else f"any of {len(close)} others"
    yield (
        f"The failure that costs most is that of {shown[worst.node]}: coverage falls by "
        f"{points(worst.loss, worst.loss_ci95)}, from {percent(plan.baseline or 0)} in those runs to "
        f"{percent(worst.coverage)}." + (f" Losing {rivals} may cost as much." if close else "")
    )
    key = max(plan.failures, key=lambda each: each.loss_to_others or 0)
    if (key.loss_to_others or 0) > (worst.loss_to_others or 0) + max(key.loss_ci95 or 0, 0.01):
        yield (
            f"That counts a node's own messages. The failure that costs the other nodes most is that of "
            f"{shown[key.node]}: {points(key.loss_to_others or 0, None)}."
        )


def notes(plan: Plan, evaluator: Evaluator, placed: bool) -> list[str]:
    """How the figures were found, and what limits them. `placed` says that the seed placed the nodes."""
    scenario = evaluator.scenario
    shadowed = scenario.radio.path_loss is not None and scenario.radio.path_loss.shadowing
    applying = {
        TIMED_OUT: plan.timed_out,
        "No time was left to measure any failure.": plan.baseline is None,
        evaluator.workload.describe(): True,
        f"Figures are means for one message, with control traffic, over {counted(plan.runs, 'seed')} that "
        "the search did not use. Intervals are 95%.": True,
        f"The nodes start where seed {scenario.seed} places them, also in planned.yaml.": placed,
        "Each seed draws its own shadowing, so the plan allows for links that are not known.": shadowed,
        f"Failures were tried for the {MOST_TRIED} nodes that cut most others off or send most.": (
            len(plan.nodes) > MOST_TRIED
        ),
        "Some runs were cut short at limits.slots, which may understate their coverage.": evaluator.cut_short,
    }
    return [*(text for text, applies in applying.items() if applies), *evaluator.notes]
