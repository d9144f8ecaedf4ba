"""Both tails of the usual distributions as natural logarithms, so that 1e-4000 and 1 - 1e-40 can be represented.

Each function returns (log P(X <= x), log P(X >= x)).
"""

import bisect
import math
from typing import Any

import numpy as np
from scipy import special

Tails = tuple[float, float]

#: Stands for the logarithm of zero, which JSON cannot hold.
LOG_ZERO = -1e300
_UNDERFLOW = 1e-290
#: The tail of a limiting law is corrected for the sample size only where its logarithm is below this.
LOG_FAR = math.log(1e-3)
#: The error tolerated in a log tail. It is subtracted from each correction, so a smaller one has no effect.
_TOLERATED = 0.25


def safe_log(probability: float) -> float:
    return LOG_ZERO if probability <= 0 else math.log(probability)


def log_complement(log_probability: float) -> float:
    """log(1 - p) from log(p)."""
    if log_probability > -0.693:
        return safe_log(-math.expm1(log_probability))
    return math.log1p(-math.exp(log_probability))


def log_choose(n: int, k: Any) -> Any:
    """The logarithm of the binomial coefficient, for one `k` or an array of them."""
    return -math.log(n + 1) - special.betaln(k + 1, n - k + 1)


def from_upper(log_upper: float) -> Tails:
    return log_complement(log_upper), log_upper


def from_lower(log_lower: float) -> Tails:
    return log_lower, log_complement(log_lower)


def blend(near: float, far: float, share: float) -> float:
    """Interpolate from the log tail `near` to `far` as `share` goes from 0 to 1."""
    return far if share >= 1 else near + max(share, 0.0) * (far - near)


def corrected(usual: float, better: float) -> float:
    """Raise the far log tail `usual` towards the more accurate `better`, gradually, so that the tail has no jump."""
    return max(usual, min(better - _TOLERATED, LOG_FAR - math.log1p(LOG_FAR - usual)))


def normal_tails(z: float) -> Tails:
    return max(float(special.log_ndtr(z)), LOG_ZERO), max(float(special.log_ndtr(-z)), LOG_ZERO)


def _gamma_lower_series(shape: float, x: float) -> float:
    # Kummer's function is the sum of the series (DLMF 8.5.1).
    return shape * math.log(x) - x - math.lgamma(shape + 1) + math.log(special.hyp1f1(1, shape + 1, x))


def _gamma_upper_fraction(shape: float, x: float) -> float:
    # Legendre's continued fraction. It is only used far beyond the mean, where 200 terms are ample.
    tail = 0.0
    for k in range(200, 0, -1):
        tail = k * (shape - k) / (x - shape + 2 * k + 1 + tail)
    return shape * math.log(x) - x - math.lgamma(shape) - math.log(x - shape + 1 + tail)


def _gamma_far_tail(shape: float, x: float) -> float:
    # Two terms of Temme's uniform expansion (DLMF 8.12): the relative error is of order shape^-2.
    excess = x / shape - 1
    half_square = excess - math.log1p(excess)
    eta = math.copysign(math.sqrt(2 * half_square), excess)
    series = 1 / excess - 1 / eta + (1 / eta**3 - 1 / excess**3 - 1 / excess**2 - 1 / (12 * excess)) / shape
    leading = float(special.erfcx(math.sqrt(shape * half_square))) / 2
    correction = math.copysign(1, excess) * series / math.sqrt(2 * math.pi * shape)
    return -shape * half_square + math.log(leading + correction)


def gamma_tails(shape: float, x: float) -> Tails:
    if x <= 0:
        return LOG_ZERO, 0.0
    if math.isinf(x):
        return 0.0, LOG_ZERO
    # scipy cuts its series short for a large shape, from about 4.5 standard deviations below the mean.
    if shape > 1e4 and 4 * math.sqrt(shape) < abs(x - shape) < shape / 2:
        return (from_upper if x > shape else from_lower)(_gamma_far_tail(shape, x))
    if x < shape:
        lower = float(special.gammainc(shape, x))
        return from_lower(_gamma_lower_series(shape, x) if lower < _UNDERFLOW else math.log(lower))
    upper = float(special.gammaincc(shape, x))
    return from_upper(_gamma_upper_fraction(shape, x) if upper < _UNDERFLOW else math.log(upper))


def skewed_normal_tails(z: float, skew: float, step: float) -> Tails:
    """The log tails of a nearly normal statistic with skewness `skew` and values that are `step` apart.

    A far tail gets a continuity correction. On the side of the longer tail it is taken from a gamma law of the same
    skewness.
    """
    usual = min(normal_tails(z))
    if usual >= LOG_FAR or not (skew or step):
        return normal_tails(z)
    distance = abs(z) - step / 2
    if skew * z > 0:
        better = gamma_tails(4 / skew**2, 4 / skew**2 + 2 * distance / abs(skew))[1]
    else:
        better = normal_tails(distance)[1]
    return (from_upper if z > 0 else from_lower)(corrected(usual, better))


def poisson_tails(mean: float, count: int) -> Tails:
    if count < 0:
        return LOG_ZERO, 0.0
    return gamma_tails(count + 1, mean)[1], gamma_tails(count, mean)[0] if count > 0 else 0.0


def _binomial_far_upper(trials: int, log_p: float, log_q: float, count: int) -> float:
    # This far from the mean the terms fall geometrically, so a window of a few standard deviations holds the whole sum.
    window = 200 + 2 * math.isqrt(int(trials * math.exp(log_p + log_q)))
    later = np.arange(min(trials - count, window), dtype=np.float64)
    ratios = np.cumsum(np.log((trials - count - later) / (count + later + 1)) + log_p - log_q)
    ways = float(log_choose(trials, count))
    return ways + count * log_p + (trials - count) * log_q + math.log1p(float(np.exp(ratios).sum()))


def binomial_tails(trials: int, probability: float, count: int) -> Tails:
    fewest = trials if probability >= 1 else 0
    most = trials if probability > 0 else 0
    if fewest == most or not fewest <= count <= most:
        return 0.0 if count >= fewest else LOG_ZERO, 0.0 if count <= most else LOG_ZERO
    # Neither tail is computed from 1 - probability, which would round a tiny probability to 0.
    lower = float(special.betaincc(count + 1, trials - count, probability)) if count < trials else 1.0
    upper = float(special.betainc(count, trials - count + 1, probability)) if count > 0 else 1.0
    hit, miss = math.log(probability), math.log1p(-probability)
    return (
        _binomial_far_upper(trials, miss, hit, trials - count) if lower < _UNDERFLOW else math.log(lower),
        _binomial_far_upper(trials, hit, miss, count) if upper < _UNDERFLOW else math.log(upper),
    )


def attainable_binomial_tail(trials: int, probability: float, side: int, log_tail: float) -> float:
    """The log probability that a binomial count has a lower (`side` 0) or upper (1) log tail of at most `log_tail`.

    This is the largest such tail that any count has, because the law is discrete.
    """

    def tail(steps_from_end: int) -> float:
        return binomial_tails(trials, probability, trials - steps_from_end if side else steps_from_end)[side]

    # The margin keeps rounding from separating tails that are equal, such as the two of a symmetric law.
    reached = bisect.bisect_right(range(trials + 1), log_tail * (1 - 1e-9), key=tail)
    return tail(reached - 1) if reached else LOG_ZERO


def smirnov_tails(size: int, distance: float) -> Tails:
    """The log tails of the one-sided Kolmogorov-Smirnov distance for a sample of `size` uniforms."""
    if distance >= 1:
        return 0.0, LOG_ZERO
    if distance * size <= 1:
        return from_lower(safe_log(distance) + (size - 1) * math.log1p(max(distance, 0)))
    if size > 100_000:  # Use an asymptotic formula, whose error is of order 1 / size.
        return from_upper(-((6 * size * distance + 1) ** 2) / (18 * size))
    j = np.arange(math.ceil(size * (1 - distance)))  # Birnbaum and Tingey's exact sum.
    below = np.maximum(1 - distance - j / size, 1e-300)
    terms = log_choose(size, j) + (size - j) * np.log(below) + (j - 1) * np.log(distance + j / size)
    return from_upper(min(math.log(distance) + float(np.logaddexp.reduce(terms)), 0.0))
