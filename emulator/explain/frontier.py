"""The frontier of a broadcast: each link from a node that had the message to one that never got it."""

from collections import defaultdict
from collections.abc import Collection

import attrs

from emulator.explain.drops import Drop
from emulator.explain.history import History, Hold
from emulator.runs.moments import Moment
from emulator.world.world import World


@attrs.frozen
class Gap:
    """A link that the message did not cross, from `holder` to the missed `node`."""

    history: History
    holder: int
    node: int
    in_range: Collection[Moment]  # of the times at which the holder acted, those at which the link stood

    @property
    def holds(self) -> list[Hold]:
        """The holder's."""
        return self.history.holds[self.holder]

    @property
    def drops(self) -> list[Drop]:
        """The frames about the message that were dropped between the two, in order."""
        return self.history.drops.get(self.node, {}).get(self.holder, [])

    def control_drops(self) -> list[Drop]:
        """The control frames that did not pass between the two, with those that never left, in order."""
        unsent = [
            drop
            for sender, receiver in ((self.holder, self.node), (self.node, self.holder))
            for drop in self.history.unsent.get(sender, ())
            if drop.receiver in (None, receiver) and drop.cause != "withdrawn"
        ]
        return sorted((drop for drop in self.drops + unsent if not drop.data), key=lambda drop: drop[:2])


def find_gaps(history: History, world: World) -> list[Gap]:
    """A broadcast's frontier, in the order of the missed nodes."""
    missed = set(range(len(world.ids))).difference(history.holds)
    acts = {holder: _acts(history, holder) for holder in (history.holds if missed else ())}
    if world.moves:
        in_range = _in_range(history, world, missed, acts)
    else:
        hearers = world.links(0).hearers
        in_range = {(node, each): acts[each] for each in acts for node in missed.intersection(hearers[each])}
    return [Gap(history, holder, node, in_range[node, holder]) for node, holder in sorted(in_range)]


def _acts(history: History, holder: int) -> set[Moment]:
    """The broadcast's start, and each time at which a holder got the message, decided or tried to send."""
    moments = {history.start, *(drop.at for drop in history.unsent.get(holder, ()) if drop.data)}
    for hold in history.holds[holder]:
        moments.update((hold.at, hold.decided, *hold.sent))
    return moments


def _in_range(
    history: History, world: World, missed: set[int], acts: dict[int, set[Moment]]
) -> dict[tuple[int, int], set[Moment]]:
    holders = defaultdict(list)
    for holder, moments in acts.items():
        for at in moments:
            holders[at].append(holder)
    in_range = defaultdict(set)
    for at in sorted(holders):  # movement is cheapest to follow forwards
        hearers = world.links(at.time).hearers
        for holder in holders[at]:
            for node in missed.intersection(hearers[holder]):
                in_range[node, holder].add(at)
    return in_range
