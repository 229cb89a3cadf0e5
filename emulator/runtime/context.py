"""What the clock and all the actors of one run share. No protocol sees it."""

from collections.abc import Callable
from typing import Any

import attrs
import trio

from emulator.node import Protocol, RadioInfo
from emulator.radio.interface import Radio
from emulator.runtime.agenda import Agenda
from emulator.runtime.frame_kinds import FrameKinds
from emulator.runtime.ledger import Ledger
from emulator.runtime.log import Log
from emulator.runtime.recorded import Recorded
from emulator.world.faults import Outages
from emulator.world.grid import Grid
from emulator.world.world import World


@attrs.define(kw_only=True)
class Context:
    """The parts of one run, and the state by which the clock and the actors take turns."""

    world: World
    agenda: Agenda
    # The grid whose slots have a preamble. It is the agenda's grid if the scheme is slotted, a grid of its
    # own if only the scheme's set-up is, and else None.
    preamble: Grid | None
    radio: Radio
    info: RadioInfo
    ledger: Ledger
    outages: Outages
    log: Log
    scheme: type[Protocol]
    params: list[Any]  # of each node
    nodes: int
    max_frames: int  # the most control frames that one node may send in one step
    kinds: FrameKinds = attrs.field(factory=FrameKinds)
    kill_process: Callable[[int], None] | None = None  # by address, if the nodes are programs
    recorded: Recorded = attrs.field(factory=Recorded)
    resume_clock: Callable[[], None] = attrs.field(init=False)  # what the last actor to finish a tick calls
    cancel_scope: trio.CancelScope = attrs.field(init=False)  # around all the run's tasks
    working: int = 0  # how many woken actors have yet to finish this tick
    over: bool = False
    upkeep_cut_short: bool = False  # whether the run ended while a task of upkeep was waiting with a message
    failures: dict[int, BaseException] = attrs.field(factory=dict)

    @property
    def slotted(self) -> bool:
        """Whether messages travel in slots."""
        return self.preamble is self.agenda.grid
