"""Power calculations: how large a fault must be for a statistic to fail nine times in ten."""

import bisect
import math
from collections.abc import Callable

import numpy as np
from scipy import special

from rngassay.stats.laws import Law
from rngassay.stats.tails import binomial_tails

#: The probability with which a fault of the stated size is caught, and its normal score.
POWER = 0.9
POWER_SCORE = float(special.ndtri(POWER))
#: A search stops when it knows a size to within this share of it.
_TOLERANCE = 0.004
_MOST_STEPS = 60
#: A binomial law is summed over at most about this many evenly spaced counts.
_SUMMED_COUNTS = 48


def smallest(margin: Callable[[float], float], guess: float, limit: float = math.inf) -> float | None:
    """The smallest positive size at which an increasing `margin` is at least 0, or None if it is not by `limit`.

    The result errs on the large side. The search is quickest if the margin is nearly linear in the size.

    >>> round(smallest(lambda size: size**2 - 2, guess=1), 2)
    1.42
    """
    low, high, size = 0.0, math.inf, min(guess, limit)
    previous = None
    for step in range(_MOST_STEPS):
        value = margin(size)
        low, high = (low, size) if value >= 0 else (size, high)
        if low >= limit or low >= high * (1 - _TOLERANCE):
            break
        if previous is None or not (value - previous[1]) * (size - previous[0]) > 0:
            secant = size * (0.8 if value >= 0 else 1.25) if previous is None else math.nan
        else:  # Aim a little past the root, so that the next size closes the bracket.
            secant = size - value * (size - previous[0]) / (value - previous[1])
            secant *= 1 - math.copysign(_TOLERANCE / 3, value)
        previous = size, value
        if high == math.inf:
            size = min(secant if low < secant < 8 * low else 8 * low, limit)
        elif low < secant < high and step % 4 < 3:
            size = secant
        else:
            size = math.sqrt(low) * math.sqrt(high) if low else high / 8
    return high if high < math.inf else None


def critical_score(log_tail: float) -> float:
    """The normal score whose upper tail has this logarithm."""
    return -float(special.ndtri_exp(log_tail))


def critical_value(log_tail_at: Callable[[float], float], log_fail: float, guess: float, limit: float) -> float | None:
    """The least positive value of a statistic whose log tail is below `log_fail`, or None if none up to `limit` is."""
    return smallest(lambda value: math.sqrt(-min(log_tail_at(value), 0.0)) - math.sqrt(-log_fail), guess, limit)


def critical_chi_square(law: Law, df: int, log_fail: float) -> float:
    """The least value that fails under a chi-square law, with its corrections for small classes."""
    plain = float(special.chdtri(df, math.exp(log_fail)))
    excess = critical_value(lambda excess: law.tails(df + excess)[1], log_fail, plain - df, math.inf)
    return math.inf if excess is None else df + excess


def noncentrality(critical: float, df: int) -> float:
    """The noncentrality at which a chi-square exceeds `critical` with the probability `POWER`."""
    return float(special.chndtrinc(critical, df, 1 - POWER))


def share_to_reach(trials: int, count: int, direction: int, power: float = POWER) -> float:
    """The share at which a binomial count has this probability of reaching `count`, upwards or downwards."""
    if direction > 0:
        return float(special.betaincinv(count, trials - count + 1, power))
    return float(special.betaincinv(count + 1, trials - count, 1 - power))


def detectable_share(trials: int, share: float, log_tail: float, direction: int, power: float = POWER) -> float | None:
    """The nearest probability above or below `share` at which a count's exact binomial tail is below `log_tail`.

    Returns None if not even the most extreme count has so small a tail.
    """
    mean = trials * share
    reach = math.ceil(math.sqrt(-2 * log_tail * mean) - log_tail)  # Bernstein's inequality puts the count within this.
    if direction > 0:
        counts = range(math.ceil(mean), min(math.ceil(mean) + reach, trials) + 1)
    else:
        counts = range(math.floor(mean), max(math.floor(mean) - reach, 0) - 1, -1)
    at = bisect.bisect_left(counts, True, key=lambda k: binomial_tails(trials, share, k)[direction > 0] < log_tail)
    return share_to_reach(trials, counts[at], direction, power) if at < len(counts) else None


def trials_to_detect(share: float, faulty: float, log_tail: float) -> float | None:
    """The trials after which a binomial tail under `share` is below `log_tail`, if the true probability is `faulty`.

    The tail is taken from the signed root of the deviance, which is accurate when thousands of successes are expected.
    """
    score, deviation = critical_score(log_tail), math.sqrt(faulty * (1 - faulty))

    def margin(trials: float) -> float:
        seen = max(faulty - (POWER_SCORE * deviation * math.sqrt(trials) + 1) / trials, share)
        return math.sqrt(2 * trials * (special.kl_div(seen, share) + special.kl_div(1 - seen, 1 - share))) - score

    return smallest(margin, ((score + POWER_SCORE) * deviation / (faulty - share)) ** 2)


def chi_square_margin(trials: int, classes: int, critical: float, faulty: float) -> float:
    """The power of Pearson's test if one of the equal classes has the share `faulty`, as a score less `POWER_SCORE`.

    The statistic is the squared z-score of that class's binomial count, plus a chi-square among the other classes.
    """
    share, mean, reach = 1 / classes, trials * faulty, 5 * math.sqrt(trials * faulty * (1 - faulty)) + 2
    first, last = max(math.floor(mean - reach), 0), min(math.ceil(mean + reach), trials)
    counts = np.arange(first, last + 1, (last - first) // _SUMMED_COUNTS + 1, dtype=float)
    logs = special.xlogy(counts, faulty) + special.xlog1py(trials - counts, -faulty)
    logs -= special.gammaln(counts + 1) + special.gammaln(trials - counts + 1)
    weights = np.exp(logs - logs.max())
    wanted = critical - (counts - trials * share) ** 2 / (trials * share * (1 - share))
    others = np.maximum(trials - counts, 1e-9) / (trials * (1 - share))
    power = special.chdtrc(classes - 2, wanted.clip(0) / others) @ weights / weights.sum()
    return float(special.ndtri(min(max(power, 1e-300), 1 - 1e-15))) - POWER_SCORE
