"""Placing nodes' names on a picture, so that none covers another name, a line to one, or a node.

`assets/labels.js` does the same for the replay page.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from emulator.text import printable
from emulator.world.streams import Floats

LONGEST = 32  # characters in a label

_SIDES = (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)
_GAP = 1.5  # points between a node and its label
_LINE_LENGTHS = 14, 28, 48, 76
_DOTS = 24  # points along a line to a label, which later labels must not cover


class Label(NamedTuple):
    """A name to place. Lengths are in points."""

    node: int
    width: float
    height: float
    important: bool = False  # it may stand away from its node, at the end of a line


class Placed(NamedTuple):
    """Where the centre of a label goes, from its node."""

    node: int
    dx: float
    dy: float
    line: bool  # whether it needs a line to its node


def shortened(name: str) -> str:
    """A name as a label. A long one loses its middle, since names often differ only at the end."""
    text = printable(name)
    return text if len(text) <= LONGEST else f"{text[: LONGEST - 7]}…{text[-6:]}"


def place_labels(
    labels: Iterable[Label],
    points: Floats,
    radii: Floats,
    size: tuple[float, float],
    clearance: float,
    taken: Iterable[Floats] = (),
) -> list[Placed]:
    """Give each label in turn the first free place within a picture of that size, or leave it out.

    A label is nearer to its own node than to any other, unless it has a line. One that is not important also
    keeps `clearance` from other nodes and labels. Each of `taken` is two corners of a box to keep clear.
    """
    centres, halves = points, np.column_stack([radii, radii])  # of the boxes that are taken
    for low, high in taken:
        centres, halves = np.vstack([centres, (low + high) / 2]), np.vstack([halves, (high - low) / 2])
    placed = []
    for node, width, height, important in labels:
        half = np.array([width, height]) / 2
        offsets = list(_offsets(radii[node], width / 2, height / 2, important))
        if important:  # a line that passes over another node seems to point at that one
            offsets.sort(key=lambda each: _nodes_crossed(node, points, radii, half, *each))
        for dx, dy, line in offsets:
            centre = points[node] + (dx, dy)
            if (centre < half).any() or (centre + half > size).any():
                continue
            gaps = (np.abs(centres - centre) - halves - half).max(axis=1)
            gaps[node] = math.inf
            unmistakable = line or gaps[: len(points)].min() >= 3 * _GAP
            if not unmistakable or gaps.min() < (1 if important else clearance):
                continue
            dots = np.linspace(points[node], centre - np.sign([dx, dy]) * half, _DOTS if line else 0)
            if (np.abs(dots[:, None] - centres[len(points) :]) < halves[len(points) :]).all(axis=2).any():
                continue
            centres, halves = np.vstack([centres, centre, dots]), np.vstack([halves, half, 0 * dots])
            placed.append(Placed(node, dx, dy, line))
            break
    return placed


def _nodes_crossed(
    node: int, points: Floats, radii: Floats, half: Floats, dx: float, dy: float, line: bool
) -> int:
    """How many other nodes lie under the line from a node to its label."""
    if not line:
        return 0
    way, others = np.array([dx, dy]) - np.sign([dx, dy]) * half, points - points[node]
    nearest = np.clip(others @ way / (way @ way), 0, 1)[:, None] * way
    return int(((np.hypot(*(others - nearest).T) < radii) & (np.hypot(*others.T) > radii[node])).sum())


def line_start(dx: float, dy: float) -> tuple[float, float]:
    """The side or corner of a label that faces its node, in shares of its width and height."""
    return (1 - np.sign(dx)) / 2, (1 - np.sign(dy)) / 2


def _offsets(radius: float, across: float, up: float, important: bool) -> Iterator[tuple[float, float, bool]]:
    for length in (_GAP, *_LINE_LENGTHS) if important else (_GAP,):
        for x, y in _SIDES:
            gap = (radius + length) / math.hypot(x, y)
            yield x * (gap + across), y * (gap + up), length in _LINE_LENGTHS
