"""A cause for every node that a broadcast missed.

A missed node with a neighbour that had the message has causes of its own. Any other inherits the cause of
the nearest such node. A working path is always preferred to one that a crash or a cut blocked for the whole
broadcast, because only there could the broadcast have gone differently. With no working path, the fault is
the cause.
"""

from collections import defaultdict, deque

import attrs

from emulator.explain.causes import CAUSES, Cause, CauseFinder
from emulator.explain.frontier import Frontier
from emulator.explain.history import History
from emulator.explain.links import about_link
from emulator.explain.wording import Wording
from emulator.runs.stored import StoredRun
from emulator.text import quantity
from emulator.world.world import World

_ORDER = {kind: rank for rank, kind in enumerate(CAUSES)}

_OwnCauses = dict[int, list[tuple[bool, Cause]]]
"""For each missed neighbour of a holder: whether a fault blocked the link, and the cause; the best first."""


@attrs.frozen
class Miss:
    """Why one node never got one message."""

    cause: Cause
    stopped_at: int | None  # this node, or one that it lies behind; None if the message had no way there
    hops: int = 0  # from there
    others: tuple[Cause, ...] = ()  # the node's other causes


def find_misses(frontier: Frontier, world: World, finder: CauseFinder) -> dict[int, Miss]:
    """Each missed node of a broadcast, in node order."""
    history = frontier.history
    missed = [node for node in range(len(world.ids)) if node not in history.holds]
    source = finder.words.name(history.source)
    if not history.holds:
        when = finder.words.at(history.start)
        text = f"The source, {source}, was down {when}, so the broadcast never started."
        return dict.fromkeys(missed, Miss(Cause("source_down", text, history.source, history.start), None))
    found = _inherit_causes(frontier, _own_causes(frontier, world, finder), finder)
    return {node: found.get(node) or _miss_without_path(history, node, world, finder) for node in missed}


def with_late(history: History, misses: dict[int, Miss], run: StoredRun, words: Wording) -> dict[int, Miss]:
    """A broadcast's misses together with the nodes that got it after its deadline, in node order."""
    if not history.late:
        return misses
    deadline, misses = run.scenario.broadcasts[history.index].deadline, dict(misses)
    for node in history.late:
        hold = history.holds[node][0]
        took = quantity(hold.at.time - history.start.time + (0 if run.physical else run.slot_seconds), "s")
        text = f"{words.name(node)} got the message only after {took}, past its deadline of {deadline:g} s."
        misses[node] = Miss(Cause("deadline", text, hold.by, hold.at), node)
    return dict(sorted(misses.items()))


def _own_causes(frontier: Frontier, world: World, finder: CauseFinder) -> _OwnCauses:
    causes: _OwnCauses = defaultdict(list)
    for gap in frontier.gaps:
        blocked = finder.blocked(gap.history, gap.holder, gap.node) is not None
        found = finder.causes(gap)
        if link := about_link(world, finder.words, gap.holder, gap.node):
            found = [attrs.evolve(cause, text=f"{cause.text} {link}") for cause in found]
        causes[gap.node] += [(blocked, cause) for cause in found]
    for own in causes.values():
        own.sort(key=lambda each: (each[0], *_precedence(each[1])))
    return causes


def _precedence(cause: Cause) -> tuple[int, bool, float]:
    """The sort key of a node's causes: by kind, then those that name a frame, then the latest."""
    return _ORDER[cause.kind], not cause.frame, -cause.at.time if cause.at else 0


def _inherit_causes(frontier: Frontier, causes: _OwnCauses, finder: CauseFinder) -> dict[int, Miss]:
    """Pass each cause on to the missed nodes behind it, breadth first, using blocked links last."""
    history, hearers = frontier.history, frontier.hearers
    found: dict[int, Miss] = {}
    queue: deque[int] = deque()

    def reach(node: int, cause: Cause, stopped_at: int | None, hops: int) -> None:
        if node not in found:
            rest = {each.text: each for _, each in causes.get(node, ()) if each.text != cause.text}
            found[node] = Miss(cause, stopped_at, hops, tuple(rest.values()))
            queue.append(node)

    blocked = [(node, own[0][1]) for node, own in causes.items() if own[0][0]]
    starts = [(node, own[0][1]) for node, own in causes.items() if not own[0][0]]
    while starts or blocked:
        for node, cause in starts:
            reach(node, cause, node, 0)
        while queue:
            near = queue.popleft()
            miss = found[near]
            for node in hearers[near]:
                if node in found or node in history.holds:
                    continue
                if fault := finder.blocked(history, near, node):
                    blocked.append((node, fault))
                else:
                    reach(node, miss.cause, miss.stopped_at, miss.hops + 1)
        starts, blocked = blocked, []
    return found


def _miss_without_path(history: History, node: int, world: World, finder: CauseFinder) -> Miss:
    name, source = finder.words.name, finder.words.name(history.source)
    if world.moves:
        text = (
            f"No chain of links led there from the source, {source}, when the broadcast started, "
            "and no transmission came within range."
        )
        return Miss(Cause("no_path", text), None)
    text = f"No chain of links leads there from the source, {source}."
    if holders := [each for each in world.links(0).hearers[node] if each in history.holds]:
        holder = name(holders[0])
        text += f" Its link with {holder}, which had the message, carries frames only from {name(node)}."
    return Miss(Cause("no_path", text), None)
