"""A frame that the radio dropped, and the radio's cause for it in words."""

from typing import NamedTuple

from emulator.explain.faults import Faults
from emulator.explain.wording import Wording, listed
from emulator.radio.causes import CAUSES
from emulator.runs.events import Event
from emulator.runs.moments import Moment, seconds
from emulator.runs.stored import StoredRun
from emulator.text import counted
from emulator.world.clocks import nanoseconds
from emulator.world.world import World


class Drop(NamedTuple):
    """A `dropped` event. Nodes are ranks."""

    at: Moment
    step: int
    start: float  # of the frame, in seconds
    sender: int
    receiver: int | None  # for a frame that never left, its addressee if it had one
    frame: str  # its class
    data: bool
    unsent: bool
    cause: str
    peers: tuple[int, ...]  # the senders of the frames that interfered, the strongest first
    margin: float | None  # dB by which the first of those was stronger
    snr: float | None

    @classmethod
    def of(cls, run: StoredRun, event: Event) -> "Drop":
        """Read a drop from its event in the log."""
        ranks, unsent, at = run.ranks, bool(event.get("unsent")), run.moment(event)
        return cls(
            at,
            event.get("step", 0),
            event.get("start", at.time),
            ranks[event["by"]],
            ranks.get(str(event.get("to", ""))) if unsent else ranks[event["node"]],
            event["frame"],
            bool(event.get("data")),
            unsent,
            event["cause"],
            tuple(ranks[peer] for peer in event.get("peers", ())),
            event.get("margin"),
            event.get("snr"),
        )


class DropWords:
    """Describes why a frame was dropped, from the cause and figures that the radio recorded."""

    def __init__(self, words: Wording, world: World, faults: Faults) -> None:
        self._words, self._world, self._faults = words, world, faults

    def why(self, drop: Drop, frame: str) -> str:
        """A clause that says why a frame was dropped. `frame` is "frame", or such as "CReq from node a"."""
        if drop.unsent or drop.receiver is None:
            return f"the {frame} never went on the air: {CAUSES.get(drop.cause, drop.cause)}"
        sender, receiver = self._words.name(drop.sender), self._words.name(drop.receiver)
        consequence = "" if drop.data else f", so the {frame} was dropped"
        match drop.cause:
            case "down" | "cut":
                return self.fault(drop.cause, drop.sender, drop.receiver, drop.at) + consequence
            case "desync":
                return self._clocks(drop.sender, drop.receiver, drop) + consequence
            case "range":
                return f"the {frame} did not reach {receiver}, which cannot hear it"
            case "sending":
                return f"{receiver} was itself sending, and could not hear the {frame}"
            case "truncated":
                return f"{sender} crashed in the middle of the {frame}"
            case "collision":
                verb = "was drowned by" if (drop.margin or 0) >= 0.05 else "collided with"
                return f"at {receiver} the {frame} {verb} {self._others(drop)}"
            case "locked":
                return f"{receiver} missed the {frame}, as it was already receiving {self._others(drop)}"
            case "weak":
                snr = "" if drop.snr is None else f", at an SNR of {drop.snr:.1f} dB"
                return f"the {frame} was too weak for {receiver} to decode{snr}"
            case "faded":
                snr = "" if drop.snr is None else f", to an SNR of {drop.snr:.1f} dB"
                return f"at {receiver} the {frame} faded below the floor{snr}"
            case "asleep":
                return f"the radio of {receiver} was off, and missed the {frame}"
            case "link":
                ratios = self._world.links(max(drop.at.time, 0)).ratios.get(drop.sender, {})
                ratio = ratios.get(drop.receiver, 1)
                return f"{receiver} lost the {frame} to the link's delivery ratio of {ratio:g}"
            case "table":
                return f"{receiver} dropped the {frame}, as its table of recent broadcasts was full"
            case "loss":
                return f"{receiver} lost the {frame} to random loss"
            case "burst":
                return f"{receiver} lost the {frame} to a burst of loss"
        return f"the {frame} did not reach {receiver}: {CAUSES.get(drop.cause, drop.cause)}"

    def fault(self, cause: str, sender: int, receiver: int, at: Moment) -> str:
        """A clause that says that a receiver was "down" or a link "cut", and since when."""
        name = self._words.name
        if cause == "down" and (entry := self._faults.entering(at, receiver)):
            return f"{name(receiver)} had not yet entered the trace, which it does at {seconds(entry)}"
        if cause == "down":
            text, since = f"{name(receiver)} was down", self._faults.since(at, receiver)
        else:
            text = f"the link from {name(sender)} to {name(receiver)} was cut"
            since = self._faults.since(at, sender, receiver)
        return f"{text} (since {self._words.time(since)})" if since else text

    def _clocks(self, a: int, b: int, drop: Drop) -> str:
        clocks, name = self._world.clocks, self._words.name
        start = nanoseconds(drop.start)
        gap = abs(clocks.error(a, start) - clocks.error(b, start))
        figures = f"{gap / 1e6:g} ms in slot {drop.at.slot}, against {clocks.guard / 1e6:g} ms"
        return f"the clocks of {name(a)} and {name(b)} differed by more than the guard time ({figures})"

    def _others(self, drop: Drop) -> str:
        """The interfering frames, as in "one from node c, 3 dB stronger"."""
        if not drop.peers:
            return "another frame"
        senders = [self._words.name(peer) + (" itself" if peer == drop.sender else "") for peer in drop.peers]
        if drop.margin is None:
            return f"{'others' if len(senders) > 1 else 'one'} from {listed(dict.fromkeys(senders))}"
        size = f"{round(abs(drop.margin), 1):g}"
        strength = f"{size} dB {'stronger' if drop.margin > 0 else 'weaker'}"
        text = f"one from {senders[0]}, {'just as strong' if size == '0' else strength}"
        return f"{text}, and {counted(len(senders) - 1, 'other')}" if len(senders) > 1 else text
