"""Fitting a model of links to the pairs that are known to be linked or not.

A pair is linked if its margin is above 0. In dB,

    margin = 10 exponent log10(range / distance) - weight terrain + site(a) + site(b) + X,

where X is normal with the deviation `shadowing`. Divided by that deviation, this is a probit regression,
with a term for each node. Whether pairs are linked fixes only such ratios, so the exponent must be given.
SNRs are not fitted: only links that work report one, and chips cap what they report.
"""

import functools
import hashlib
import math

import attrs
import numpy as np

from emulator.world.streams import Bools, Floats, Ints

FOLDS = 5
FEWEST = 10  # links, and also pairs with no link, from which anything is fitted
LEAST_AUC = 0.65  # of distance and terrain, below which nothing is predicted
_SITE_PRIOR = 0.4  # the deviation of the prior on each site, as a share of the shadowing
_WIDE_PRIOR = 30.0  # on the other terms; it only keeps them finite where links end at a sharp range
_TERRAIN_UNIT = 20.0  # dB, which brings that term to the size of the others
_MOST_STEPS = 60
_MOST_SHADOWING = 20  # as a multiple of 10 exponent; beyond it, distance has next to no effect


@attrs.frozen(eq=False, slots=False)
class Pairs:
    """Some pairs of nodes, each with what the model needs of it."""

    a: Ints
    b: Ints
    decades: Floats  # the logarithm of the distance in metres
    terrain: Floats  # the diffraction loss in dB, or 0
    linked: Bools  # whether a link was seen, in either direction

    def where(self, chosen: Bools) -> "Pairs":
        """Those that a mask selects."""
        return Pairs(*(each[chosen] for each in attrs.astuple(self, recurse=False)))

    @functools.cached_property
    def _digest(self) -> bytes:
        return b"".join(hashlib.sha1(each).digest() for each in attrs.astuple(self, recurse=False))

    # Equal contents are equal, so that the runs and variants of a study share one fit.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pairs) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)


@attrs.frozen(eq=False)
class Fit:
    """A fitted model. Apart from `range`, in metres, and `weight`, its figures are in dB."""

    exponent: float
    range: float
    shadowing: float
    sites: float
    weight: float
    offsets: Floats  # each node's own, as far as the last node with a settled pair; NaN for one with none

    def offsets_of(self, count: int) -> Floats:
        """The offset of each of that many nodes, or NaN if nothing is known of it."""
        return np.concatenate([self.offsets, np.full(count - len(self.offsets), np.nan)])

    def margins(self, pairs: Pairs) -> Floats:
        """Each pair's margin by its distance and terrain alone."""
        return 10 * self.exponent * (math.log10(self.range) - pairs.decades) - self.weight * pairs.terrain

    def chances(self, pairs: Pairs, count: int, gain: float = 0.0) -> Floats:
        """Each pair's chance of a link, if it is not settled, and `gain` dB are added to every margin."""
        from scipy.special import ndtr

        offsets = self.offsets_of(count)
        known, variance = np.nan_to_num(offsets), np.isnan(offsets) * self.sites**2
        deviations = np.sqrt(self.shadowing**2 + variance[pairs.a] + variance[pairs.b])
        chances: Floats = ndtr((self.margins(pairs) + known[pairs.a] + known[pairs.b] + gain) / deviations)
        return chances


@functools.lru_cache(2)
def fit_links(settled: Pairs, exponent: float) -> Fit | str:
    """The model that fits the settled pairs, or else why they cannot support one."""
    links = int(settled.linked.sum())
    others = len(settled.linked) - links
    if min(links, others) < FEWEST:
        return (
            f"too few pairs are known: {links:,} with a link and {others:,} without, "
            f"where {FEWEST} of each are needed"
        )
    fit = _fit(settled, exponent)
    score = auc(fit.margins(settled) if fit else -settled.decades, settled.linked)
    by_chance = 2 * math.sqrt((links + others + 1) / (12 * links * others))  # two standard errors
    if fit is None or score < max(LEAST_AUC, 0.5 + by_chance):
        return (
            f"distance says too little about which pairs are linked (an AUC of {score:.2f}, where 0.5 is "
            "chance), as when positions are blurred or wrong"
        )
    return fit


@functools.lru_cache(2)
def held_out_auc(settled: Pairs, exponent: float) -> float | None:
    """How well the model ranks the pairs of nodes that it was not fitted to; None if too few are known.

    Each fifth of the nodes is held out in turn, by rank, and the five scores are averaged.
    """
    if min(settled.linked.sum(), (~settled.linked).sum()) < FEWEST:
        return None
    count, scores = int(settled.b.max()) + 1, []
    for fold in range(FOLDS):
        held = (settled.a % FOLDS == fold) | (settled.b % FOLDS == fold)
        known, hidden = settled.where(~held), settled.where(held)
        if all(each.linked.any() and not each.linked.all() for each in (known, hidden)):
            fit = _fit(known, exponent)
            scores.append(auc(fit.chances(hidden, count) if fit else -hidden.decades, hidden.linked))
    return sum(scores) / len(scores) if scores else None


def auc(scores: Floats, linked: Bools) -> float:
    """The chance that a link scores higher than a pair with none. A tie counts as half."""
    others = np.sort(scores[~linked])
    below = others.searchsorted(scores[linked], "left") + others.searchsorted(scores[linked], "right")
    return float(below.mean() / (2 * len(others)))


def _fit(pairs: Pairs, exponent: float) -> Fit | None:
    """The likeliest model, or None if it does not have links grow rarer with distance."""
    middle = float(pairs.decades[pairs.linked].mean())
    columns = [np.ones(len(pairs.a)), middle - pairs.decades, -pairs.terrain / _TERRAIN_UNIT]
    terms, sites = _probit(pairs, np.array(columns if pairs.terrain.any() else columns[:2]))
    if len(terms) == 3 and terms[2] < 0:  # hills do not help a signal, so here they only add noise
        terms, sites = _probit(pairs, np.array(columns[:2]))
    if terms[1] < 1 / _MOST_SHADOWING:
        return None
    shadowing = 10 * exponent / terms[1]
    known = np.bincount(np.concatenate([pairs.a, pairs.b])) > 0
    # The prior shrinks the sites, and the other terms are fitted beside them as shrunk. A wider spread than
    # theirs would therefore predict too many links for a new node.
    spread = sites[known].std()
    return Fit(  # rounded, so that the last bits of a platform's linear algebra decide no link
        exponent=exponent,
        range=float(f"{10 ** (middle + terms[0] / terms[1]):.5g}"),
        shadowing=float(f"{shadowing:.5g}"),
        sites=round(float(spread * shadowing), 3),
        weight=round(float(terms[2] * shadowing / _TERRAIN_UNIT), 4) if len(terms) == 3 else 0.0,
        offsets=np.where(known, (sites * shadowing).round(3), np.nan),
    )


def _probit(pairs: Pairs, columns: Floats) -> tuple[Floats, Floats]:
    """Newton's method: the coefficient of each column, and each node's own term."""
    from scipy.special import log_ndtr, ndtri

    a, b, width, count = pairs.a, pairs.b, len(columns), int(pairs.b.max()) + 1
    signs = np.where(pairs.linked, 1.0, -1.0)
    precisions = np.concatenate([np.full(width, _WIDE_PRIOR), np.full(count, _SITE_PRIOR)]) ** -2.0

    def by_node(values: Floats) -> Floats:
        return np.add(np.bincount(a, values, count), np.bincount(b, values, count), dtype=np.float64)

    def evaluate(point: Floats) -> tuple[float, Floats, Floats]:
        """The log of the posterior; and for each pair, its signed score and the log of its likelihood."""
        sites = point[width:]
        scores = signs * (np.einsum("i,ij", point[:width], columns) + sites[a] + sites[b])
        logs = log_ndtr(scores)
        return logs.sum() - precisions @ point**2 / 2, scores, logs

    point = np.zeros(width + count)
    point[0] = ndtri(pairs.linked.mean())
    value, scores, logs = evaluate(point)
    for _ in range(_MOST_STEPS):
        slopes = np.exp(-(scores**2) / 2 - logs) / math.sqrt(2 * math.pi)
        curvatures, slopes = slopes * (slopes + scores), slopes * signs
        gradient = np.concatenate([np.einsum("ij,j", columns, slopes), by_node(slopes)]) - precisions * point
        hessian = np.zeros((width + count, width + count))
        hessian[width + a, width + b] = curvatures
        hessian[:width, width:] = [by_node(column * curvatures) for column in columns]
        hessian += hessian.T
        hessian[:width, :width] = np.einsum("ik,jk", columns * curvatures, columns)
        hessian[np.diag_indices_from(hessian)] += precisions + np.r_[np.zeros(width), by_node(curvatures)]
        step = _solve(hessian, gradient)
        if step @ gradient < 1e-7:
            break
        while (tried := evaluate(point + step))[0] < value and np.abs(step).max() > 1e-9:
            step /= 2
        point, (value, scores, logs) = point + step, tried
    return point[:width], point[width:]


def _solve(matrix: Floats, vector: Floats) -> Floats:
    """Solve a positive definite system by conjugate gradients.

    Like `einsum` above, this avoids BLAS, whose threads cost more than they save here, and many times more
    while a study keeps every core busy.
    """
    from scipy.sparse.linalg import LinearOperator, cg

    diagonal = matrix.diagonal()
    product = LinearOperator(matrix.shape, lambda x: np.einsum("ij,j", matrix, x), dtype=float)
    scaling = LinearOperator(matrix.shape, lambda x: x / diagonal, dtype=float)
    solution: Floats = cg(product, vector, rtol=1e-6, M=scaling)[0]
    return solution
