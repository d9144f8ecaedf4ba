"""The law of the worst of several counts in nested classes, such as the weights up to 10, up to 11 and up to 12."""

import bisect
import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from rngassay.core.jit import Floats
from rngassay.stats.tails import binomial_tails, safe_log


def _least_excess(trials: int, share: float, log_tail: float) -> int:
    """The least count above the mean whose log upper tail is at most `log_tail`, or trials + 1 if there is none."""

    def is_extreme(count: int) -> bool:
        return binomial_tails(trials, share, count)[1] <= log_tail * (1 - 1e-9)

    first, reach = math.floor(trials * share) + 1, 0
    while first + reach <= trials and not is_extreme(first + reach):  # The answer is usually close to the mean.
        first, reach = first + reach + 1, 2 * reach + 1
    return bisect.bisect_left(range(trials + 1), True, first, min(first + reach, trials + 1), key=is_extreme)


def _steps(trials: int, chance: float, rows: int, columns: int) -> Floats:
    """The probability that a count grows from its row to its column, if each other trial joins it with `chance`."""
    counts = np.arange(max(rows, columns))
    log_orders = np.append(0, np.cumsum(np.log(trials - counts[:-1])))  # log(trials! / (trials - count)!)
    added = counts[:columns] - counts[:rows, None]
    # Where `added` is negative, the log gamma function is infinite, and so the probability is 0.
    log_ways = log_orders[:columns] - log_orders[:rows, None] - special.gammaln(added + 1)
    return np.asarray(np.exp(log_ways + added * math.log(chance) + (trials - counts[:columns]) * math.log1p(-chance)))


def log_chance_of_excess(trials: int, shares: Sequence[float], log_tail: float) -> float:
    """The log probability that some class has a count above its mean, with a log upper tail of at most `log_tail`.

    Each class contains the one before it, and `shares` are their probabilities. The counts then form a Markov chain
    with binomial steps, and the result adds up the probability that each class is the first in excess. The time grows
    as the square of the count that is in excess in the last class but one.
    """
    # below[k] is the probability that the previous class has the count k, and that no class so far is in excess.
    below, previous, chance = np.ones(1), 0.0, 0.0
    for share in shares:
        excess, step = _least_excess(trials, share, log_tail), (share - previous) / (1 - previous)
        if excess <= trials:
            wanted = excess - np.arange(len(below))
            reached = special.betainc(np.maximum(wanted, 1), trials - excess + 1, step)
            chance += float(below @ np.where(wanted > 0, reached, 1.0))
        if share == shares[-1]:
            break
        below, previous = below @ _steps(trials, step, len(below), excess), share
    return min(safe_log(chance), 0.0)
