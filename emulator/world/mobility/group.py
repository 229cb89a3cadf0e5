"""Reference point group movement, in its nomadic form (the paper's Table 2)."""

from collections.abc import Sequence
from typing import Literal

import attrs
import numpy as np

from emulator.params import param
from emulator.world.mobility.legs import Ints, Legs, Pace, ball, box
from emulator.world.mobility.movement import (
    Movement,
    Still,
    open_axes,
    speed_param,
    spread_param,
    warmup_param,
)
from emulator.world.streams import Floats, key, uniform_at


@attrs.frozen(kw_only=True)
class Group:
    """The group model: each group's reference point roams the area, and its members roam about it."""

    model: Literal["group"] = param("group", "Groups that roam together")
    speed: float = speed_param("Mean speed of a reference point, and of a member relative to it")
    spread: float = spread_param()
    radius: float = param(27.5, "Metres that a member may stray from its reference point", above=0, high=1e9)
    groups: int = param(5, "Groups; each node joins one at random", low=1, high=1_000_000)
    pause: float = param(4.0, "Longest pause of a reference point, in seconds", low=0, high=1e8)
    member_pause: float = param(0.3, "A member's pause at each waypoint, in seconds", low=0, high=1e8)
    warmup: float | None = warmup_param()

    def start(self, positions: Floats, area: Sequence[float], seed: int) -> Movement:
        """Divide the nodes into groups and set them moving. Raises `ValueError` if a group does not fit."""
        axes, sides = open_axes(area), np.array(area, dtype=np.float64)
        if not axes:
            return Still(positions)
        if 2 * self.radius > (narrowest := sides[axes].min()):
            raise ValueError(
                f"a group of radius {self.radius:g} m does not fit an area with a side of {narrowest:g} m; "
                f"set mobility.radius to {narrowest / 2:g} or less, or widen topology.area"
            )
        low = np.where(sides > 0, self.radius, 0)
        high = sides - low
        field, disk = box(low, high), ball(self.radius, axes, len(sides))
        nodes = np.arange(len(positions))
        draws = (self.groups * uniform_at(key(seed, "movement/groups"), nodes)).astype(np.int64)
        groups, group_of = np.unique(draws, return_inverse=True)

        if self.warmup:
            # Groups start out gathered. Otherwise slow nodes would still be scattered after the warm-up,
            # and a sweep over speed would compare scattered networks with clustered ones.
            centres = field(key(seed, "movement/first centres"), groups, 0 * groups)
            offsets = disk(key(seed, "movement/first offsets"), nodes, 0 * nodes)
        elif self.speed == 0:
            return Still(positions)
        else:
            sums = np.stack([np.bincount(group_of, weights=axis) for axis in np.transpose(positions)], axis=1)
            centres = np.clip(sums / np.bincount(group_of)[:, None], low, high)
            offsets = positions - centres[group_of]

        references: Movement = Still(centres)
        members: Movement = Still(offsets)
        if self.speed:
            reference_pace, member_pace = self._paces()
            members = Legs(offsets, disk, member_pace, self.warmup or 0, seed, "members")
            if (high > low).any():
                references = Legs(centres, field, reference_pace, self.warmup or 0, seed, "references")
        given = None if self.warmup else np.array(positions, dtype=np.float64)
        return _GroupMovement(references, members, group_of, sides, given)

    def cost(self, nodes: int, seconds: float, area: Sequence[float]) -> float:
        """Estimate the work of the warm-up and `seconds` more, in steps of one node."""
        reference, member = self._paces()
        seconds += self.warmup or 0
        references = min(self.groups, nodes) * reference.cost(seconds, max(area) - 2 * self.radius)
        return references + nodes * member.cost(seconds, 2 * self.radius)

    def _paces(self) -> tuple[Pace, Pace]:
        return (
            Pace(self.speed, self.spread, (0, self.pause)),
            Pace(self.speed, self.spread, (self.member_pause, self.member_pause)),
        )


@attrs.frozen
class _GroupMovement:
    """Nodes under way in the group model: each is at its group's reference point plus its own offset."""

    references: Movement
    members: Movement
    group_of: Ints
    sides: Floats
    given: Floats | None  # the positions at time 0, where there is no warm-up

    def positions(self, t: float) -> Floats:
        if t == 0 and self.given is not None:
            return self.given.copy()  # centre plus offset may round, and make a link at exactly one range
        # Only a member still on its way in from a given position can meet a wall.
        return np.clip(self.references.positions(t)[self.group_of] + self.members.positions(t), 0, self.sides)
