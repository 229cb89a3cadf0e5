"""The base class of every broadcast scheme."""

from collections.abc import Awaitable, Mapping, Sequence
from typing import Any, ClassVar, Literal

import attrs

from emulator.node.frames import Data, Frame, Message
from emulator.node.handle import Node
from emulator.node.radio import RadioInfo


class Protocol:
    """What one node does. A restart makes a new object. The docstring's first line is its summary.

    Any hook or timer may be `async def`. It then runs as a task of its node, in emulated time.
    """

    @attrs.frozen
    class Params:
        """The scheme's settings. A subclass declares its own `Params`, with `param` fields."""

    slotted: ClassVar[bool | Literal["setup"]] = True
    """Whether it needs slots and a preamble on a physical radio. False for one that only waits and sends.

    With "setup", only its upkeep needs them: the timers and frames that belong to no message.
    """

    rounds: ClassVar[int] = 1
    """Rounds in the preamble, each a request step and a reply step."""

    setup_slots: ClassVar[int] = 0
    """How many slots before time 0 the nodes start."""

    sleeps_itself: ClassVar[bool] = False
    """Whether it has its own rule for sleep, so that `radio.listen_interval` does not apply to it."""

    needs_position: ClassVar[bool] = False
    max_dimensions: ClassVar[int] = 3

    roles: ClassVar[tuple[str, ...]] = ()
    """The values of `node.role` that it knows. If it names any, a scenario with another is refused.

    These are also the roles that `plan` tries.
    """

    role_meanings: ClassVar[Mapping[str, str]] = {}
    """Maps other names of roles onto `roles`: a file's own word, or the general router, client or mute."""

    mute_roles: ClassVar[tuple[str, ...]] = ("mute",)
    """For `plan`: the roles that never relay."""

    costly_relays: ClassVar[bool] = False
    """For `plan`: whether a relay costs more than another node, so that fewer relays are better."""

    max_relays: ClassVar[int | None] = None
    """The most nodes outside `mute_roles` that a real network can have. More give a note."""

    hop_limit_param: ClassVar[str | None] = None
    """For `plan`: the parameter that limits a message's hops."""

    physical_params: ClassVar[tuple[str, ...]] = ()
    """The parameters that have no effect on the slotted radio. Setting one there gives a note."""

    complete: ClassVar[bool] = False
    """Whether it is sure to reach every node of a static, connected, lossless network."""

    poll_frames: ClassVar[tuple[type[Frame], ...]] = ()
    """For `explain`, if a node retires exactly when its poll gets no reply: the request's class, then the
    classes of the replies.
    """

    relays_on_request: ClassVar[bool] = False
    """For `explain`: whether a node that has the message waits to be asked for it, until it retires."""

    def __init__(self, node: Node, params: Any) -> None:
        self.node = node
        self.params = params

    @classmethod
    def tune(cls, params: Any, mean_degree: float) -> Any:
        """Fill in the parameters that an operator would set from the mean degree before deployment."""
        return params

    @classmethod
    def trials(cls, radio: RadioInfo) -> Sequence[Mapping[str, object]]:
        """The few settings of its parameters that `compare` tries on a radio."""
        return [{}]

    @classmethod
    def lora_preamble(cls, spreading_factor: int) -> int | None:
        """The symbols of preamble that its firmware sends, for an unset `radio.preamble`; None if usual."""
        return None

    @classmethod
    def role_for(cls, word: str | None, role: str | None, params: Any) -> str | None:
        """Which of `roles` a node plays, given its `role_word` and its `role`.

        Without `role_meanings`, that is `role`. With them, a node that has none takes the parameter `role`.
        """
        if not cls.role_meanings:
            return role
        if word is None or role is None:
            return getattr(params, "role", None)
        if word in cls.roles:
            return word
        return cls.role_meanings.get(word) or cls.role_meanings.get(role, role)

    def on_start(self) -> Awaitable[None] | None:
        """The node has been switched on, or restarted."""

    def on_broadcast(self, message: Message) -> Awaitable[None] | None:
        """This node is the source of a new message."""
        self.node.send(Data(self.node.address, message))
        return None

    def on_message(self, frame: Data) -> Awaitable[None] | None:
        """The first copy of a message has arrived. Within a slot, the lowest address comes first."""

    def on_copy(self, frame: Data) -> Awaitable[None] | None:
        """A further copy has arrived."""

    def on_control(self, frames: Sequence[Frame]) -> Awaitable[None] | None:
        """The control frames of the step before have arrived, in the order of their senders."""
