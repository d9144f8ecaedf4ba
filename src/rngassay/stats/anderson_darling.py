"""The null law of the Anderson-Darling statistic A² of `size` uniforms.

The middle of the law uses Marsaglia and Marsaglia's correction to the limiting law. Their correction has a small
absolute error but a large relative one, so each tail has its own method. The three methods are blended at the joins.
"""

import functools
import math
from collections.abc import Callable

import numpy as np

from rngassay.stats.tails import LOG_ZERO, Tails, blend, from_lower, from_upper, normal_tails, safe_log

_ANGLES = (np.arange(256) + 0.5) * math.pi / 256
#: The largest sample size for which the lower tail is computed directly. For a larger sample, the difference from the
#: limiting law is extrapolated in proportion to 1 / size.
_LARGEST_COMPUTED = 100


def _limit_log_upper(x: float) -> float:
    # Smirnov's formula for a sum of chi-squares with weights 1 / (j (j + 1)), by Gauss-Chebyshev quadrature.
    if x > 2000:
        return -x + 0.5 * math.log(3 / (math.pi * x))
    total = 0.0
    for k in range(1, 2 + int(math.sqrt(25 / x))):
        low, high = (2 * k - 1) * 2 * k, 2 * k * (2 * k + 1)
        y = (low + high) / 2 - (high - low) / 2 * np.cos(_ANGLES)
        determinant = np.cos(math.pi / 2 * np.sqrt(1 + 4 * y)) / (math.pi * y)
        integrand = np.exp(-x * (y / 2 - 1)) / y * np.sqrt((y - low) * (high - y) / determinant)
        total -= (-1) ** k * float(integrand.mean())
    return math.log(total) - x


def _limit_log_lower(x: float) -> float:
    # The first term of Anderson and Darling's series. Below x = 0.5 the second term is under 1e-20 of the first.
    w = (np.arange(64) + 0.5) / 8
    integral = float(np.exp(x / (8 + 64 * x * w**2 / math.pi**2) - w**2).sum()) / 8
    return math.log(4 * integral / math.sqrt(math.pi * x)) - math.pi**2 / (8 * x)


def _finite_size_shift(size: int, limit: float) -> float:
    """The correction for sample size to add to the limiting distribution function (Marsaglia and Marsaglia, 2004)."""
    knee = 0.01265 + 0.1757 / size
    if limit < knee:
        t = limit / knee
        return math.sqrt(t) * (1 - t) * (49 * t - 102) * (0.0037 / size**3 + 0.00078 / size**2 + 0.00006 / size)
    if limit < 0.8:
        shape = np.polyval([1.91864, -8.259, 14.458, -14.6538, 6.54034, -0.00022633], (limit - knee) / (0.8 - knee))
        return float(shape) * (0.04213 / size + 0.01365 / size**2)
    return float(np.polyval([255.7844, -1116.360, 1950.646, -1705.091, 745.2337, -130.2137], limit)) / size


def _log_upper(size: int, x: float) -> float:
    """The log upper tail: that of the limiting law, times the ratio of the density at this size to the limiting one.

    When weighted by exp(A²), the law of the sample's logits does not change if they are all shifted, and a shift by t
    gives A² = size * (t coth(t/2) - 2). So the density is 2 Poisson(size; size) exp(-x) over the slope of that curve.
    """
    mean = min(x, 1e6 * size) / size
    ratio = 1 + 0.15 * mean
    if mean > 1e-3:
        t = math.sqrt(6 * mean) + mean
        for _ in range(8):
            coth = 1 / math.tanh(t / 2)
            slope = coth - t / 2 * (coth**2 - 1)
            t -= (t * coth - 2 - mean) / slope
        ratio = math.sqrt(2 * x / size / 3) / slope
    return _limit_log_upper(x) + math.log(ratio) - 1 / (12 * size)


def _limit_lower(x: float) -> float:
    return _limit_log_lower(x) if x < 0.5 else from_upper(_limit_log_upper(x))[0]


@functools.cache
def _lower_curve(size: int) -> Callable[[float], float]:
    """The saddlepoint approximation to the log lower tail.

    A² is a sum of one term for each order statistic, so E exp(-s A²) and its derivatives are `size` nested integrals.
    """
    from scipy.interpolate import CubicSpline

    step = math.pi / 2 / 2048
    angles = (np.arange(2048) + 0.5) * step
    logs, widths = 2 * np.log([np.sin(angles), np.cos(angles)]), np.sin(2 * angles) * step
    tilts = np.geomspace(4, 2e5, 20)
    moments = np.zeros((3, len(tilts), len(angles)))
    moments[0] = 1
    log_transform = np.zeros(len(tilts))
    least = -float(size)  # After the loop, the smallest possible value of A².
    for rank in range(1, size + 1):
        shares = np.array([2 * rank - 1, 2 * size + 1 - 2 * rank]) / (2 * size)
        best = -2 * float(shares @ np.log(shares))
        excess, least = -2 * shares @ logs - best, least + best
        moments[2] += excess * (2 * moments[1] + excess * moments[0])
        moments[1] += excess * moments[0]
        moments *= np.exp(np.maximum(-np.outer(tilts, excess), -300)) * widths
        totals = moments.sum(axis=2)
        moments = (np.cumsum(moments, axis=2) - moments / 2) / totals[0, :, None]
        moments[moments < 1e-150] = 0
        log_transform += np.log(rank * totals[0])
    mean = totals[1] / totals[0]
    root = np.sqrt(-2 * (log_transform + tilts * mean))
    root += np.log(tilts * np.sqrt(totals[2] / totals[0] - mean**2) / root) / root
    spline = CubicSpline(np.log(mean[::-1]), [normal_tails(-z)[0] for z in root[::-1]])

    def curve(x: float) -> float:
        if x <= least:
            return LOG_ZERO
        above = math.log(x - least)  # Near the smallest A², the tail is the volume of a ball in `size` dimensions.
        return float(spline(max(above, spline.x[0])) + size / 2 * min(above - spline.x[0], 0))

    return curve


def _log_lower(size: int, x: float) -> float:
    if size <= _LARGEST_COMPUTED:
        return _lower_curve(size)(x)
    near = max(x, 0.025)  # Below 0.025 the tail is under 1e-20, and the correction at 0.025 is conservative.
    return _limit_lower(x) + (_log_lower(_LARGEST_COMPUTED, near) - _limit_lower(near)) * _LARGEST_COMPUTED / size


def anderson_darling_tails(size: int, x: float) -> Tails:
    if size == 1:
        product = min(4 * math.exp(-1 - x), 1.0)
        return from_upper(min(math.log(4) - 1 - x, 0.0) - math.log1p(math.sqrt(1 - product)))
    if x <= 0 or math.isinf(x):
        return (LOG_ZERO, 0.0) if x <= 0 else (0.0, LOG_ZERO)
    if x >= 5:
        return from_upper(_log_upper(size, x))
    limit = math.exp(_limit_lower(x))
    body = limit + _finite_size_shift(size, limit)
    if x > 3:
        return from_upper(blend(math.log1p(-body), _log_upper(size, x), (x - 3) / 2))
    edge = 0.006 + 0.2 / size**2
    if body > edge:
        return from_lower(math.log(body))
    return from_lower(blend(safe_log(body), _log_lower(size, x), 2 * (1 - body / edge)))
