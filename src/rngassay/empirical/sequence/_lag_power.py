"""The smallest correlation that the search over all lags would have caught."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from rngassay.empirical import Floats
from rngassay.stats.power import POWER_SCORE, critical_value, smallest
from rngassay.stats.score_sums import log_tail_of_sum
from rngassay.stats.sensitivity import DIRECTIONS, Conditions, Detectable, Kind

#: The figure for any lag holds up to this share of the sample. A longer lag has fewer pairs, and so less power.
_LONGEST_SHARE = 0.25


def _closest_pairs(scores: Floats, shares: Floats, direction: int) -> tuple[Floats, Floats, Floats]:
    """The two scores and the probability of each kind of pair, when pairs are as correlated as they can be."""
    own, other = np.cumsum(shares), np.cumsum(shares[::direction])
    edges = np.sort(np.r_[0, own, other])
    first, second = (np.searchsorted(ends[:-1], (edges[1:] + edges[:-1]) / 2) for ends in (own, other))
    return scores[first], scores[::direction][second], np.diff(edges)


def _correlation_to_reach(
    total: float, scores: Floats, shares: Floats, size: int, lag: int, direction: int
) -> float | None:
    """The size of correlation at which the sum of products at a lag is beyond `total` nine times in ten.

    The variance of the sum is that for a mixture of independent pairs and the most correlated ones. It is exact for two
    values, and a little more than that of a normal autoregression. The mean has Kendall's bias of a serial correlation.
    """
    first, second, weights = _closest_pairs(scores, shares, direction)
    products, squares = direction * first * second, (first**2 + second**2) / 2
    most, kurtosis = float(products @ weights), float(scores**4 @ shares)
    pairs = size - lag

    def variance_at(correlation: float) -> float:
        mixed, independent = min(correlation / most, 1), 1 + correlation**2 * (kurtosis + 1) / 2
        return mixed * float((products - correlation * squares) ** 2 @ weights) + (1 - mixed) * independent

    def margin(correlation: float) -> float:
        # A correlation near 1 has a long lower tail, which the variance at the critical value allows for.
        variance = max(variance_at(correlation), variance_at(total / size))
        mean = pairs * correlation - direction - 3 * correlation
        # A circular transform also adds the products of `lag` unrelated pairs, so count every value.
        return (mean - total - POWER_SCORE * math.sqrt(variance * size)) / size

    return smallest(margin, total / pairs, most)


def detectable_correlations(
    scores: Floats, shares: Floats, size: int, log_weight: Callable[[int], float], conditions: Conditions
) -> Iterator[Detectable]:
    """The figures for `size` scores with these shares. `log_weight` gives a lag's weight in Bonferroni's bound."""
    if conditions.joined > 1:
        return
    lags: dict[Kind, int] = {"correlation": 1, "distant correlation": int(size * _LONGEST_SHARE)}
    for kind, lag in lags.items():
        log_fail = conditions.log_fail + log_weight(lag)
        for direction in DIRECTIONS:

            def log_tail(total: float, direction: int = direction) -> float:
                return log_tail_of_sum(direction * total, scores, size * shares, scores, shares)

            total, found = critical_value(log_tail, log_fail, math.sqrt(-2 * log_fail * size), size), None
            if total is not None:  # The test first moves a negative sum by 1 towards 0.
                found = _correlation_to_reach(total + (direction < 0), scores, shares, size, lag, direction)
            yield Detectable.of(kind, direction, 0.0, found and direction * found, lag=lag)
