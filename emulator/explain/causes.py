"""Why one node that had the message did not pass it to one neighbour.

Every sentence here states a fact of the log or of the scenario. A cause is named only where those facts
imply it; otherwise the lead is `silent`, or is not `settled`.
"""

import attrs

from emulator.explain.frontier import Contact
from emulator.explain.obstacles import Obstacle, Obstacles
from emulator.explain.wording import capitalised, in_slots, listed, named, times
from emulator.protocols.ntss import Ntss
from emulator.protocols.vote import Vote
from emulator.runs.events import Event
from emulator.runs.stored import StoredRun
from emulator.text import counted, printable
from emulator.world.world import World

CAUSES = {
    "source_down": "the source was down",
    "no_path": "no path from the source",
    "limit": "the run was cut short",
    "loss": "a data frame was lost",
    "collision": "a data frame collided",
    "sending": "a data frame came while the receiver was sending",
    "poll": "a neighbour's poll failed",
    "crash": "a crash",
    "cut": "a cut link",
    "clocks": "clocks too far apart",
    "one_way": "a one-way link",
    "movement": "movement",
    "declined": "a neighbour chose not to relay",
    "silent": "a neighbour did not relay, and logged no reason",
}
"""Of several leads, the one that is first here is given as the cause."""

_CAUSE_OF_DROP = {
    "down": "crash",
    "cut": "cut",
    "desync": "clocks",
    "collision": "collision",
    "sending": "sending",
}
_CHANCES = {"loss": "random loss", "link": "the link's delivery ratio", "burst": "a burst of loss"}


@attrs.frozen
class Cause:
    cause: str
    text: str = attrs.field(converter=capitalised)
    peer: int | None = None  # the neighbour that it concerns
    slot: int | None = None
    frame: str | None = None  # "data", or the kind of control frame that was dropped
    dropped: str | None = None  # the cause that a log of frames gives
    settled: bool = True  # unless a log of frames would say more


def polls(run: StoredRun) -> bool:
    """Whether a node retires just when its CReq draws no CRep."""
    return issubclass(run.scenario.protocol.cls or object, Ntss)


class CauseFinder:
    def __init__(self, run: StoredRun, world: World, obstacles: Obstacles) -> None:
        self._run, self._world, self._obstacles = run, world, obstacles
        self._on_demand = run.scenario.protocol.cls is Vote  # a holder waits to be asked, unless it retired
        self._can_drop = obstacles.can_drop_control()
        self.has_frames = False  # whether the contacts hold what a log of frames says

    def leads(self, contact: Contact) -> list[Cause]:
        attempts = [slot for hold in contact.holds for slot in hold.sent if slot in contact.in_range]
        wall = self._obstacles.throughout(contact.holder, contact.node, contact.history)
        if wall and not attempts:
            return [self.walled(contact.holder, contact.history.start, wall)]
        tried = self._attempts(contact, attempts) if attempts else None
        stopped = None if wall else self._stopped(contact)
        return [lead for lead in (tried, stopped) if lead] or [self._untried(contact)]

    def walled(self, peer: int, slot: int, wall: Obstacle) -> Cause:
        text = f"From the start of the broadcast to its end, {wall.text}."
        return Cause(_CAUSE_OF_DROP[wall.dropped], text, peer, slot)

    def _name(self, node: int) -> str:
        return named(self._run.ids[node])

    # The holder transmitted, and the node was in range.

    def _attempts(self, contact: Contact, slots: list[int]) -> Cause:
        holder, node, slot = self._name(contact.holder), self._name(contact.node), slots[-1]
        dropped, why = self._fate(contact, slot)
        text = f"{holder} transmitted in slot {slot}, but {why}."
        if len(slots) > 1:
            text += f" It had also failed to reach {node} {in_slots(slots[:-1])}."
        cause = _CAUSE_OF_DROP.get(dropped or "", "loss")
        return Cause(cause, text, contact.holder, slot, "data", dropped, settled=dropped is not None)

    def _fate(self, contact: Contact, slot: int) -> tuple[str | None, str]:
        holder, node = contact.holder, contact.node
        if obstacle := self._obstacles.at(holder, node, slot):
            return obstacle
        if others := self._obstacles.interferers(holder, node, slot):
            dropped = "sending" if others == [node] else "collision"
            return dropped, self._drop_words("frame", holder, node, dropped, others)
        chances = self._obstacles.chances(holder, node)
        if self.has_frames:
            chances = [each for each in chances if each == contact.data.get(slot, {}).get("cause")]
        if not chances:
            names = f"{self._name(holder)} in slot {slot} reached {self._name(node)}"
            raise self._run.misfit(f"by the scenario, the frame from {names}, but not by the log")
        if len(chances) == 1:
            return chances[0], self._drop_words("frame", holder, node, chances[0], [])
        return (
            None,
            f"{self._name(node)} lost the frame, to {' or '.join(map(_CHANCES.__getitem__, chances))}",
        )

    def _drop_words(self, frame: str, sender: int, receiver: int, dropped: str, others: list[int]) -> str:
        name = self._name(receiver)
        if dropped == "sending":
            return f"{name} was itself sending, and could not hear the {frame}"
        if dropped == "collision":
            rivals = [self._name(each) + " itself" * (each == sender) for each in dict.fromkeys(others)]
            number = "one" if len(others) == 1 else "others"
            return f"at {name} the {frame} collided with {number} from {listed(rivals)}"
        return f"{name} lost the {frame} to {_CHANCES[dropped]}"

    # The holder was not finished.

    def _stopped(self, contact: Contact) -> Cause | None:
        hold, history, holder = contact.holds[-1], contact.history, self._name(contact.holder)
        if hold.lost is None and not history.cut_short:
            return None
        stop = history.end + 1 if hold.lost is None else hold.lost
        if stop <= hold.slot + 1 and not hold.sent and not hold.last:
            state = f"had only got the message in slot {hold.slot}"
        elif hold.due >= stop:
            state = "was still waiting" + (f" for slot {hold.due}" if isinstance(hold.due, int) else "")
        elif self._on_demand and not hold.retired and stop <= history.end + 1:
            state = f"had held the message since slot {hold.slot}"
        else:
            return None
        if hold.lost is None:
            text = f"{holder} {state} when limits.slots cut the run short, after slot {history.end}."
            return Cause("limit", text, contact.holder, history.end)
        return Cause("crash", f"{holder} {state} when it crashed in slot {stop}.", contact.holder, stop)

    # The holder never transmitted with the node in range.

    def _untried(self, contact: Contact) -> Cause:
        hold, holder = contact.holds[-1], self._name(contact.holder)
        sent = [slot for each in contact.holds for slot in each.sent]
        if hold.sent:
            return self._moved(contact, hold.sent[-1], f"transmitted {in_slots(sent)}")
        if hold.decided not in contact.in_range:
            deed = "got the message" if not hold.last else "retired" if hold.retired else "last decided"
            return self._moved(contact, hold.decided, f"{deed} in slot {hold.decided}")
        if lead := self._failed_poll(contact) or self._failed_vote(contact):
            return lead
        last, cause = hold.last, "declined"
        if last and (hold.retired or (last.reason and hold.due <= last.slot)):
            said = f': "{printable(last.reason)}"' if last.reason else ", and gave no reason"
            verb = "retired" if hold.retired else f"last logged {printable(last.event)}"
            text = f"{holder} did not relay. It {verb} in slot {last.slot}{said}."
        else:
            cause = "silent"
            text = (
                f"{holder} got the message in slot {hold.slot}, but did not relay it, and logged no reason."
            )
        text = " ".join([text, *self._circumstances(contact)])
        return Cause(cause, text, contact.holder, hold.decided, settled=self.has_frames or not self._can_drop)

    def _moved(self, contact: Contact, slot: int, deed: str) -> Cause:
        holder, node = self._name(contact.holder), self._name(contact.node)
        near = min(contact.in_range, key=lambda each: abs(each - slot))
        text = f"{node} was in range of {holder} in slot {near}, but not when {holder} {deed}."
        return Cause("movement", text, contact.holder, slot)

    def _failed_poll(self, contact: Contact) -> Cause | None:
        hold, holder, node = contact.holds[-1], contact.holder, contact.node
        if not hold.retired:
            return None
        slot = hold.decided
        opening = f"{self._name(holder)} polled in slot {slot}, heard no answer and retired"
        if polls(self._run):
            if obstacle := self._obstacles.at(holder, node, slot) or self._obstacles.at(node, holder, slot):
                return Cause(
                    _CAUSE_OF_DROP[obstacle.dropped], f"{opening}, because {obstacle.text}.", holder, slot
                )
            if self._one_way(contact):
                return Cause("one_way", f"{opening}, because {self._one_way(contact)}.", holder, slot)
            if not self.has_frames:
                text = f"{opening}: either its CReq or the CRep from {self._name(node)} was dropped."
                return Cause("poll", text, holder, slot, settled=False)
        found = [contact.control.get(key) for key in ((holder, "CReq"), (node, "CRep"))]
        drops = [each[1] for each in found if each and each[1]["slot"] == slot]
        return self._dropped(contact, opening, drops) if drops else None

    def _failed_vote(self, contact: Contact) -> Cause | None:
        if not self._on_demand or contact.holds[-1].retired:
            return None
        opening = f"{self._name(contact.holder)} relays only when it is voted for, and did not relay"
        if one_way := self._one_way(contact):
            return Cause("one_way", f"{opening}: {one_way}.", contact.holder, contact.holds[-1].decided)
        if not contact.control:
            return None
        count = sum(count for count, _ in contact.control.values())
        opening += (
            f". Of the control frames between it and {self._name(contact.node)}, {count:,} did not arrive"
        )
        return self._dropped(
            contact, opening, [last for _, last in contact.control.values()], ". The last was"
        )

    def _dropped(self, contact: Contact, opening: str, drops: list[Event], joint: str = "") -> Cause:
        """The lead that the last of some dropped control frames gives."""
        drop = max(drops, key=lambda each: (each["slot"], each.get("step", 0)))
        slot, dropped, frame = drop["slot"], drop["cause"], printable(drop["frame"])
        sender, receiver = self._run.ranks[drop["by"]], self._run.ranks[drop["node"]]
        what, cause = f"{frame} from {self._name(sender)}", "poll"
        if obstacle := self._obstacles.at(sender, receiver, slot):
            cause, why = _CAUSE_OF_DROP[obstacle.dropped], f"the {what} was dropped, as {obstacle.text}"
        elif dropped in _CHANCES or dropped == "sending" or (dropped == "collision" and self._peers(drop)):
            why = self._drop_words(what, sender, receiver, dropped, self._peers(drop))
        else:
            cause, why = "one_way", f"the {what} did not reach {self._name(receiver)}, which cannot hear it"
        text = f"{opening}{joint} in slot {slot}: {why}." if joint else f"{opening}, because {why}."
        return Cause(cause, text, contact.holder, slot, drop["frame"], dropped)

    def _peers(self, drop: Event) -> list[int]:
        peers = drop.get("peers")
        names = map(str, peers if isinstance(peers, list) else ())
        return [self._run.ranks[name] for name in names if name in self._run.ranks]

    def _one_way(self, contact: Contact) -> str | None:
        """Links that come from positions always go both ways."""
        if self._world.moves or contact.holder in self._world.links(0).hearers[contact.node]:
            return None
        return f"the link is one way, and {self._name(contact.holder)} cannot hear {self._name(contact.node)}"

    def _circumstances(self, contact: Contact) -> list[str]:
        """Facts that may bear on a choice. Whether they did is for the protocol to say."""
        hold, history, facts = contact.holds[-1], contact.history, []
        holder, node = self._name(contact.holder), self._name(contact.node)
        if not hold.retired and hold.lost is not None:
            facts.append(f"It crashed in slot {hold.lost}.")
        elif not hold.retired and history.cut_short:
            facts.append(f"The run was cut short after slot {history.end}.")
        if len(contact.holds) > 1:
            facts.append(f"It had lost the message {times(len(contact.holds) - 1)} before, in a restart.")
        if history.start not in contact.in_range:
            facts.append(f"When the broadcast started, {node} was not yet in range of {holder}.")
        if self._run.summary["control_frames"] and (one_way := self._one_way(contact)):
            facts.append(f"Also, {one_way}.")
        lost = [
            f"{counted(count, frame + ' frame')} from {self._name(sender)} "
            f"({'the last ' * (count > 1)}in slot {last['slot']}: {last['cause']})"
            for (sender, frame), (count, last) in sorted(contact.control.items())
        ]
        if lost:
            facts.append(f"Dropped between the two: {listed(lost, 3)}.")
        return facts
