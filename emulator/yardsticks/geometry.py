"""The two bounds of the paper's appendix, on the transmissions that cover a square.

Both are asymptotic. They describe covering every point of a square that is many ranges wide, and ignore its
edges. A finite network needs only its nodes covered, so its optimum can lie below the lower bound.
"""

import math
from collections.abc import Sequence

import attrs

# Below this the formulas stop making sense: the upper one falls under the lower at about 1.3 ranges.
MIN_SIDE_IN_RANGES = 2


@attrs.frozen
class Geometry:
    """The geometric bounds on the transmissions that cover one square."""

    q: float  # the square's side, in ranges
    lower: float  # equation 1: linear hexagon packing
    upper: float  # equation 3: the worst placement


def why_not_applicable(area: Sequence[float], radio_range: float) -> str | None:
    """Why the bounds do not apply to this area, or None if they do."""
    if len(area) != 2 or not math.isclose(area[0], area[1]):
        return "the area is not a square"
    if area[0] < MIN_SIDE_IN_RANGES * radio_range:
        return f"the square is under {MIN_SIDE_IN_RANGES} ranges wide"
    return None


def geometry(area: Sequence[float], radio_range: float) -> Geometry | None:
    """The bounds for a disk radio in this area, or None where they do not apply."""
    if why_not_applicable(area, radio_range):
        return None
    q = area[0] / radio_range
    return Geometry(q, lower=(q * q + q - math.sqrt(3)) / math.sqrt(3), upper=2 * (q * q - 1) - 1)
