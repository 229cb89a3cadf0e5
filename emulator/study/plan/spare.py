"""Proving from the links that a relay is spare.

A relay is spare if every node that may send to it has a short detour to every node that may hear it: over
links that are sure, through other relays, and still after any one other node has failed. Silencing it then
parts no pair of nodes, and makes no single failure worse. That stays true when more are silenced in turn.
"""

from collections.abc import Collection, Iterator, Sequence

from emulator.study.plan.graph import Graph, as_bits, members

LONGEST_DETOUR = 3  # relays


class SpareRelays:
    """Finds spare relays, given the links that are `sure` and all those that are `possible`."""

    def __init__(self, sure: Graph, possible: Graph) -> None:
        self._sure = [as_bits(each) for each in sure]
        self._hearers = [as_bits(each) for each in possible]
        self._senders = [0] * len(possible)
        for node, hearers in enumerate(possible):
            for other in hearers:
                self._senders[other] |= 1 << node
        self._two_way = [
            as_bits(other for other in each if self._sure[other] >> node & 1)
            for node, each in enumerate(sure)
        ]

    def is_spare(self, node: int, relays: Collection[int], keep: int = 0) -> bool:
        """Whether a relay is spare, and each of its neighbours has `keep` other relays for neighbours."""
        others = as_bits(relays) & ~(1 << node)
        return self._leaves_enough(node, others, keep) and self._has_detours(node, others)

    def in_turn(
        self, relays: Collection[int], movable: Collection[int], keeps: Sequence[int]
    ) -> Iterator[list[int]]:
        """For each of the falling `keeps`, the `movable` relays that can all be silenced, in order.

        Each list extends the one before. Relays with few neighbours go first, since they serve fewest.
        """
        left, silenced = as_bits(relays), list[int]()
        waiting = sorted(set(movable) & set(relays), key=lambda node: (self._hearers[node].bit_count(), node))
        for keep in keeps:
            for node in list(waiting):
                if self._leaves_enough(node, others := left & ~(1 << node), keep):
                    waiting.remove(node)  # one that has no detour now will have none among fewer relays
                    if self._has_detours(node, others):
                        left = others
                        silenced.append(node)
            yield list(silenced)

    def _leaves_enough(self, node: int, relays: int, keep: int) -> bool:
        neighbours = self._hearers[node] | self._senders[node]
        if neighbours.bit_count() < 2:  # it can only repeat to a node what that node has sent
            return True
        return all((self._two_way[other] & relays).bit_count() >= keep for other in members(neighbours))

    def _has_detours(self, node: int, relays: int) -> bool:
        for sender in members(self._senders[node]):
            targets = self._hearers[node] & ~self._sure[sender] & ~(1 << sender)
            if (used := self._detours(sender, targets, relays)) is None:
                return False
            for failed in members(used):
                if self._detours(sender, targets & ~(1 << failed), relays & ~(1 << failed)) is None:
                    return False
        return True

    def _detours(self, sender: int, targets: int, relays: int) -> int | None:
        """A set of relays through which the sender reaches all the targets, or None if there is none."""
        reached = self._sure[sender] | 1 << sender
        ring = dict.fromkeys(members(self._sure[sender] & relays), 0)  # each relay, and those before it
        used = 0
        for _ in range(LONGEST_DETOUR):
            next_ring: dict[int, int] = {}
            for relay, before in ring.items():
                if not targets & ~reached:
                    return used
                new, path = self._sure[relay] & ~reached, before | 1 << relay
                reached |= new
                used |= path if new & targets else 0
                next_ring |= dict.fromkeys(members(new & relays), path)
            ring = next_ring
        return None if targets & ~reached else used
