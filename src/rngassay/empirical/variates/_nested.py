"""The exact law of the worst of several nested counts, when a count may be too high or too low."""

import math

import numpy as np
from scipy import special

from rngassay.empirical import Counts, Floats
from rngassay.empirical.variates._counts import at_least, at_most


def accepted_counts(trials: int, least: Floats, most: Floats, tail: float) -> tuple[Counts, Counts]:
    """For each class, the first and the last count whose tails are both greater than `tail`."""
    level = tail * (1 + 1e-9)  # The margin keeps rounding from separating tails that are equal.
    low, high = np.floor(trials * least), np.floor(trials * most)  # The median is at most one above these.
    first, last = low + 1, high.copy()
    for step in 2.0 ** np.arange(int(math.log2(8 * math.sqrt(high.max()) + 40)), -1, -1):
        first -= step * ((first >= step) & (at_most(first - step, trials, least) > level))
        last += step * (at_least(last + step, trials, most) > level)
    return first.astype(np.int64), last.astype(np.int64)


def _log_poisson(counts: Counts | int, mean: float) -> Floats:
    return np.asarray(special.xlogy(counts, mean) - mean - special.gammaln(np.maximum(counts + 1, 0)))


def chance_of_worst(trials: int, shares: Floats, limits: tuple[Floats, Floats], tail: float) -> float:
    """The probability that the count of some class has a binomial tail of at most `tail`, on either side.

    Each class contains the one before it, and `shares` are their probabilities. Each tail is taken at whichever of the
    `limits` on that probability makes it larger. The absolute error is about 1e-14.

    If the number of trials were Poisson, the counts would grow by independent Poisson steps, so their law comes from
    one convolution for each class. Weighting by the probability that the other trials make up exactly `trials` gives
    the multinomial law.
    """
    # staying[i] is the probability that the class has the count start + i, and that no class so far was extreme.
    staying, start, previous, chance = np.ones(1), 0, 0.0, 0.0
    for share, first, last in zip(shares.tolist(), *accepted_counts(trials, *limits, tail), strict=True):
        mean, previous = trials * (share - previous), share
        reach = 9 * math.sqrt(mean) + 25
        steps = np.arange(max(int(mean - reach), 0), int(mean + reach))
        size, start = len(staying) + len(steps) - 1, start + int(steps[0])
        padded = 1 << size.bit_length()
        spectrum = np.fft.rfft(staying, padded) * np.fft.rfft(np.exp(_log_poisson(steps, mean)), padded)
        paths, counts = np.fft.irfft(spectrum, padded)[:size], start + np.arange(size)
        stays = (counts >= first) & (counts <= last)
        rest = _log_poisson(trials - counts[~stays], trials * (1 - share)) - _log_poisson(trials, trials)
        chance += float(paths[~stays] @ np.exp(rest))
        if not stays.any():
            break
        staying, start = paths[stays], int(counts[stays][0])
    return min(max(chance, tail), 1.0)
