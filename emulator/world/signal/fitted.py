"""Signal from observed links: what was seen is kept, and each seed draws the rest from a fitted model."""

import functools
import math

import numpy as np

from emulator.world.signal.fit import Fit, Pairs, fit_links, held_out_auc
from emulator.world.signal.links import Links
from emulator.world.signal.listed import ByPair
from emulator.world.signal.observed import Observed
from emulator.world.signal.offsets import standard_sites
from emulator.world.signal.signals import Signals
from emulator.world.signal.terrain import Terrain
from emulator.world.streams import Bools, Floats, Ints, key, uniform_at

_NEAREST = 100.0  # metres; outdoors, positions are seldom better than this
_CLEARANCE = 1e-6  # dB by which a settled pair stays on its side of the floor, whatever the rounding


class Survey:
    """All that is known of a network's links before a seed draws the rest.

    `margins` has the reported SNRs, as dB above the floor on which they were measured. A report that is
    not above it counts as no link.
    """

    def __init__(
        self,
        positions: Floats,
        observed: Observed,
        margins: ByPair,
        terrain: Terrain | None,
        *,
        exponent: float,
        in_degrees: bool,
    ) -> None:
        self.positions, self.count = positions, len(positions)
        self.margins, self._exponent = margins, exponent
        self.ratios = {pair: ratio for pair, ratio in observed.ratios.items() if margins.get(pair, 1) > 0}
        self.seen = np.zeros((self.count, self.count), dtype=bool)  # by sender and receiver
        self.seen[tuple(np.array(list(self.ratios), dtype=np.intp).reshape(-1, 2).T)] = True
        self.settled = observed.settled(self.count)
        self._terrain = terrain
        lengths = self._distances(*np.nonzero(np.triu(self.seen | self.seen.T)))
        self.median_length = float(np.median(lengths[lengths > 0])) if lengths.any() else _NEAREST
        self._nearest = min(_NEAREST, self.median_length / (2 if in_degrees else 20))

    @property
    def link_count(self) -> int:
        """The pairs that were seen to be linked, either way."""
        return int((self.seen | self.seen.T).sum()) // 2

    @property
    def unsettled_count(self) -> int:
        """The pairs of which it is not known whether they are linked."""
        return int(np.triu(~self.settled, 1).sum())

    def pairs(self, a: Ints, b: Ints) -> Pairs:
        """What the model needs of some pairs."""
        decades = np.log10(np.maximum(self._distances(a, b), self._nearest))
        terrain = np.zeros(len(a)) if self._terrain is None else self._terrain.losses[a, b].astype(float)
        return Pairs(a, b, decades, terrain, self.seen[a, b] | self.seen[b, a])

    @functools.cached_property
    def fit(self) -> Fit | str:
        """The fitted model, or why the observations cannot support one."""
        return fit_links(self._settled_pairs(), self._exponent)

    def auc(self) -> float | None:
        """The model's score on nodes that were held out of the fit."""
        return held_out_auc(self._settled_pairs(), self._exponent)

    def _settled_pairs(self) -> Pairs:
        return self.pairs(*map(np.ascontiguousarray, np.nonzero(np.triu(self.settled, 1))))

    def _distances(self, a: Ints, b: Ints) -> Floats:
        distances: Floats = np.sqrt(sum((axis[a] - axis[b]) ** 2 for axis in self.positions.T))
        return distances


class FittedSignals(Signals):
    """One seed's draw of every pair's signal, given what a survey settles.

    `gain` is the dB by which this radio hears better than the one on which the links were observed, and
    `depth` how far below the floor a signal still interferes.
    """

    def __init__(
        self, survey: Survey, fit: Fit, seed: int, *, floor: float, gain: float, depth: float
    ) -> None:
        self.floor, self.range, self.observed = floor, survey.median_length, survey.ratios.keys()
        self._survey, self._fit, self._gain, self._weakest = survey, fit, gain, floor - depth
        self._snrs = _draw_margins(survey, fit, seed) + (floor + gain)
        linked = self._snrs > floor
        lossy: dict[int, dict[int, float]] = {}
        for (sender, receiver), ratio in survey.ratios.items():
            if ratio < 1 and linked[sender, receiver]:
                lossy.setdefault(sender, {})[receiver] = ratio
        self._links = Links([row.nonzero()[0].tolist() for row in linked], survey.positions, lossy)

    def snrs(self, senders: Ints | int, receivers: Ints, time: float) -> Floats:
        snrs: Floats = self._snrs[senders, receivers]
        return snrs

    def links(self, time: float) -> Links:
        return self._links

    def around(self, sender: int, time: float) -> tuple[Ints, Floats]:
        nodes = (self._snrs[sender] >= self._weakest).nonzero()[0]
        return nodes, self._snrs[sender, nodes]

    def slotted_snr(self, sender: int, receiver: int, links: Links) -> float:
        return float(self._snrs[sender, receiver])

    def chances(self, a: Ints, b: Ints) -> Floats:
        survey = self._survey
        predicted = self._fit.chances(survey.pairs(a, b), survey.count, self._gain)
        return np.where(survey.settled[a, b], super().chances(a, b), predicted)


def _draw_margins(survey: Survey, fit: Fit, seed: int) -> Floats:
    """Each sender's margin at each receiver, on the radio of the observations.

    A draw depends only on the seed and its own nodes, so adding nodes at the end changes no other's.
    """
    from scipy.special import log_ndtr, ndtri_exp

    count = survey.count
    sites = fit.offsets_of(count)
    sites = np.where(np.isnan(sites), fit.sites * standard_sites(seed, count), sites)
    a, b = np.triu_indices(count, 1)
    means = (fit.margins(survey.pairs(a, b)) + sites[a] + sites[b]) / fit.shadowing  # in deviations
    logs, settled = np.log(uniform_at(key(seed, "shadowing"), a, b)), survey.settled[a, b]

    def draw(chosen: Ints | slice, seen: Bools) -> Floats:
        """Invert the normal distribution, cut off at the floor where the pair is settled."""
        mean, known, side = means[chosen], settled[chosen], np.where(seen, -1.0, 1.0)
        share = np.where(known, log_ndtr(-side * mean), 0)
        margins: Floats = fit.shadowing * (mean + side * ndtri_exp(logs[chosen] + share))
        return np.where(known, -side * np.maximum(-side * margins, _CLEARANCE), margins)

    margins = np.full((count, count), -math.inf)
    forward, backward = survey.seen[a, b], survey.seen[b, a]
    margins[a, b] = margins[b, a] = draw(slice(None), forward)
    one_way = np.flatnonzero(forward != backward)
    margins[b[one_way], a[one_way]] = draw(one_way, backward[one_way])
    for pair, margin in survey.margins.items():
        margins[pair] = margin
    return margins
