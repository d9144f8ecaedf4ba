"""Chernoff's bound for a weighted sum of independent scores, each of which takes one of a few values."""

import math

import numpy as np

from rngassay.core.jit import Floats, kernel

#: A sum is reduced by this factor first, so that a rounding error cannot make it larger than any possible sum.
_ROUNDING = 1 - 1e-4


@kernel
def _cumulants(tilt: float, scores: Floats, probabilities: Floats) -> tuple[float, float, float]:
    """The cumulant generating function of one score at `tilt`, and its first two derivatives."""
    largest = max(tilt * scores.min(), tilt * scores.max())
    total = first = second = 0.0
    for i in range(len(scores)):
        term = probabilities[i] * math.exp(tilt * scores[i] - largest)
        total += term
        first += term * scores[i]
        second += term * scores[i] * scores[i]
    return largest + math.log(total), first / total, second / total - (first / total) ** 2


@kernel
def _minimise(total: float, weights: Floats, counts: Floats, scores: Floats, probabilities: Floats) -> float:
    """Newton's method on the bound's exponent, which is convex, with bisection where a step leaves the bracket."""
    variance = 0.0
    for i in range(len(weights)):
        variance += counts[i] * weights[i] * weights[i]
    tilt, low, high, best = total / variance, 0.0, np.inf, 0.0
    for _ in range(60):
        value, slope, curvature = -tilt * total, -total, 1e-300
        for i in range(len(weights)):
            zeroth, first, second = _cumulants(tilt * weights[i], scores, probabilities)
            value += counts[i] * zeroth
            slope += counts[i] * weights[i] * first
            curvature += counts[i] * weights[i] * weights[i] * max(second, 0.0)
        best = min(best, value)
        if slope * slope < 1e-3 * curvature:
            break
        low, high = (low, tilt) if slope > 0 else (tilt, high)
        newton = min(tilt - slope / curvature, 4 * tilt)
        tilt = newton if low < newton < high else (low + high) / 2
    return best


def log_tail_of_sum(total: float, weights: Floats, counts: Floats, scores: Floats, probabilities: Floats) -> float:
    """A bound on the log probability that a sum of weighted scores is as far from 0 as `total`, on the same side.

    The sum has `counts[i]` terms with the weight `weights[i]`. Each term's score is drawn independently from `scores`
    with these `probabilities`, under which the scores have mean 0 and variance 1. The bound holds for any number of
    terms and however skewed the scores are, where the normal approximation would give false alarms.
    """
    if not total:
        return 0.0
    signed = np.asarray(weights, np.float64) * math.copysign(1, total)
    return _minimise(abs(total) * _ROUNDING, signed, np.asarray(counts, np.float64), scores, probabilities)
