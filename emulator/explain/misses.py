"""A cause for every node that a broadcast missed.

A node beside a holder has leads of its own. Any other inherits the cause of the nearest such node. A way that
stood open is always preferred to one that was walled off for the whole broadcast, by a crash, a cut or the
clocks, because that is where the broadcast could have gone differently. Where no way was open, the wall is
the cause.
"""

from collections import defaultdict, deque
from collections.abc import Iterable

import attrs

from emulator.explain.causes import CAUSES, Cause, CauseFinder
from emulator.explain.frontier import Contact
from emulator.explain.history import History
from emulator.explain.obstacles import Obstacles
from emulator.explain.wording import named
from emulator.world.world import World

_ORDER = {cause: rank for rank, cause in enumerate(CAUSES)}


@attrs.frozen
class Miss:
    lead: Cause
    at: int | None  # where the message stopped: this node, or one that it lies behind; None if it had no way
    hops: int = 0  # from there
    others: tuple[Cause, ...] = ()  # the node's other leads


def find_misses(
    history: History, contacts: Iterable[Contact], world: World, obstacles: Obstacles, finder: CauseFinder
) -> dict[int, Miss]:
    """In node order."""
    missed = [node for node in range(len(world.ids)) if node not in history.holds]
    source = named(world.ids[history.source])
    if not history.holds:
        text = f"The source, {source}, was down in slot {history.start}, so the broadcast never started."
        return dict.fromkeys(missed, Miss(Cause("source_down", text, history.source, history.start), None))
    found = (
        _spread(history, _own_leads(contacts, obstacles, finder), world, obstacles, finder) if missed else {}
    )
    text = f"No chain of links leads there from the source, {source}."
    if world.moves:
        text = (
            f"No chain of links led there from the source, {source}, when the broadcast started, "
            "and no transmission came within range."
        )
    return {node: found.get(node) or _pathless(history, node, text, world) for node in missed}


def _own_leads(
    contacts: Iterable[Contact], obstacles: Obstacles, finder: CauseFinder
) -> dict[int, list[tuple[bool, Cause]]]:
    """For each node, the best first; and with each, whether its way was walled off."""
    leads: dict[int, list[tuple[bool, Cause]]] = defaultdict(list)
    for contact in contacts:
        walled = obstacles.throughout(contact.holder, contact.node, contact.history) is not None
        leads[contact.node] += [(walled, lead) for lead in finder.leads(contact)]
    for own in leads.values():
        own.sort(key=lambda each: (each[0], _ORDER[each[1].cause], not each[1].frame, -(each[1].slot or 0)))
    return leads


def _spread(
    history: History,
    leads: dict[int, list[tuple[bool, Cause]]],
    world: World,
    obstacles: Obstacles,
    finder: CauseFinder,
) -> dict[int, Miss]:
    """Breadth first, and through a wall only when nothing else is left."""
    hearers = world.links(world.time(history.start)).hearers
    found: dict[int, Miss] = {}
    queue: deque[int] = deque()

    def reach(node: int, lead: Cause, at: int | None, hops: int) -> None:
        if node not in found:
            rest = {each.text: each for _, each in leads.get(node, ()) if each.text != lead.text}
            found[node] = Miss(lead, at, hops, tuple(rest.values()))
            queue.append(node)

    walls = [(node, own[0][1]) for node, own in leads.items() if own[0][0]]
    seeds = [(node, own[0][1]) for node, own in leads.items() if not own[0][0]]
    while seeds or walls:
        for node, lead in seeds:
            reach(node, lead, node, 0)
        while queue:
            near = queue.popleft()
            miss = found[near]
            for node in hearers[near]:
                if node in found or node in history.holds:
                    continue
                if wall := obstacles.throughout(near, node, history):
                    walls.append((node, finder.walled(near, history.start, wall)))
                else:
                    reach(node, miss.lead, miss.at, miss.hops + 1)
        seeds, walls = walls, []
    return found


def _pathless(history: History, node: int, text: str, world: World) -> Miss:
    heard_by = () if world.moves else world.links(0).hearers[node]
    if (holder := next((each for each in heard_by if each in history.holds), None)) is not None:
        name, other = named(world.ids[node]), named(world.ids[holder])
        text += f" Its link with {other}, which had the message, carries frames only from {name}."
    return Miss(Cause("no_path", text), None)
