"""A frame's outcome at each node of a physical radio: the losses after decoding, and the log's events."""

from typing import Any

from emulator.node import Addressed
from emulator.radio import log_fields
from emulator.radio.air import MERGED, Transmission
from emulator.radio.hazards import Hazards
from emulator.radio.interface import Recorder, UpperLayer
from emulator.radio.mac.base import Outgoing
from emulator.world.clocks import SECOND
from emulator.world.faults import Outages
from emulator.world.world import World


class Outcomes:
    """Applies faults and random loss to the nodes that decoded a frame, and logs the result."""

    def __init__(self, world: World, outages: Outages, log: Recorder, upper: UpperLayer) -> None:
        self._log, self._upper = log, upper
        # Nodes that only the log cares about have draws of their own, so that its level changes no result.
        self._hazards, self._log_hazards = Hazards(world, outages), Hazards(world, outages, "logged ")
        self._ratios, self._outages = world.links(0).ratios, outages
        random = any(self._hazards.losses(self._ratios, data, 0) for data in (True, False))
        self._lossy = random or world.clocks.can_desync  # whether anything but a fault can stop a frame

    def receivers(
        self, outgoing: Outgoing, transmission: Transmission, decoded: list[int], listeners: set[int] | None
    ) -> list[int]:
        """The nodes to hand a frame to, of those that decoded it.

        While a log is kept, `decoded` also has nodes that ignore the frame, and `listeners` has the others.
        """
        if listeners is None:
            return self._apply_losses(self._hazards, outgoing, transmission, decoded)
        wanting = [node for node in decoded if node in listeners]
        ignoring = [node for node in decoded if node not in listeners]
        wanting = self._apply_losses(self._hazards, outgoing, transmission, wanting)
        ignoring = self._apply_losses(self._log_hazards, outgoing, transmission, ignoring)
        transmission.received += wanting + ignoring
        if self._log.frames:
            for node in wanting + ignoring:
                snr = round(transmission.signal.snr(node), 2)
                self._record(transmission, outgoing.data, node, "received", {"snr": snr})
        return wanting

    def record_losses(self, transmission: Transmission, data: bool) -> None:
        """Log why a frame that has ended missed its addressee or, without one, each linked node."""
        frame, signal, losses = transmission.frame, transmission.signal, transmission.losses
        linked = set(signal.linked)
        if signal.audible is not signal.linked:
            for node in linked.difference(signal.audible, transmission.received):
                if node not in losses or losses[node][0] in ("weak", "collision", "locked"):
                    losses[node] = "faded", {}
        if isinstance(frame, Addressed):
            lost = {} if transmission.received else {frame.to: losses.get(frame.to, ("range", {}))}
        else:
            lost = {node: loss for node, loss in losses.items() if node in linked or loss[0] == "cut"}
        for node, loss in lost.items():
            if loss is not MERGED and (self._log.frames or self._upper.loss_matters(frame, node)):
                cause, details = loss
                if transmission.truncated and cause in ("weak", "collision"):
                    cause, details = "truncated", {}
                reached = cause != "range" and (cause != "cut" or node in linked)
                snr = {"snr": round(signal.snr(node), 2)} if reached else {}
                self._record(transmission, data, node, "dropped", {"cause": cause, **snr, **details})

    def _apply_losses(
        self, hazards: Hazards, outgoing: Outgoing, transmission: Transmission, nodes: list[int]
    ) -> list[int]:
        """Remove the receivers that a fault, a clock error or random loss stops."""
        if not nodes or not (self._lossy or self._outages.down or self._outages.cut):
            return nodes
        frame, start = transmission.frame, transmission.start
        for cause, survivors_of in (
            *hazards.faults(start, outgoing.in_slot),
            *hazards.losses(self._ratios, outgoing.data, start / SECOND),
        ):
            survivors = survivors_of(0, frame, nodes)
            if self._log.on:
                transmission.losses |= {node: (cause, {}) for node in set(nodes).difference(survivors)}
            nodes = survivors
        return nodes

    def _record(
        self, transmission: Transmission, data: bool, node: int, event: str, outcome: dict[str, Any]
    ) -> None:
        """Log a frame's outcome at a node, and the same for each identical frame that it stands for there."""
        for each in transmission, *transmission.twins.get(node, ()):
            fields = {**log_fields.received(each.frame, data), "start": each.start / SECOND, **outcome}
            if each is not transmission:
                fields["peer"] = transmission.sender
            self._log.record_frame(node, event, each.frame, fields)
