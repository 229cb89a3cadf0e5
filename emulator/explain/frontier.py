"""The frontier of a broadcast: each link from a node that had the message to one that never got it."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import attrs

from emulator.explain.drops import Drop
from emulator.explain.history import History, Hold
from emulator.runs.moments import Moment
from emulator.world.signal.links import Hearers
from emulator.world.world import World


@attrs.frozen
class Gap:
    """A link that the message did not cross, from `holder` to the missed `node`."""

    history: History
    holder: int
    node: int
    in_range: Collection[Moment]  # the times at which the holder acted while the link existed

    @property
    def holds(self) -> list[Hold]:
        """The periods in which the holder had the message."""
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


@attrs.frozen
class Frontier:
    """A broadcast's gaps, in the order of the missed nodes, and the links at its start."""

    history: History
    gaps: list[Gap]
    hearers: Hearers


_InRange = dict[tuple[int, int], set[Moment]]
"""For a missed node and a holder, the times at which the holder acted with the node in range."""


def find_frontiers(histories: Sequence[History], world: World) -> list[Frontier]:
    """The frontier of each broadcast."""
    if world.moves:
        return _moving_frontiers(histories, world)
    hearers, frontiers = world.links(0).hearers, []
    for history in histories:
        in_range: _InRange = {}
        for holder in history.holds:
            if missed := [node for node in hearers[holder] if node not in history.holds]:
                in_range.update(
                    dict.fromkeys(((node, holder) for node in missed), _action_times(history, holder))
                )
        frontiers.append(_frontier(history, in_range, hearers))
    return frontiers


def _moving_frontiers(histories: Sequence[History], world: World) -> list[Frontier]:
    """The frontiers in a moving network. One pass finds them all, as movement is costly to rewind."""
    acts: dict[Moment, list[tuple[History, int | None]]] = defaultdict(list)
    for history in histories:
        acts[history.start].append((history, None))
        for holder in history.holds:
            for at in _action_times(history, holder):
                acts[at].append((history, holder))
    in_range: dict[int, _InRange] = {history.index: defaultdict(set) for history in histories}
    at_start = {}
    for at in sorted(acts):
        hearers = world.links(at.time).hearers
        for history, actor in acts[at]:
            if actor is None:
                at_start[history.index] = hearers
                continue
            for node in set(hearers[actor]).difference(history.holds):
                in_range[history.index][node, actor].add(at)
    return [_frontier(each, in_range[each.index], at_start[each.index]) for each in histories]


def _frontier(history: History, in_range: _InRange, hearers: Hearers) -> Frontier:
    gaps = [Gap(history, holder, node, in_range[node, holder]) for node, holder in sorted(in_range)]
    return Frontier(history, gaps, hearers)


def _action_times(history: History, holder: int) -> set[Moment]:
    """The broadcast's start, and each time at which a holder got the message, decided or tried to send."""
    moments = {history.start, *(drop.at for drop in history.unsent.get(holder, ()) if drop.data)}
    for hold in history.holds[holder]:
        moments.update((hold.at, hold.decided, *hold.sent))
    return moments
