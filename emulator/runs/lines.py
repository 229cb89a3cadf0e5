"""An event as a line of text. Every field is shown: in words where it is known, else as name=value."""

import orjson

from emulator.radio.causes import CAUSES
from emulator.runs.events import Event
from emulator.runs.moments import seconds
from emulator.runs.stored import StoredRun
from emulator.text import printable

COMMON = frozenset({"slot", "time", "phase", "step", "node", "broadcast", "event"})

_NODES = ("by", "to", "peer", "peers")
_WIDEST_NODE = 24


def describe(event: Event, run: StoredRun) -> str:
    """An event in words, without its time and node."""
    name, rest = event["event"], {key: value for key, value in event.items() if key not in COMMON}
    if run.format == 1 and event.get("time") not in (None, run.moment(event).time):
        rest["time"] = event["time"]  # a protocol's own field, since format 1 had no such common one
    if run.scenario.network.names:
        rest.update({key: _labelled(rest[key], run) for key in _NODES if key in rest})
    text = _runtime_words(name, rest) or _decision_words(name, rest, run)
    if rest.get("reason") is not None:
        text += f": {shown(rest.pop('reason'))}"
    if rest:
        text += f" ({', '.join(f'{key}={shown(value)}' for key, value in rest.items())})"
    return printable(text)


def shown(value: object) -> str:
    """A field's value as text."""
    if isinstance(value, str):
        return value
    if isinstance(value, list):
        return f"[{', '.join(map(shown, value))}]"
    return orjson.dumps(value).decode()


def _labelled(value: object, run: StoredRun) -> object:
    if isinstance(value, list):
        return [_labelled(each, run) for each in value]
    return run.label(value) if isinstance(value, str) else value


def _runtime_words(name: str, rest: Event) -> str | None:
    """Words for an event that the runtime logs, or None. The fields that they use are removed from `rest`."""
    match name:
        case "started":
            return (
                "was down, so its broadcast did not start" if rest.pop("down", 0) else "started the broadcast"
            )
        case "covered":
            return f"covered {'again ' if rest.pop('again', 0) else ''}by {rest.pop('by')}"
        case "transmitted":
            return f"transmitted{_airtime(rest)}"
        case "crashed" | "restarted":
            return name + (", by churn" if rest.pop("churn", 0) else "")
        case "cut" | "healed":
            return f"link to {rest.pop('peer')} {name}"
        case "sent":
            return (
                f"sent {_frame(rest)}{_addressee(rest)}, {shown(rest.pop('size', '?'))} bytes{_airtime(rest)}"
            )
        case "received":
            return f"received {_frame(rest)} from {rest.pop('by')}{_signal(rest)}"
        case "dropped":
            return _dropped(rest)
    return None


def _dropped(rest: Event) -> str:
    cause, sender = rest.pop("cause"), rest.pop("by")
    why = str(CAUSES.get(cause, cause)).replace("the receiver", "this node")
    if rest.pop("unsent", 0):
        return f"never sent {_frame(rest)}{_addressee(rest)}: {why}"
    if peers := rest.pop("peers", None):
        others = list(map(shown, peers))
        if (margin := rest.pop("margin", None)) is not None:
            others[0] += f" ({abs(margin):.1f} dB {'weaker' if margin < 0 else 'stronger'})"
        why += f", from {', '.join(others)}"
    return f"dropped {_frame(rest)} from {sender}{_signal(rest)}: {why}"


def _frame(rest: Event) -> str:
    name = str(rest.pop("frame"))
    return f"{name} (data)" if rest.pop("data", 0) and name != "Data" else name


def _addressee(rest: Event) -> str:
    return f" to {shown(rest.pop('to'))}" if "to" in rest else ""


def _airtime(rest: Event) -> str:
    text = f" for {seconds(rest.pop('airtime'))}" if type(rest.get("airtime")) is float else ""
    if "repeats" in rest and type(rest.get("lasts")) is float:
        text += f", as {shown(rest.pop('repeats'))} repeats in {seconds(rest.pop('lasts'))}"
    return text


def _signal(rest: Event) -> str:
    facts = [f"begun at {seconds(rest.pop('start'))}"] if type(rest.get("start")) is float else []
    if isinstance(snr := rest.pop("snr", None), int | float):
        facts.append(f"SNR {snr:.1f} dB")
    if "peer" in rest:
        facts.append(f"as one with the identical frame from {shown(rest.pop('peer'))}")
    return f" ({', '.join(facts)})" if facts else ""


def _decision_words(name: str, rest: Event, run: StoredRun) -> str:
    text = name
    if name == "counted" and "rc" in rest:
        text += f" RC {shown(rest.pop('rc'))}"
        if answered := rest.pop("peers", None):
            text += f" {shown(answered)}"
    if name == "yielded" and "to" in rest:
        text += f" to {shown(rest.pop('to'))}"
    if due := run.due(rest):
        for key in "for_slot", "for_time", "wait", "wait_seconds":  # they all say the same
            rest.pop(key, None)
        joint = " for" if name in ("scheduled", "rescheduled") else ", waiting until"
        text += f"{joint} {f'slot {due.slot}' if run.in_slots else seconds(due.time)}"
    return text


class Columns:
    """Formats events as a table. Time, slot and broadcast are shown only if the run has a use for them."""

    def __init__(self, run: StoredRun, longest_label: int) -> None:
        self._run, self._width = run, min(max(longest_label, 4), _WIDEST_NODE)
        self._several = len(run.scenario.messages) > 1

    def header(self) -> str:
        """The names of the columns."""
        return self._row("seconds", "slot", "phase", "node", "broadcast", "event")

    def line(self, event: Event) -> str:
        """The line of one event."""
        run = self._run
        time = f"{run.moment(event).time:.6f}" if run.physical else ""
        phase = f"preamble {event['step']}" if "step" in event else event["phase"]
        broadcast = "-" if event["broadcast"] is None else event["broadcast"]
        node = printable(run.label(event["node"]))
        return self._row(time, event["slot"], phase, node, broadcast, describe(event, run))

    def _row(self, time: str, slot: object, phase: str, node: str, broadcast: object, text: str) -> str:
        when = f"{time:>12}  " if self._run.physical else ""
        when += f"{slot:>6}  {phase:<11} " if self._run.in_slots else ""
        column = f"{broadcast:<9}  " if self._several else ""
        return f"{when}{node:<{self._width}}  {column}{text}"
