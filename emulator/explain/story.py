"""One node's part in one broadcast, in sentences."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from emulator.explain.evidence import Evidence
from emulator.explain.history import History
from emulator.explain.links import about_route
from emulator.explain.wording import capitalised, listed, named, opening, times
from emulator.runs.events import FRAME_EVENTS, WAITING, Event
from emulator.runs.lines import describe, shown
from emulator.runs.moments import Moment
from emulator.runs.stored import StoredRun
from emulator.text import counted, printable

MOST_HOPS = 12
MOST_CAUSES = 4
MOST_COVERING = 6  # transmissions that are named as having covered a node's neighbours
FIRST_STEPS, LAST_STEPS = 2, 4  # a longer story is summed up between these
MOST_SENT = 3  # transmissions that are told in full wherever they fall

_VERBS = WAITING | {"retired", "transmitted", "counted"}
_PHRASES = {"covered": "got the message again", "dropped": "failed to send", "reset": "lost the message"}


class _Step(NamedTuple):
    at: Moment
    event: Event
    poll: Event | None = None  # the count that led to it


def tell(evidence: Evidence, history: History, node: int, events: Sequence[Event]) -> list[str]:
    """A node's story. `events` are its own; those of frames, and of other broadcasts, are ignored."""
    return list(map(capitalised, _Story(evidence, history, node, events).sentences()))


class _Story:
    def __init__(self, evidence: Evidence, history: History, node: int, events: Sequence[Event]) -> None:
        self._evidence, self._history, self._node, self._run = evidence, history, node, evidence.run
        self._events = [
            e for e in events if e["broadcast"] == history.index and e["event"] not in FRAME_EVENTS
        ]
        self._words = evidence.words
        self._name, self._names, self._at = self._words.name, self._words.names, self._words.at

    def sentences(self) -> Iterator[str]:
        if self._node in self._history.holds:
            yield from self._arrival()
            if self._node in self._history.late:
                yield self._evidence.misses(self._history)[self._node].cause.text
            yield from self._actions()
            yield from self._abandoned_wait()
            yield from self._why_no_transmission()
        else:
            yield from self._missed()

    def _missed(self) -> Iterator[str]:
        miss, name = self._evidence.misses(self._history)[self._node], self._name(self._node)
        yield f"{name} never got the message. The cause: {miss.cause.heading}."
        if miss.hops and miss.stopped_at is not None:
            ahead = self._name(miss.stopped_at)
            yield f"It lies {counted(miss.hops, 'hop')} behind {ahead}, which was missed too."
        yield miss.cause.text
        told, rest = Counter([miss.cause.kind]), Counter[str]()
        for cause in miss.others:
            if told[cause.kind] < 2 and told.total() < MOST_CAUSES:
                told[cause.kind] += 1
                yield cause.text
            else:
                rest[cause.heading] += 1
        if rest:
            causes = "; ".join(f"{cause} ({times(count)})" for cause, count in rest.items())
            yield f"At its other neighbours: {causes}."
        if own := [each for each in self._events if each["event"] != "started"]:
            when = opening(self._at(self._run.moment(own[-1])))
            yield f"{when}, {name} itself logged {describe(own[-1], self._run)}."

    def _arrival(self) -> Iterator[str]:
        name, route, label = self._name(self._node), self._history.route(self._node), self._words.label
        if len(route) == 1:
            yield f"{name} is the source, and started the broadcast {self._at(self._history.start)}."
            return
        (source, _), *hops = route
        sender, arrived = route[-2][0], route[-1][1]
        got = f"{name} got the message {self._at(arrived)}"
        if len(hops) == 1:
            yield f"{got}, straight from the source, {self._name(source)}."
        else:
            chain = [f"{label(node)} ({self._words.time(at)})" for node, at in hops]
            if len(hops) > MOST_HOPS + 1:
                chain[MOST_HOPS // 2 : -MOST_HOPS // 2] = [f"{len(hops) - MOST_HOPS:,} more"]
            way = " -> ".join([label(source), *chain])
            yield f"{got} from {self._name(sender)}, in {len(hops):,} hops: {way}."
        if links := about_route(self._evidence.world, self._words, [node for node, _ in route]):
            yield links
        if self._run.physical and not self._in_range(sender, arrived):
            beyond = "beyond" if self._run.scenario.radio.fading else "just beyond"
            yield f"It is {beyond} the range of {self._name(sender)}, where a frame arrives only by luck."

    def _in_range(self, sender: int, arrived: Moment) -> bool:
        sent = max(at for hold in self._history.holds[sender] for at in hold.sent if at < arrived)
        return self._node in self._evidence.world.links(sent.time).hearers[sender]

    def _actions(self) -> Iterator[str]:
        steps = self._steps()
        places = range(len(steps))
        sent = [n for n in places if steps[n].event["event"] == "transmitted"]
        told = {*places[:FIRST_STEPS], *places[-LAST_STEPS:], *sent[:MOST_SENT]}
        for in_full, group in groupby(places, told.__contains__):
            stretch = [steps[n] for n in group]
            yield from map(self._step, stretch) if in_full or len(stretch) < 2 else [self._summed_up(stretch)]

    def _steps(self) -> list[_Step]:
        """What it did after it was first covered, and the crashes in which it lost the message."""
        history, moment = self._history, self._run.moment
        arrival = next((n for n, e in enumerate(self._events) if e["event"] in ("started", "covered")), 0)
        steps = [
            _Step(hold.lost, {"event": "reset"})
            for hold in history.holds[self._node]
            if hold.lost and hold.lost.slot <= max(history.end.slot + 1, hold.due.slot if hold.due else 0)
        ]
        count = None
        for event in self._events[arrival + 1 :]:
            if count and (moment(event) != moment(count) or event["event"] == "counted"):
                steps.append(_Step(moment(count), count))
                count = None
            if event["event"] == "counted":
                count = event
            else:
                steps.append(_Step(moment(event), event, count))
                count = None
        steps += [_Step(moment(count), count)] if count else []
        for drop in history.unsent.get(self._node, ()):
            if drop.data and drop.cause != "withdrawn":
                steps.append(_Step(drop.at, {"event": "dropped", "why": self._evidence.why(drop, "frame")}))
        return sorted(steps, key=lambda step: step.at)  # stable, and a fault comes first at its moment

    def _step(self, step: _Step) -> str:
        at, event, count = step
        name, when, run = event["event"], opening(self._at(at)), self._run
        if name == "reset":
            verb = "crashed" if self._evidence.faults.since(at, self._node) else "restarted"
            return f"{when} it {verb}, and lost the message."
        if name == "dropped":
            return f"{when} {event['why']}."
        if name == "covered":
            return f"{when} it got the message again, from {self._name(run.ranks[event['by']])}."
        action = describe(event, run) if name in _VERBS else f"logged {describe(event, run)}"
        if count and run.declared.poll_frames and "threshold" in count and name in _VERBS:
            action = _after_poll(run, event, count)
        elif count:
            action = f"{describe(count, run)}, and {action}"
        if name != "transmitted":
            return f"{when} it {action}."
        gained = self._history.first_covered.get((self._node, at))
        return f"{when} it {action}. That covered {self._names(gained) if gained else 'nobody new'}."

    def _summed_up(self, steps: Sequence[_Step]) -> str:
        counts = Counter(step.event["event"] for step in steps)
        actions = {
            name: f"{name if name in _VERBS else _PHRASES.get(name, f'logged {name}')} {times(count)}"
            for name, count in counts.items()
        }
        rivals = [shown(e["to"]) for _, e, _ in steps if e["event"] == "yielded" and "to" in e]
        if rivals:
            actions["yielded"] += f" (to {listed(map(self._run.label, dict.fromkeys(rivals)))})"
        first, last = self._words.time(steps[0].at), self._words.time(steps[-1].at).removeprefix("slot ")
        return f"From {first} to {last} it {listed(actions.values())}."

    def _abandoned_wait(self) -> Iterator[str]:
        """An ending for a story whose protocol dropped its last wait without logging it."""
        history, hold = self._history, self._history.holds[self._node][-1]
        failed = any(drop.at >= hold.decided for drop in history.unsent.get(self._node, ()))
        waiting = bool(self._events) and self._events[-1]["event"] in WAITING
        if waiting and hold.due and not (history.cut_short or hold.lost or failed):
            yield "No transmission followed that wait, and it logged no reason."

    def _why_no_transmission(self) -> Iterator[str]:
        """For a node that never transmitted: who covered its neighbours, and which of them were missed."""
        history, holds = self._history, self._history.holds[self._node]
        if any(hold.sent for hold in holds):
            return
        hold, end = holds[-1], history.end
        failed = any(drop.data and drop.cause != "withdrawn" for drop in history.unsent.get(self._node, ()))
        if history.cut_short and hold.lost is None and ((hold.due and hold.due > end) or hold.at == end):
            yield f"It had yet to act when limits.slots cut the run short, after {self._words.time(end)}."
        elif hold.last is None and hold.lost is None and len(self._events) == 1 and not failed:
            yield "It logged no decision."
        polled = (each.get("peers") for each in self._events if each["event"] == "counted")
        names = [shown(peer) for peers in polled if isinstance(peers, list) for peer in peers]
        nodes = [self._run.ranks[name] for name in dict.fromkeys(names) if name in self._run.ranks]
        whom, world = "the neighbours that it had counted", self._evidence.world
        neighbours = world.links(holds[0].at.time).hearers[self._node]
        missed = sorted({node for node in (*nodes, *neighbours) if node not in history.holds})
        if not nodes:
            nodes = [node for node in neighbours if node in history.holds]
            whom = f"its neighbours {self._at(holds[0].at)}" if world.moves else "its neighbours"
        unheard = [node for node in nodes if self._uncovered_at_last_poll(node)]
        failed = failed or bool(hold.last and hold.last.queue_full)
        interrupted = failed or history.cut_short or any(each.lost and not each.retired for each in holds)
        verdict = "It never transmitted." if missed or unheard or interrupted else "It never had to transmit."
        served = self._who_covered(
            [node for node in nodes if node in history.holds and node != history.source]
        )
        yield (
            f"{verdict} Others covered {'some of ' if missed else ''}{whom}: {served}." if served else verdict
        )
        if unheard:
            yield f"Its last poll brought no answer from {self._names(unheard)}, still uncovered at the time."
        if missed:
            yield f"Of its neighbours, {self._names(missed)} never got the message."

    def _uncovered_at_last_poll(self, node: int) -> bool:
        own, holds = self._history.holds[self._node][-1], self._history.holds.get(node)
        polled = bool(self._run.declared.poll_frames) and own.retired
        return polled and (not holds or holds[0].at >= own.decided)

    def _who_covered(self, nodes: list[int]) -> str:
        groups = defaultdict(list)
        for node in nodes:
            first = self._history.holds[node][0]
            assert first.by is not None
            groups[first.at, first.by].append(node)
        parts = [
            f"{self._names(group, 4)} by {self._name(by)} {self._at(at)}"
            for (at, by), group in sorted(groups.items())
        ]
        more = len(parts) - MOST_COVERING
        return "; ".join(parts if more < 2 else [*parts[:-more], f"the rest by {more:,} more transmissions"])


def _after_poll(run: StoredRun, event: Event, count: Event) -> str:
    """The decision of a scheme that polls and has thresholds, with the count that it follows from."""
    peers, threshold, slot = count.get("peers"), shown(event.get("threshold")), shown(event.get("for_slot"))
    if event["event"] == "retired" and not peers:
        return "polled, heard no uncovered neighbour, and retired"
    if not isinstance(peers, list) or not peers or "threshold" not in event:
        return f"{describe(count, run)}, and {describe(event, run)}"
    found = f"counted {counted(len(peers), 'uncovered neighbour')}"
    if len(peers) < 6:
        found += f" ({listed(run.label(shown(peer)) for peer in peers)})"
    match event["event"]:
        case "scheduled":
            return f"{found} and scheduled itself for slot {slot}, whose threshold is {threshold}"
        case "rescheduled":
            short = f"short of the threshold of {shown(count.get('threshold'))}"
            return f"{found}, {short}, and rescheduled for slot {slot}, whose threshold is {threshold}"
        case "yielded":
            own, rival = shown(event.get("claim")), shown(event.get("rival"))
            tie = f"also claimed {own}, and is earlier in node order"
            claims = tie if own == rival else f"claimed {rival} to its {own}"
            other = named(run.label(shown(event.get("to"))))
            return printable(f"{found} but yielded until slot {slot} to {other}, which {claims}")
    return f"{found}, which met the slot's threshold of {threshold}, so it transmitted"
