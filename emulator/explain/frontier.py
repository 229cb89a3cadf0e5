"""The frontier of a broadcast: each pair of a node that had the message and a neighbour that never got it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import attrs

from emulator.explain.history import History, Hold
from emulator.runs.events import Event
from emulator.world.world import World


@attrs.define
class Contact:
    history: History
    holder: int
    node: int  # missed
    in_range: set[int] = attrs.field(factory=set)  # those of the holder's `moments` at which it was
    # What a log of frames shows to have been dropped between the two: the holder's data by slot, and by
    # sender and kind of control frame, the number and the last.
    data: dict[int, Event] = attrs.field(factory=dict)
    control: dict[tuple[int, str], tuple[int, Event]] = attrs.field(factory=dict)

    @property
    def holds(self) -> list[Hold]:
        return self.history.holds[self.holder]


def moments(history: History, holder: int) -> set[int]:
    return {history.start}.union(*({hold.slot, hold.decided, *hold.sent} for hold in history.holds[holder]))


def find_contacts(history: History, world: World) -> list[Contact]:
    missed = set(range(len(world.ids))).difference(history.holds)
    if not missed:
        return []
    holders = defaultdict(list)
    for holder in history.holds:
        for slot in moments(history, holder):
            holders[slot].append(holder)
    contacts: dict[tuple[int, int], Contact] = {}
    for slot in sorted(holders):  # movement is cheapest to follow forwards
        hearers = world.links(world.time(slot)).hearers
        for holder in holders[slot]:
            for node in missed.intersection(hearers[holder]):
                if (node, holder) not in contacts:
                    contacts[node, holder] = Contact(history, holder, node)
                contacts[node, holder].in_range.add(slot)
    return [contacts[pair] for pair in sorted(contacts)]


class Drops:
    """Files the `dropped` events of a log under the contacts that they concern, and forgets the rest."""

    def __init__(self, contacts: Iterable[Contact], ranks: Mapping[str, int]) -> None:
        self._ranks = ranks
        self._contacts: dict[tuple[int, int], list[Contact]] = defaultdict(list)
        for contact in contacts:
            self._contacts[contact.holder, contact.node].append(contact)
            self._contacts[contact.node, contact.holder].append(contact)

    def note(self, event: Event) -> None:
        sender, slot, broadcast = self._ranks[event["by"]], event["slot"], event["broadcast"]
        for contact in self._contacts.get((sender, self._ranks[event["node"]]), ()):
            own = broadcast == contact.history.index
            if event.get("data"):
                if own:
                    contact.data[slot] = event
            elif own or (broadcast is None and slot <= contact.holds[-1].decided):
                count, _ = contact.control.get((sender, event["frame"]), (0, None))
                contact.control[sender, event["frame"]] = count + 1, event
