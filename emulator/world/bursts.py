"""Gilbert-Elliott spells, as a function of seed, pair and time: every protocol meets the same ones.

The two-state chain is the same as drawing the state anew at Poisson moments, of rate 1/good + 1/bad. Time is
counted in mean gaps between such moments, and each unit's moments are hashed, from its end backwards. So the
state at any time is found in a few draws, without walking there.
"""

import math
from itertools import count

from emulator.world.radio import Burst
from emulator.world.streams import key

_HALF = 2**32


class Spells:
    """The good and bad spells of every pair of nodes."""

    def __init__(self, burst: Burst, seed: int) -> None:
        self._seed = seed
        self._share = burst.bad / (burst.good + burst.bad)
        self._rate = 1 / burst.good + 1 / burst.bad
        self._known: dict[tuple[int, int], tuple[int, float, float, bool]] = {}  # unit, from, to, state

    def bad(self, a: int, b: int, seconds: float) -> bool:
        """Whether a pair is in its bad state at a time."""
        pair = (a, b) if a < b else (b, a)
        moment = seconds * self._rate
        unit = math.floor(moment)
        within = moment - unit
        known = self._known.get(pair)
        if known is None or known[0] != unit or not known[1] <= within < known[2]:
            known = self._known[pair] = unit, *self._spell(pair, unit, within)
        return known[3]

    def _spell(self, pair: tuple[int, int], unit: int, within: float) -> tuple[float, float, bool]:
        """The stretch around a point of a unit in which the state is not drawn anew, and that state."""
        end, back = 1.0, 0
        while True:
            at = 1.0
            for index in count():
                gap, state = divmod(key(self._seed, f"burst {pair} {unit - back} {index}"), _HALF)
                at += math.log((gap + 0.5) / _HALF)
                if at < 0:
                    break
                if at - back <= within:
                    return at - back, end, state < self._share * _HALF
                end = at
            back += 1
