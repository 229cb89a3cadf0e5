"""Why one node that had the message did not pass it to one neighbour.

Every sentence here states a fact of the log or of the scenario. Why a frame was lost is what the radio
recorded, and how a protocol works is what it declared.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import attrs

from emulator.explain.drops import Drop, DropWords
from emulator.explain.faults import Faults
from emulator.explain.frontier import Gap
from emulator.explain.history import UNSTATED, History
from emulator.explain.wording import Wording, capitalised, listed, times
from emulator.runs.lines import shown
from emulator.runs.moments import Moment
from emulator.runs.stored import StoredRun
from emulator.text import counted, printable
from emulator.world.world import World

CAUSES = {
    "source_down": "the source was down",
    "no_path": "no path from the source",
    "limit": "the run was cut short",
    "loss": "a data frame was lost",
    "collision": "a data frame collided",
    "locked": "a data frame came while the receiver was receiving another",
    "sending": "a data frame came while the receiver was sending",
    "weak": "a data frame was too weak to decode",
    "faded": "a data frame faded below the floor",
    "asleep": "a data frame came while the receiver's radio was off",
    "unrecorded": "a data frame was dropped, and the log does not say why",
    "busy": "a neighbour found the channel busy, and gave up",
    "queue": "a neighbour's queue was full",
    "duty": "a neighbour's duty cycle left no room for its frame",
    "table": "a node's table of recent broadcasts was full",
    "poll": "a neighbour's poll failed",
    "crash": "a crash",
    "cut": "a cut link",
    "clocks": "clocks too far apart",
    "one_way": "a one-way link",
    "movement": "movement",
    "hop_limit": "the hop limit ran out",
    "declined": "a neighbour chose not to relay",
    "silent": "a neighbour did not relay, and logged no reason",
    "deadline": "it came after the deadline",
}
"""The kinds of cause for a miss. Of several that a node has, the one that is first here is given."""

# From the radio's cause of a drop to the kind of miss: for any frame, and then for data frames.
_OF_ANY_DROP = {
    "down": "crash",
    "truncated": "crash",
    "crashed": "crash",
    "cut": "cut",
    "desync": "clocks",
    "range": "one_way",
    "ended": "limit",
}
_OF_DATA_DROP = {
    **_OF_ANY_DROP,
    **{
        cause: cause
        for cause in ("collision", "locked", "sending", "weak", "faded", "asleep", "queue", "duty", "table")
    },
    "access": "busy",
}

UpkeepDrops = Mapping[tuple[int, int], Sequence[Drop]]
"""The dropped frames that belong to no message, such as HELLOs, by sender and receiver."""


@attrs.frozen
class Cause:
    """One reason for a miss."""

    kind: str  # a key of CAUSES
    text: str = attrs.field(converter=capitalised)
    peer: int | None = None  # the neighbour that it concerns
    at: Moment | None = None
    frame: str | None = None  # "data", or the class of the control frame that was dropped
    dropped: str | None = None  # the radio's cause for that
    settled: bool = True  # False if a run with --log frames would say more
    setting: str | None = None  # of a hop limit, as in "protocol.hop_limit = 3"

    @property
    def heading(self) -> str:
        """The kind of cause in words. Causes with the same heading are counted together."""
        return CAUSES[self.kind] + (f" ({self.setting})" if self.setting else "")


class CauseFinder:
    """Finds why a message did not cross a gap: a link from a node that had it to one that never got it."""

    def __init__(self, run: StoredRun, world: World, faults: Faults, has_drops: bool) -> None:
        """`has_drops` is whether the log records dropped frames. A run folder of format 1 may not."""
        self._run, self._world, self._faults, self._has_drops = run, world, faults, has_drops
        self.words = Wording(run)
        self._name, self._at = self.words.name, self.words.at
        self._drop_words = DropWords(self.words, world, faults)
        self.upkeep: UpkeepDrops | None = None  # only a log of frames has them

    def causes(self, gap: Gap) -> list[Cause]:
        """Why the message did not cross a gap: one cause, or two."""
        blocked = self.blocked(gap.history, gap.holder, gap.node)
        data = [drop for drop in gap.drops if drop.data]
        if blocked:
            return [self._dropped_data(gap, data) if data else blocked]
        tried = self._dropped_data(gap, data) if data else self._unrecorded(gap)
        return [each for each in (tried, self._unsent(gap) or self._interrupted(gap)) if each] or [
            self._never_sent_in_range(gap)
        ]

    def blocked(self, history: History, sender: int, receiver: int) -> Cause | None:
        """A crash or a cut that blocked a link for the whole of a broadcast."""
        if not (fault := self._faults.blocking(history.start, history.end, sender, receiver)):
            return None
        fact = self._drop_words.fault(fault, sender, receiver, history.start)
        text = f"From the start of the broadcast to its end, {fact}."
        return Cause(self._kind(fault, receiver, history.start), text, sender, history.start)

    def _kind(self, dropped: str, node: int, at: Moment) -> str:
        """The kind of miss, a key of CAUSES, for the cause that the radio gave for a drop."""
        if dropped == "down" and self._faults.entering(at, node):
            return "movement"
        return _OF_DATA_DROP.get(dropped, "loss")

    # The holder tried to transmit.

    def _dropped_data(self, gap: Gap, drops: list[Drop]) -> Cause:
        sent = [at for hold in gap.holds for at in hold.sent]
        starts = [max((at for at in sent if at < drop.at), default=drop.at) for drop in drops]
        *before, start = starts if self._run.physical else [drop.at for drop in drops]
        drop = drops[-1]
        why = self._drop_words.why(drop, "frame")
        text = f"{self._name(gap.holder)} transmitted {self._at(start)}, but {why}."
        if before:
            text += f" It had also failed to reach {self._name(gap.node)} {self._at(*before)}."
        return Cause(self._kind(drop.cause, gap.node, drop.at), text, gap.holder, drop.at, "data", drop.cause)

    def _unrecorded(self, gap: Gap) -> Cause | None:
        """The cause when a frame was sent in range, but the log records neither its arrival nor its drop."""
        sent = [at for hold in gap.holds for at in hold.sent if at in gap.in_range]
        if not sent or (self._has_drops and self._world.moves):  # then the radio found it just out of range
            return None
        action = f"{self._name(gap.holder)} transmitted {self._at(*sent)}"
        text = f"{action}, but {self._name(gap.node)} did not receive it."
        return Cause("unrecorded", text, gap.holder, sent[-1], "data", settled=False)

    def _unsent(self, gap: Gap) -> Cause | None:
        for drop in reversed(gap.history.unsent.get(gap.holder, ())):
            if drop.data and drop.cause != "withdrawn" and drop.at in gap.in_range:
                why = self._drop_words.why(drop, "frame")
                text = f"{self._name(gap.holder)} tried to transmit, but {self._at(drop.at)} {why}."
                return Cause(
                    _OF_DATA_DROP.get(drop.cause, "busy"), text, gap.holder, drop.at, "data", drop.cause
                )
        return None

    # A crash, or the end of the run, stopped the holder before it had finished.

    def _interrupted(self, gap: Gap) -> Cause | None:
        hold, history, run = gap.holds[-1], gap.history, self._run
        if hold.lost is None and not history.cut_short:
            return None
        after = run.slot_start(history.end.slot + 1) if run.in_slots else history.end
        stop = hold.lost or after
        # A frame that is on the air at the limit still arrives, but wakes nobody.
        just = stop.slot <= hold.at.slot + 1 if run.in_slots else hold.at.time >= run.limit.time - 1e-9
        if just and not hold.sent and not hold.last:
            state = f"had only got the message {self._at(hold.at)}"
        elif hold.due and (hold.due.slot >= stop.slot if run.in_slots else hold.due >= stop):
            due = f"for slot {hold.due.slot}" if run.in_slots else f"until {self.words.time(hold.due)}"
            state = "was still waiting" if hold.due == UNSTATED else f"was still waiting {due}"
        elif run.declared.relays_on_request and not hold.retired and stop <= after:
            state = f"had held the message since {self.words.time(hold.at)}"
        else:
            return None
        holder = self._name(gap.holder)
        if hold.lost is None:
            return Cause("limit", f"{holder} {state} {self._cut_short()}.", gap.holder, history.end)
        return Cause("crash", f"{holder} {state} when it crashed {self._at(stop)}.", gap.holder, stop)

    def _cut_short(self) -> str:
        return f"when limits.slots cut the run short, after {self.words.time(self._run.limit)}"

    # The holder never tried to transmit while the node was in range.

    def _never_sent_in_range(self, gap: Gap) -> Cause:
        hold = gap.holds[-1]
        if hold.sent:
            sent = [at for each in gap.holds for at in each.sent]
            return self._moved(gap, hold.sent[-1], f"transmitted {self._at(*sent)}")
        unsent = [drop.at for drop in gap.history.unsent.get(gap.holder, ()) if drop.data]
        if unsent and unsent[-1] not in gap.in_range:
            return self._moved(gap, unsent[-1], f"gave up its frame {self._at(unsent[-1])}")
        if hold.decided not in gap.in_range:
            action = "got the message" if not hold.last else "retired" if hold.retired else "last decided"
            return self._moved(gap, hold.decided, f"{action} {self._at(hold.decided)}")
        if hold.last and hold.last.queue_full:
            text = f"{self._name(gap.holder)} gave up {self._at(hold.decided)}, because its queue was full."
            return Cause("queue", text, gap.holder, hold.decided)
        return self._hop_limit(gap) or self._failed_poll(gap) or self._never_asked(gap) or self._declined(gap)

    def _moved(self, gap: Gap, at: Moment, action: str) -> Cause:
        holder, node = self._name(gap.holder), self._name(gap.node)
        near = min(sorted(gap.in_range), key=lambda each: abs(each.time - at.time))
        text = f"{node} was in range of {holder} {self._at(near)}, but not when {holder} {action}."
        return Cause("movement", text, gap.holder, at)

    def _hop_limit(self, gap: Gap) -> Cause | None:
        last = gap.holds[-1].last
        if not last or not last.exhausted:
            return None
        name, parameters = last.exhausted, self._run.parameters
        known = isinstance(name, str) and name in parameters
        if known and isinstance(by_node := parameters.get("nodes"), dict):
            # Whose value ran out, the source's or the relay's, is for the protocol to know.
            own = (by_node.get(self._run.ids[node]) for node in (gap.history.source, gap.holder))
            known = not any(isinstance(each, dict) and name in each for each in own)
        setting = printable(f"protocol.{name} = {shown(parameters[str(name)])}") if known else None
        hops = counted(len(gap.history.route(gap.holder)) - 1, "hop")
        holder = self._name(gap.holder)
        limit = f"the hop limit, {setting}," if setting else "the hop limit"
        text = f"{holder} got the message after {hops}, but did not relay it: {limit} had run out."
        return Cause("hop_limit", text, gap.holder, last.at, setting=setting)

    def _failed_poll(self, gap: Gap) -> Cause | None:
        hold, frames = gap.holds[-1], self._run.declared.poll_frames
        if not frames or not hold.retired:
            return None
        action = f"{self._name(gap.holder)} polled {self._at(hold.decided)}, heard no answer and retired"
        drops = [
            drop
            for drop in gap.control_drops()
            if drop.at.slot == hold.decided.slot
            and drop.frame in (frames[:1] if drop.sender == gap.holder else frames[1:])
        ]
        if (one_way := self._one_way(gap)) and not (drops and drops[-1].cause in ("down", "cut", "desync")):
            return Cause("one_way", f"{action}, because {one_way}.", gap.holder, hold.decided)
        if drops:
            return self._dropped_control(gap, f"{action}, because", drops[-1])
        if self._has_drops:
            return None
        request, reply = map(printable, (frames[0], frames[1] if len(frames) > 1 else "reply"))
        text = f"{action}: either its {request} or the {reply} from {self._name(gap.node)} was dropped."
        return Cause("poll", text, gap.holder, hold.decided, settled=False)

    def _never_asked(self, gap: Gap) -> Cause | None:
        if not self._run.declared.relays_on_request or gap.holds[-1].retired:
            return None
        action = f"{self._name(gap.holder)} relays only when it is asked to, and did not relay"
        if one_way := self._one_way(gap):
            return Cause("one_way", f"{action}: {one_way}.", gap.holder, gap.holds[-1].decided)
        if not (drops := gap.control_drops()):
            return None
        count = f"Of the control frames between it and {self._name(gap.node)}, {len(drops):,} did not arrive"
        return self._dropped_control(
            gap, f"{action}. {count}. The last was {self._at(drops[-1].at)}:", drops[-1]
        )

    def _dropped_control(self, gap: Gap, opening: str, drop: Drop) -> Cause:
        why = self._drop_words.why(drop, f"{printable(drop.frame)} from {self._name(drop.sender)}")
        kind = self._kind(drop.cause, gap.node, drop.at) if drop.cause in _OF_ANY_DROP else "poll"
        return Cause(kind, f"{opening} {why}.", gap.holder, drop.at, drop.frame, drop.cause)

    def _one_way(self, gap: Gap) -> str | None:
        if self._world.moves or gap.holder in self._world.links(0).hearers[gap.node]:
            return None
        return f"the link is one way, and {self._name(gap.holder)} cannot hear {self._name(gap.node)}"

    def _declined(self, gap: Gap) -> Cause:
        hold, holder, run = gap.holds[-1], self._name(gap.holder), self._run
        last = hold.last
        if last and (hold.retired or (last.reason and (hold.due is None or hold.due <= last.at))):
            said = f': "{printable(last.reason)}"' if last.reason else ", and gave no reason"
            verb = "retired" if hold.retired else f"last logged {printable(last.event)}"
            kind, text = "declined", f"{holder} did not relay. It {verb} {self._at(last.at)}{said}."
        else:
            kind = "silent"
            text = (
                f"{holder} got the message {self._at(hold.at)}, but did not relay it, and logged no reason."
            )
        unseen = not self._has_drops or (run.declared.sets_up and self.upkeep is None)
        settled = not (unseen and run.summary["control_frames"])
        return Cause(
            kind, " ".join([text, *self._circumstances(gap)]), gap.holder, hold.decided, settled=settled
        )

    def _circumstances(self, gap: Gap) -> list[str]:
        """Facts that may have led the holder not to relay. They are stated as facts, not as its reasons."""
        hold, history, facts = gap.holds[-1], gap.history, []
        if not hold.retired and hold.lost is not None:
            facts.append(f"It crashed {self._at(hold.lost)}.")
        elif not hold.retired and history.cut_short:
            facts.append(f"The run was cut short after {self.words.time(history.end)}.")
        if len(gap.holds) > 1:
            facts.append(f"It had lost the message {times(len(gap.holds) - 1)} before, in a restart.")
        if history.start not in gap.in_range:
            node, holder = self._name(gap.node), self._name(gap.holder)
            facts.append(f"When the broadcast started, {node} was not yet in range of {holder}.")
        if self._run.summary["control_frames"] and (one_way := self._one_way(gap)):
            facts.append(f"Also, {one_way}.")
        groups = defaultdict(list)
        for drop in self._upkeep_before(gap) + gap.control_drops():
            groups[drop.sender, drop.frame].append(drop)
        lost = [
            f"{counted(len(drops), frame + ' frame')} from {self._name(sender)} "
            f"({'the last ' if len(drops) > 1 else ''}{self._at(drops[-1].at)}: {drops[-1].cause})"
            for (sender, frame), drops in sorted(groups.items())
        ]
        if lost:
            facts.append(f"Dropped between the two: {listed(lost, 3)}.")
        return facts

    def _upkeep_before(self, gap: Gap) -> list[Drop]:
        if not self.upkeep:
            return []
        drops = (*self.upkeep.get((gap.holder, gap.node), ()), *self.upkeep.get((gap.node, gap.holder), ()))
        return [drop for drop in drops if drop.at <= gap.holds[-1].decided]
