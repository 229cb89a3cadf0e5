"""What is sure to stop a frame between two nodes in range. It follows from the log and the scenario alone."""

from collections import defaultdict
from typing import NamedTuple

from emulator.explain.history import Faults, History
from emulator.explain.wording import named
from emulator.runs.stored import StoredRun
from emulator.world.world import World


class Obstacle(NamedTuple):
    dropped: str  # the cause that a log of frames gives
    text: str


class Obstacles:
    def __init__(self, run: StoredRun, world: World, faults: Faults) -> None:
        self._run, self._world, self._faults = run, world, faults
        self._senders: dict[int, list[int]] = defaultdict(list)  # of data, by slot, in any broadcast
        self._arrivals: dict[int, dict[int, list[int]]] = {}  # by slot and receiver, the senders heard
        for result in run.summary["broadcasts"] if world.radio.collisions else ():
            for each in result["transmitters"]:
                self._senders[result["start_slot"] + each["slot"]].append(run.ranks[each["node"]])

    def at(self, sender: int, receiver: int, slot: int) -> Obstacle | None:
        """In the order in which the channel blames them."""
        return (
            self._down(receiver, slot)
            or self._cut(sender, receiver, slot)
            or self._apart(sender, receiver, slot)
        )

    def throughout(self, sender: int, receiver: int, history: History) -> Obstacle | None:
        """One that stood from the broadcast's start to its end."""
        if self._faults.throughout(history, receiver):
            return self._down(receiver, history.start)
        if self._faults.throughout(history, sender, receiver):
            return self._cut(sender, receiver, history.start)
        if apart := self._apart(sender, receiver, history.start):
            # Between resyncs the gap is linear in time, so its two ends decide.
            slots = (
                range(history.start, history.end + 1) if self._run.scenario.clock.resync else [history.end]
            )
            sign = 1 if self._gap(sender, receiver, history.start) > 0 else -1
            if all(sign * self._gap(sender, receiver, slot) > self._world.clocks.guard for slot in slots):
                return apart
        return None

    def interferers(self, sender: int, receiver: int, slot: int) -> list[int]:
        """The senders of the other data frames that reached a node in a slot; itself, if it was sending."""
        senders = self._senders.get(slot, [])
        if receiver in senders or len(senders) < 2:
            return [receiver] * (receiver in senders)
        if slot not in self._arrivals:
            hearers = self._world.links(self._world.time(slot)).hearers
            arrivals = self._arrivals[slot] = defaultdict(list)
            for each in sorted(senders):
                for node in hearers[each]:
                    if self._faults.since(slot, each, node) is None:
                        arrivals[node].append(each)
        others = list(self._arrivals[slot][receiver])
        if sender in others:  # once: it may have sent two messages
            others.remove(sender)
        return others

    def chances(self, sender: int, receiver: int) -> list[str]:
        """The kinds of random loss that can strike data on a link."""
        radio, ratios = self._world.radio, self._world.links(0).ratios if not self._world.moves else {}
        kinds = {"loss": radio.loss, "link": receiver in ratios.get(sender, ()), "burst": radio.burst}
        return [kind for kind, possible in kinds.items() if possible]

    def can_drop_control(self) -> bool:
        world, radio = self._world, self._world.radio
        loss = radio.loss_of(data=False)
        hazards = loss, radio.burst, radio.collisions, world.clocks.can_desync, self._faults.changes
        return bool(self._run.summary["control_frames"]) and (
            any(hazards) or (not world.moves and bool(world.links(0).ratios))
        )

    def _name(self, node: int) -> str:
        return named(self._run.ids[node])

    def _down(self, node: int, slot: int) -> Obstacle | None:
        since = self._faults.since(slot, node)
        return (
            None if since is None else Obstacle("down", f"{self._name(node)} was down (since slot {since})")
        )

    def _cut(self, sender: int, receiver: int, slot: int) -> Obstacle | None:
        since = self._faults.since(slot, sender, receiver)
        if since is None:
            return None
        return Obstacle(
            "cut",
            f"the link from {self._name(sender)} to {self._name(receiver)} was cut (since slot {since})",
        )

    def _gap(self, a: int, b: int, slot: int) -> int:
        return self._world.clocks.error(a, slot) - self._world.clocks.error(b, slot)

    def _apart(self, a: int, b: int, slot: int) -> Obstacle | None:
        clocks = self._world.clocks
        if not clocks.can_desync or (gap := abs(self._gap(a, b, slot))) <= clocks.guard:
            return None
        text = f"the clocks of {self._name(a)} and {self._name(b)} differed by more than the guard time"
        return Obstacle(
            "desync", f"{text} ({gap / 1e6:g} ms in slot {slot}, against {clocks.guard / 1e6:g} ms)"
        )
