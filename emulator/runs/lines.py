"""An event as a line of text. Every field is shown: in words where it is known, else as name=value."""

import orjson

from emulator.runs.events import Event
from emulator.text import printable

COMMON = frozenset({"slot", "phase", "step", "node", "broadcast", "event"})

_DROPS = {
    "range": "out of range",
    "down": "this node was down",
    "cut": "the link was cut",
    "desync": "the clocks were too far apart",
    "sending": "this node was sending",
    "collision": "it collided",
    "loss": "random loss",
    "link": "loss on a weak link",
    "burst": "a burst of loss",
}


def describe(event: Event) -> str:
    """What happened, without when and to whom."""
    name, rest = event["event"], {key: value for key, value in event.items() if key not in COMMON}
    text = _runtime_words(name, rest) or _decision_words(name, rest)
    if rest.get("reason") is not None:
        text += f": {shown(rest.pop('reason'))}"
    if rest:
        text += f" ({', '.join(f'{key}={shown(value)}' for key, value in rest.items())})"
    return printable(text)


def shown(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, list):
        return f"[{', '.join(map(shown, value))}]"
    return orjson.dumps(value).decode()


def _runtime_words(name: str, rest: Event) -> str | None:
    """Takes from `rest` the fields that it puts in words."""
    match name:
        case "started":
            return (
                "was down, so its broadcast did not start" if rest.pop("down", 0) else "started the broadcast"
            )
        case "covered":
            return f"covered {'again ' if rest.pop('again', 0) else ''}by {rest.pop('by')}"
        case "crashed" | "restarted":
            return name + (", by churn" if rest.pop("churn", 0) else "")
        case "cut" | "healed":
            return f"link to {rest.pop('peer')} {name}"
        case "sent":
            to = f" to {shown(rest.pop('to'))}" if "to" in rest else ""
            return f"sent {_frame(rest)}{to}, {shown(rest.pop('size', '?'))} bytes"
        case "received":
            return f"received {_frame(rest)} from {rest.pop('by')}"
        case "dropped":
            cause = rest.pop("cause")
            others = f" with frames from {shown(rest.pop('peers'))}" if "peers" in rest else ""
            return f"dropped {_frame(rest)} from {rest.pop('by')}: {_DROPS.get(cause, cause)}{others}"
    return None


def _frame(rest: Event) -> str:
    name = str(rest.pop("frame"))
    return f"{name} (data)" if rest.pop("data", 0) and name != "Data" else name


def _decision_words(name: str, rest: Event) -> str:
    text = name
    if name == "counted" and "rc" in rest:
        text += f" RC {shown(rest.pop('rc'))}"
        if answered := rest.pop("peers", None):
            text += f" {shown(answered)}"
    if name == "yielded" and "to" in rest:
        text += f" to {shown(rest.pop('to'))}"
    if "for_slot" in rest:
        rest.pop("wait", None)  # it says the same
        joint = " for" if name in ("scheduled", "rescheduled") else ", waiting until"
        text += f"{joint} slot {shown(rest.pop('for_slot'))}"
    return text


class Columns:
    """Lays lines out. The broadcast has a column only in a run that has several."""

    def __init__(self, longest_id: int, broadcasts: int) -> None:
        self._node, self._several = min(max(longest_id, 4), 24), broadcasts > 1

    def header(self) -> str:
        return self._row("slot", "phase", "node", "broadcast", "event")

    def line(self, event: Event) -> str:
        phase = f"preamble {event['step']}" if "step" in event else event["phase"]
        broadcast = "-" if event["broadcast"] is None else event["broadcast"]
        return self._row(event["slot"], phase, printable(event["node"]), broadcast, describe(event))

    def _row(self, slot: object, phase: str, node: str, broadcast: object, text: str) -> str:
        column = f"{broadcast:<9}  " if self._several else ""
        return f"{slot:>6}  {phase:<11} {node:<{self._node}}  {column}{text}"
