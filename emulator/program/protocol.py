"""The protocol `program`: each hook becomes an event for the node's process, whose actions it carries out."""

from collections import deque
from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar

import attrs
import orjson

from emulator.errors import ProgramError
from emulator.node import Data, Frame, Message, Node, Protocol, param
from emulator.program.actions import Action, parse_actions
from emulator.program.pool import Pool
from emulator.program.process import BadAnswer, NoAnswer, Process
from emulator.text import printable

_SEED_BITS = 32  # few enough for the integers of any language
_SHOWN = 400  # bytes of a line, in an error
_MOST_AT_ONCE = 5000  # timers that a program may set for the present moment, before it counts as stuck


class _Bytes:
    """A frame that a program has built. Two with the same bytes are still two, each with its own `sent`."""

    __slots__ = ()
    __eq__, __hash__ = object.__eq__, object.__hash__
    bytes: str

    @property
    def size(self) -> int:
        return len(self.bytes) // 2


@attrs.frozen(eq=False)
class ProgramData(_Bytes, Data):
    """A program's frame that carries a message."""

    bytes: str


@attrs.frozen(eq=False)
class ProgramControl(_Bytes, Frame):
    """A program's frame that names no message."""

    bytes: str


class Program(Protocol):
    """Your own program, in any language: a process for each node, which speaks lines of JSON."""

    @attrs.frozen
    class Params:
        command: tuple[str, ...] = attrs.field(metadata={"doc": "The program, and then its arguments"})
        timeout: float = param(10.0, "Real seconds that it may take to answer an event", above=0, high=86_400)

    slotted = False

    pool: ClassVar[Pool]
    """The processes of this run. Only the classes that `in_pool` makes have one."""

    @classmethod
    def in_pool(cls, pool: Pool) -> type["Program"]:
        """The class for one run, whose nodes start their processes in `pool`."""
        return type(cls.__name__, (cls,), {"pool": pool})

    def __init__(self, node: Node, params: Params) -> None:
        super().__init__(node, params)
        self._process: Process
        self._messages: dict[int, Message] = {}  # those that the program has been given, by number
        self._timers: dict[int, object] = {}
        self._at_once = 0, 0  # the last moment at which it set a timer with no wait, and how many it set then
        self._unreported: deque[list[bool]] = deque()  # for each frame sent, its outcome once that is known

    def on_start(self) -> None:
        node, radio = self.node, self.node.radio
        try:
            self._process = self.pool.start(node.address, self.params.command)
        except OSError as error:
            name = printable(self.params.command[0])
            raise ProgramError(f"{name} could not be started: {error.strerror}") from None
        self._tell(
            "start",
            address=node.address,
            seed=node.random.getrandbits(_SEED_BITS),
            role=node.role,
            radio={"model": radio.model, "floor": radio.floor, "symbol": radio.symbol},
        )

    def on_broadcast(self, message: Message) -> None:
        self._messages[message.id] = message
        self._tell("broadcast", message=message.id, size=message.size)

    def on_message(self, frame: Data) -> None:
        self._messages[frame.message.id] = frame.message
        self._tell_frame(frame)

    def on_copy(self, frame: Data) -> None:
        self.on_message(frame)

    def on_control(self, frames: Sequence[Frame]) -> None:
        for frame in frames:
            self._tell_frame(frame)

    def _tell_frame(self, frame: Any) -> None:
        number = frame.message and frame.message.id
        self._tell("frame", bytes=frame.bytes, message=number, snr=self.node.snr(frame))

    def _on_timer(self, timer: int, _message: Message | None = None) -> None:
        del self._timers[timer]
        self._tell("timer", id=timer)

    def _on_done(self, outcome: list[bool], sent: bool) -> None:
        """Report frames in the order of sending, although a full queue drops the newest first."""
        outcome.append(sent)
        while self._unreported and self._unreported[0]:
            self._tell("sent", ok=self._unreported.popleft()[0])

    def _tell(self, event: str, **fields: object) -> None:
        """Give the program an event, and carry out its answer."""
        if self.pool.hung:
            return
        node, answer = self.node, b""
        line = orjson.dumps(
            {"event": event, "now": node.now, "busy": node.busy(), **fields},
            option=orjson.OPT_APPEND_NEWLINE | orjson.OPT_SERIALIZE_NUMPY,
        )
        try:
            answer = self._process.exchange(line, self.params.timeout)
            if answer != b"[]\n":
                for kind, action in parse_actions(answer):
                    getattr(self, f"_do_{kind}")(action)
        except BadAnswer as error:
            self.pool.hung = isinstance(error, NoAnswer)
            raise self._failure(str(error), line, error.line or answer) from None
        except (RuntimeError, TypeError, ValueError) as error:  # a rule of the node or of its radio
            raise self._failure(f"broke a rule: {error}", line, answer) from None

    def _do_send(self, action: Action) -> None:
        node, digits = self.node, action["send"].lower()
        frame: Frame
        if message := self._message_of(action):
            frame = ProgramData(node.address, message, digits)
            if frame.size < message.size:
                raise BadAnswer(
                    f"sent message {message.id}, of {message.size} bytes, in a frame of {frame.size}"
                )
        else:
            frame = ProgramControl(node.address, None, digits)
        (node.send if action.get("sense", True) else node.send_now)(frame)
        outcome: list[bool] = []
        self._unreported.append(outcome)
        node.when_done(frame, partial(self._on_done, outcome))

    def _do_timer(self, action: Action) -> None:
        node, timer, seconds = self.node, action["timer"], action["after"] / 1e9
        if not seconds:
            moment, count = self._at_once
            self._at_once = node.now, count + 1 if moment == node.now else 1
            if self._at_once[1] > _MOST_AT_ONCE:
                raise BadAnswer(f"set {_MOST_AT_ONCE:,} timers with `after` 0, and so never lets time pass")
        self._do_cancel({"cancel": timer})
        call, message = partial(self._on_timer, timer), self._message_of(action)
        self._timers[timer] = (
            node.after_seconds(seconds, call, message) if message else node.upkeep_seconds(seconds, call)
        )

    def _do_cancel(self, action: Action) -> None:
        if (timer := self._timers.pop(action["cancel"], None)) is not None:
            self.node.cancel(timer)

    def _do_log(self, action: Action) -> None:
        reasons = {key: value for key, value in action.items() if key not in ("log", "message")}
        self.node.log(action["log"], self._message_of(action), **reasons)

    def _do_record(self, action: Action) -> None:
        self.node.record(action["record"], action["value"])

    def _message_of(self, action: Action) -> Message | None:
        if (number := action.get("message")) is None:
            return None
        if number not in self._messages:
            raise BadAnswer(f"named message {number}, which it has not received")
        return self._messages[number]

    def _failure(self, cause: str, event: bytes, answer: bytes) -> ProgramError:
        stderr = self._process.stderr_tail().splitlines()[-10:]
        lines = [
            f"{printable(self.params.command[0])} {printable(cause)}",
            f"  event:  {_shown(event)}",
            f"  answer: {_shown(answer) if answer else '(none)'}",
            *(f"  stderr: {_shown(each)}" for each in stderr or [b"(empty)"]),
        ]
        return ProgramError("\n".join(lines))


def _shown(line: bytes) -> str:
    """A line as safe text, without its middle if it is long."""
    line = line.removesuffix(b"\n")
    if len(line) > _SHOWN:
        line = b"%b ... %b" % (line[: _SHOWN // 2], line[-_SHOWN // 2 :])
    return printable(line.decode(errors="backslashreplace"))
