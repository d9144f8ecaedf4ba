"""The law of the sample mean of a score that has one value for each cell."""

import math

import numpy as np

from rngassay.empirical import Counts, Floats, UpperBound
from rngassay.empirical.variates._counts import Continuous
from rngassay.sources.adapters.partition import Partition
from rngassay.stats.laws import Law
from rngassay.stats.tails import normal_tails

#: The saddlepoint approximation is used if, in standard deviations of the sum of the scores, the uncertain
#: probabilities move the sum by at most `_MOST_SHIFT`, its likely values are at most `_MOST_SPAN` apart, and its excess
#: kurtosis is at most `_MOST_KURTOSIS`.
_MOST_SHIFT = 0.05
_MOST_SPAN = 0.3
_MOST_KURTOSIS = 3
#: A score whose cells include this share of the law, and are each at least 1% likely, counts as lying on a lattice.
_LATTICE_SHARE = 0.5


def chernoff_tail(scores: Floats, observed: float, total: int, cells: Partition) -> float:
    """The log of Chernoff's two-sided bound on the p-value of the mean score. It holds for any sample."""
    masses = cells.masses
    expected = float(scores @ masses)
    centred = (scores - expected) * math.copysign(1, observed - expected)
    excess, reach = abs(observed - expected), float(np.abs(centred).max())
    if not excess or not reach:
        return 0.0
    guess = excess / max(float(centred**2 @ masses), 1e-300)
    best = 0.0
    for rate in np.minimum(guess * 2.0 ** np.arange(-8, 2.1, 0.5), 500 / reach).tolist():
        growth = np.expm1(rate * centred)
        generating = float(growth @ masses + np.abs(np.diff(growth)) @ cells.slack[1:-1])
        best = min(best, total * (math.log1p(max(generating, 0)) - rate * excess))
    return best + math.log(2)


def saddlepoint_score(scores: Floats, masses: Floats, total: int, mean: float) -> float | None:
    """The normal score of the `mean` of `total` scores that have mean 0 and variance 1: Barndorff-Nielsen's r*.

    Its tail has a small relative error even far out. Returns None at the very ends of the range of the mean.
    """
    scores, masses = scores[masses > 0], masses[masses > 0]
    if abs(mean) * math.sqrt(total) < 0.01:  # The formula is 0 / 0 at the centre, and this is its limit.
        return mean * math.sqrt(total) + float(scores**3 @ masses) / (6 * math.sqrt(total))
    if mean < 0:
        mirrored = saddlepoint_score(-scores, masses, total, -mean)
        return None if mirrored is None else -mirrored
    top = float(scores.max())
    tilt, low, high = min(mean, 1.0), 0.0, math.inf
    for _ in range(100):
        weights = masses * np.exp(tilt * (scores - top))
        weight = float(weights.sum())
        centre = float(scores @ weights) / weight
        variance = float((scores - centre) ** 2 @ weights) / weight
        if tilt**2 * variance * total < 1 and tilt * top > 1 + math.log(total):
            if centre < mean:
                return None
        elif abs(centre - mean) <= 1e-9 * mean:
            break
        low, high = (tilt, high) if centre < mean else (low, tilt)
        newton = min(tilt + (mean - centre) / max(variance, 1e-300), 4 * tilt)
        tilt = newton if low < newton < high else (low + min(high, 4 * tilt)) / 2
    else:
        return None
    generating = math.log1p(np.expm1(tilt * scores) @ masses) if tilt * top < 1 else tilt * top + math.log(weight)
    root = math.sqrt(2 * total * (tilt * mean - generating))
    return root + math.log(tilt * math.sqrt(total * variance) / root) / root


def lattice_span(scores: Floats, masses: Floats) -> float:
    """The distance between the likely values of a sum of these scores, or 0 if the sum is close to continuous."""
    heavy = masses >= 0.01
    if masses[heavy].sum() < _LATTICE_SHARE:
        return 0.0
    gaps = np.diff(np.sort(scores[masses >= 0.01 * masses.max()]))
    return float(gaps[gaps > 1e-6].min(initial=np.abs(scores).max()))


def law_of_mean(scores: Floats, counts: Counts, cells: Partition) -> Law:
    """The law of the sample mean of a score, at the mean of these counts."""
    total = int(counts.sum())
    return law_of_mean_at(scores, float(scores @ counts / total), total, cells)


def law_of_mean_at(scores: Floats, observed: float, total: int, cells: Partition) -> Law:
    """The law of the mean of `total` scores, at the `observed` mean.

    It is the saddlepoint approximation if the sum of the scores is smooth enough, which depends on the size of the
    sample but not on its values. Otherwise it is Chernoff's bound.
    """
    masses = cells.masses
    expected = float(scores @ masses)
    spread, root = math.sqrt((scores - expected) ** 2 @ masses), math.sqrt(total)
    if spread > 1e-9 * np.abs(scores).max():
        standard, mean = (scores - expected) / spread, (observed - expected) / spread
        shift, span = float(np.abs(np.diff(standard)) @ cells.slack[1:-1]) * root, lattice_span(standard, masses) / root
        if shift <= _MOST_SHIFT and span <= _MOST_SPAN and standard**4 @ masses - 3 <= _MOST_KURTOSIS * total:
            # The allowances for the shift and for the lattice grow to their full size at 3 standard deviations.
            allowance = (shift + span / 2) * float(np.clip(mean * root / 3, -1, 1)) ** 3 / root
            if (score := saddlepoint_score(standard, masses, total, mean - allowance)) is not None:
                return Continuous(*normal_tails(score))
    return UpperBound(chernoff_tail(scores, observed, total, cells))
