"""The random wait before a relay. Waits are whole slots, so the window trades delay against transmissions."""

from collections.abc import Callable, Mapping, Sequence

from emulator.node import Message, Node, RadioInfo, param

Trials = Sequence[Mapping[str, object]]
"""Settings of a scheme's parameters, for `compare` to try."""

MAX_WINDOW = 10_000

AT_ONCE = 1
"""The default window of a scheme that gains nothing by waiting: it relays in the next slot."""

JITTER = 16
"""The default window of a scheme that decides by its first copy, so that copies seldom arrive together."""

LISTENING = 64
"""The default window of a scheme that listens while it waits: wide enough that few waits coincide."""


def window_param(default: int) -> int:
    """Declare a scheme's `window` parameter."""
    return param(default, "A relay waits a random number of slots below this", low=1, high=MAX_WINDOW)


def relay_windows(radio: RadioInfo) -> tuple[int, ...]:
    """The windows worth trying for a scheme that waits only to avoid collisions."""
    return (AT_ONCE, 4, JITTER, LISTENING) if radio.physical else (AT_ONCE, 4, JITTER)


def defer(
    node: Node, message: Message, window: int, call: Callable[[Message], None], **reasons: object
) -> None:
    """Run `call` after a wait drawn from the window. A wait of 0 is the slot after the one of reception.

    A wait of 0 also uses a timer, so that the node first handles every copy that arrived in this step.
    """
    wait = 0
    if window > 1:
        wait = node.random.randrange(window)
        node.log("scheduled", message, wait=wait, **reasons)
    node.after(wait, call, message)
