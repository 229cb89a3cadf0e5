"""A plan in plain sentences, for the terminal and the report alike."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from emulator.study.analysis.intervals import Estimate
from emulator.study.analysis.means import gain
from emulator.study.analysis.wording import listed
from emulator.study.plan.changes import Options
from emulator.study.plan.failures import by_loss_to_others, harms_others
from emulator.study.plan.result import Plan
from emulator.study.plan.steps import Tested
from emulator.study.plan.wording import action, chance, labels, points
from emulator.text import counted, percent, quantity
from emulator.world.world import World
from emulator.yardsticks.problem import reachable

MOST_NAMED = 3  # nodes in a sentence
COSTLY = 1.5  # a rise in airtime, as a factor, above which the advice carries a warning
_OBJECTIONS = {
    "noise": "which is no gain beyond the noise",
    "price": "which is not worth its airtime and delay",
    "draws": "but it harms more than a quarter of the drawn networks",
    "load": "but the network then does not keep up with its traffic",
}
_GAPS = (
    "The unknown pairs are emulated with no link, so these figures may be far too low. Collect more links "
    "before you act on them."
)


class Context(NamedTuple):
    """What the verdict needs to know of the search, beyond its result."""

    options: Options
    changes: int | Literal["all"]  # as asked for
    refused: Tested | None  # the best change that was not advised
    spare: int  # relays that the links prove spare, and that the plan leaves as they are
    gain: Estimate  # of all the changes together


def verdict(plan: Plan, context: Context, world: World) -> list[str]:
    """What the plan found, a sentence or two for each question. The first says where the links came from."""
    links = context.options.links
    return [
        links.basis.sentence,
        _as_it_stands(plan),
        *([_GAPS] if links.has_gaps() else _pieces(world, links.uncertain)),
        _advice(plan, context),
        *_why_no_more(plan, context),
        *_cautions(plan, context),
        *_spare(plan, context),
        *_sites(plan),
        *_hops(plan),
        *_weak(plan),
        *_failure(plan),
    ]


def _as_it_stands(plan: Plan) -> str:
    text = (
        f"As it stands, a message under {plan.protocol} covers {percent(plan.before.coverage)} of the nodes."
    )
    if not plan.before.kept_up:
        text += (
            " But the network does not keep up with its traffic, so that counts deliveries that come far too "
            "late. Only changes after which it keeps up are advised. Lower the traffic, lengthen it if it is "
            "brief, or set traffic.deadline."
        )
    return text


def _pieces(world: World, uncertain: bool = False) -> Iterator[str]:
    """Go by the links alone: a node that is merely down at first does not part the network."""
    hearers, count = world.links(0).hearers, len(world.ids)
    graph = [hearers[node] for node in range(count)]
    hub = max(range(count), key=lambda node: len(graph[node]))
    if not world.moves and (apart := count - len(reachable(graph, hub))):
        which = f"The network that seed {world.seed} draws" if uncertain else "The network"
        yield (
            f"{which} is in pieces: its best connected node has no path to {counted(apart, 'other')}. "
            "No role mends that; it takes more range, or a new site, which --sites can choose."
        )


def _advice(plan: Plan, context: Context) -> str:
    before, after, shown = plan.before, plan.after, labels(plan)
    if not plan.steps and not plan.roles:
        if len(context.options.scheme.roles) < 2:
            return f"There are no roles to plan, since {plan.protocol} has none."
        if not context.changes:
            return "No change of role was asked for."
        return f"Keep the roles: no single change was shown to help{' in the time given' * plan.timed_out}."
    steps = [each for each in plan.steps if each.node not in _silenced(plan)]
    actions = [action(shown[each.node], each.change, each.reason) for each in steps[: 2 * MOST_NAMED]]
    if len(steps) > len(actions):
        actions.append(f"take {counted(len(steps) - len(actions), 'more step')}")
    if plan.silencing:
        actions.append(f"silence {plan.silencing.silenced:,} of the {before.relays:,} relays")
    change = "stays the same"
    if after.coverage != before.coverage:
        change = f"goes from {percent(before.coverage)} to {percent(after.coverage)}, a change of "
        change += points(context.gain.mean or 0, context.gain.ci95)
    text = "; then ".join(actions)
    return f"{text[0].upper()}{text[1:]}. Coverage {change}. {_price(plan, after.airtime, after.delay)}"


def _silenced(plan: Plan) -> list[str]:
    """The nodes that `--changes all` silences together. They come last in `roles`."""
    return list(plan.roles)[-plan.silencing.silenced :] if plan.silencing else []


def _price(plan: Plan, airtime: float, delay: float | None = None) -> str:
    before = plan.before
    text = (
        f"A message then takes {quantity(airtime, 's')} of airtime, against {quantity(before.airtime, 's')}"
    )
    if delay is not None and before.delay is not None:
        text += f", and its delay is {quantity(delay, 's')}, against {quantity(before.delay, 's')}"
    if airtime > COSTLY * before.airtime:
        text += ". Under more traffic than was emulated, so much more air may lower coverage instead"
    return f"{text}."


def _why_no_more(plan: Plan, context: Context) -> Iterator[str]:
    refused = context.refused
    if refused is None or refused.objection not in _OBJECTIONS or plan.silencing:
        return
    rise, change = gain(refused.before, refused.after), refused.change
    if change.builds and refused.objection == "noise" and all(each.change != "add" for each in plan.steps):
        return  # `_sites` says so, and names the best of the ranking
    what = action(labels(plan)[change.node], "add" if change.builds else change.role)
    yield (
        f"The best {'next ' * bool(plan.steps)}step would be to {what}. It changes coverage by "
        f"{points(rise.mean or 0, rise.ci95)}, {_OBJECTIONS[refused.objection]}."
    )


def _cautions(plan: Plan, context: Context) -> Iterator[str]:
    shown, options = labels(plan), context.options
    for each in plan.steps:
        if each.caution:
            yield f"Check first that {shown[each.node]} can relay: it {each.caution}."
    if plan.silencing:
        yield (
            f"Each node keeps {plan.silencing.kept} relays among its neighbours, if it has so many, and no "
            "single failure cuts off more nodes than before. If a tenth of all receptions were also lost, "
            f"the silencing would change coverage by "
            f"{points(-plan.silencing.loss_if_lossy, plan.silencing.loss_if_lossy_ci95)}."
        )
    if options.links.real and any(role in options.scheme.mute_roles for role in plan.roles.values()):
        yield (
            "A relay was proved spare only for the nodes in the scenario. Before you silence one, ask "
            "whether others, such as handhelds nearby, depend on it. Change a few at a time."
        )


def _spare(plan: Plan, context: Context) -> Iterator[str]:
    links = context.options.links
    if context.options.mute_role is None or not context.changes:
        return
    if not links.provable:
        yield (
            "No relay is taken away, and no router made a client, since only observed links can prove one "
            "spare. Collect the nodes' neighbour reports, and give them as topology.observed."
        )
        return
    if unobserved := links.unobserved():
        yield f"No link was seen for {counted(unobserved, 'node')}, so any relay that may serve one is kept."
    if context.changes != "all" and context.spare > MOST_NAMED:
        yield f"The links show up to {context.spare:,} spare relays. To test them, add --changes all."
    elif context.changes == "all" and not plan.silencing:
        why = "the links prove none spare"
        if context.spare:
            why = (
                "the time limit came first"
                if plan.timed_out
                else "the runs did not show less airtime at the same coverage"
            )
        yield f"No set of relays can fall silent: {why}."


def _sites(plan: Plan) -> Iterator[str]:
    shown, built = labels(plan), [each.node for each in plan.steps if each.change == "add"]
    if plan.sites and not built:
        best = plan.sites[0]
        yield (
            f"No new site is advised. The best, {shown[best.node]}, changes coverage by "
            f"{points(best.gain, best.gain_ci95)} on its own."
        )
    for site in plan.sites:
        if site.node in built and site.failure:
            yield (
                f"If {shown[site.failure]} fails, {percent(site.failure_loss or 0)} of the pairs of other "
                f"nodes lose their path. With {shown[site.node]}, {percent(site.failure_loss_after or 0)} do."
            )
    if built and plan.links != "disk":
        yield "A new site's links are predicted. Try a temporary node there before you build."


def _hops(plan: Plan) -> Iterator[str]:
    if (hops := plan.hop_limit) is None:
        return
    change = f"raising protocol.{hops.parameter} from {hops.limit} to {hops.raised}"
    rise = points(hops.gain, hops.gain_ci95)
    if hops.holds_back:
        yield (
            f"The hop limit holds coverage back: with the present roles, {change} gives "
            f"{percent(hops.coverage)}, a gain of {rise}. {_price(plan, hops.airtime)}"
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
    shown, harmful = labels(plan), list(filter(harms_others, by_loss_to_others(plan.failures)))
    if not harmful:
        yield "No single failure cost the other nodes more than the noise of these runs."
        return
    worst, *others = harmful
    least = (worst.loss_to_others or 0) - (worst.loss_to_others_ci95 or 0) - 1e-9
    close = [
        shown[each.node]
        for each in others
        if (each.loss_to_others or 0) + (each.loss_to_others_ci95 or 0) >= least
    ]
    rivals = " or ".join(close) if len(close) <= 2 else f"any of {len(close)} others"
    yield (
        f"The failure that costs the other nodes most is that of {shown[worst.node]}: they lose "
        f"{points(worst.loss_to_others or 0, worst.loss_to_others_ci95)}."
        + f" Losing {rivals} may cost as much."
        * bool(close)
    )
