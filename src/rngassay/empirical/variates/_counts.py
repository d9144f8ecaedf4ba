"""Tests of counts whose probabilities are known only within bounds. Every tail here is exact or conservative."""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rngassay.core.text import amount
from rngassay.empirical import ChiSquare, Counts, Floats, Statistic, UpperBound
from rngassay.sources.adapters.partition import Partition
from rngassay.stats.laws import Computed, Law, WorstOf, require_enough
from rngassay.stats.tables import Table
from rngassay.stats.tails import LOG_FAR, binomial_tails

MIN_SAMPLES = 8
_SHOWN_CLASSES = 64
#: A chi-square keeps its law if uncertain probabilities can raise its mean by at most this many standard deviations.
_MOST_BIAS = 0.03
#: To keep its law, a chi-square may leave out this share of its terms: those with the least certain probabilities.
_MOST_LEFT_OUT = 0.1


@dataclass(frozen=True)
class Continuous(Computed):
    """A continuous law that a test computes for itself, given by its two log tails at the value observed."""

    discrete = False


def require(samples: int) -> None:
    require_enough(samples, MIN_SAMPLES, "samples")


def worst_count(
    name: str,
    counts: ArrayLike,
    trials: ArrayLike,
    bounds: tuple[Any, Any],
    describe: Callable[[int], str],
    *,
    independent: bool = False,
) -> Statistic:
    """Make a statistic of the binomial count that is least consistent with the `bounds` on its probability.

    Its p-value is the exact binomial tail times the number of tails tested, which is a bound. If the counts are large
    and `independent`, it is the probability that any of them fits as badly.
    """
    count, total, low, high = (np.asarray(a, float).ravel() for a in np.broadcast_arrays(counts, trials, *bounds))
    share = count / np.maximum(total, 1)
    nearest = np.clip(share, low, high)
    deviance = total * (special.rel_entr(share, nearest) + special.rel_entr(1 - share, 1 - nearest))
    at = int(np.nan_to_num(deviance).argmax())
    tail = min(binomial_tails(int(total[at]), float(nearest[at]), int(count[at]))) if deviance[at] > 0 else 0.0
    finding = count_finding(count[at], total[at], describe(at), low[at], high[at])
    law: Law = UpperBound(tail + math.log(2 * len(count)))
    if independent:
        law = WorstOf.among((len(count), min(tail + math.log(2), 0.0)))
    return law.statistic(name, count[at], details={"finding": finding})


def count_finding(count: float, total: float, what: str, low: float, high: float) -> str:
    """`12 of 1,000 values are above 3; 1.3 were expected`, for a probability between `low` and `high`."""
    least, most = low * total, high * total
    expected = amount((least + most) / 2) if most - least <= 0.02 * most else f"{amount(least)} to {amount(most)}"
    return f"{count:,.0f} of {total:,.0f} {what}; {expected} were expected"


def equal_cells(count: int) -> Partition:
    """Make a partition of `count` equally likely cells, numbered from 0."""
    return Partition(np.arange(-1.0, count), np.arange(count + 1) / count, np.zeros(count + 1))


def halvings(cells: Partition, levels: int) -> tuple[Counts, Counts, Counts]:
    """Split the cells in two at the median, then each half likewise, and so on for `levels` levels.

    Returns the indices of the first, middle and last bound of each stretch of cells that was split.
    """
    chosen = np.array([0, len(cells.below) - 1])
    found = [np.zeros((3, 0), np.int64)]
    for level in range(1, levels + 1):
        targets = np.arange(1, 2**level, 2) / 2**level
        above = np.searchsorted(cells.below, targets)
        nearest = above - (targets - cells.below[above - 1] < cells.below[above] - targets)
        middle = np.setdiff1d(nearest, chosen)
        places = np.searchsorted(chosen, middle)
        alone = np.diff(places, prepend=-1) > 0
        middle, places = middle[alone], places[alone]
        found.append(np.array([chosen[places - 1], middle, chosen[places]]))
        chosen = np.insert(chosen, places, middle)
    first, middle, last = np.concatenate(found, axis=1)
    return first, middle, last


def at_least(count: Floats, trials: Floats | int, p: Floats) -> Floats:
    """The upper tail of each binomial count."""
    inner = special.betainc(np.maximum(count, 1), np.maximum(trials - count + 1, 1), p)
    return np.where(count <= 0, 1.0, np.where(count > trials, 0.0, inner))


def at_most(count: Floats, trials: int, p: Floats) -> Floats:
    """The lower tail of each binomial count."""
    inner = special.betaincc(np.maximum(count + 1, 1), np.maximum(trials - count, 1), p)
    return np.where(count < 0, 0.0, np.where(count >= trials, 1.0, inner))


def _scores(count: Floats, trials: Floats, p: Floats, noise: Floats) -> Floats:
    """Convert binomial counts to exactly normal scores, by the randomised probability integral transform.

    `noise` holds the uniforms that place each count within its step of the distribution function.
    """
    high = count >= trials * p
    count, p, noise = np.where(high, [count, p, noise], [trials - count, 1 - p, 1 - noise])
    tail = noise * at_least(count, trials, p) + (1 - noise) * at_least(count + 1, trials, p)
    return np.where(high, -1, 1) * special.ndtri(tail.clip(1e-300, 1 - 1e-16))  # type: ignore[no-any-return]


def _reliable(biases: Floats) -> Counts | None:
    """The terms of a chi-square to keep, given how far each may raise its mean. None if too few are reliable."""
    order = np.argsort(biases)
    kept = int((np.cumsum(biases[order]) <= _MOST_BIAS * math.sqrt(2 * len(biases))).sum())
    return np.sort(order[:kept]) if kept >= (1 - _MOST_LEFT_OUT) * len(biases) else None


def exact_chi_square(
    name: str,
    counts: Counts,
    cells: Partition,
    label: Callable[[int], str],
    axis: str,
    levels: int = 18,
    describe: Callable[[int, int], str] | None = None,
) -> Statistic:
    """A chi-square statistic whose law is exact for counts of any size.

    Given the number of values in a stretch of cells, the number in its lower half is binomial, whatever the earlier
    splits gave. So the normal scores of all the `halvings` are independent, and their squares are added up.

    If the probabilities are too uncertain for that law, the sum is taken as near to its mean as their limits allow, and
    the p-value is a bound. `describe` words the stretch between two bounds, for the finding.
    """
    reached = np.r_[0, np.cumsum(counts)].astype(float)
    total = int(reached[-1])
    require(total)
    levels = min(levels, total.bit_length() - 3, len(counts).bit_length() + 1)
    first, middle, last = halvings(cells, levels)
    if not len(middle):
        return UpperBound(0.0).statistic(name, 0, details={"finding": "the law has only one likely value"})
    lower_least, lower_most = cells.probability_limits(first, middle)
    upper_least, upper_most = cells.probability_limits(middle, last)
    mass = np.maximum(cells.below[last] - cells.below[first], 1e-300)
    share = (cells.below[middle] - cells.below[first]) / mass
    least_share = lower_least / np.maximum(lower_least + upper_most, 1e-300)
    most_share = 1 - upper_least / np.maximum(lower_most + upper_least, 1e-300)
    count, trials = reached[middle] - reached[first], reached[last] - reached[first]
    noise = np.random.default_rng(zlib.crc32(reached.tobytes())).random(len(middle))

    doubt = np.maximum(share - least_share, most_share - share)
    law: Law
    if (kept := _reliable(total * mass * doubt**2 / np.maximum(share * (1 - share), 1e-200))) is not None:
        df = len(kept)
        law, value = ChiSquare(df), float(np.square(_scores(count, trials, share, noise)[kept]).sum())
    else:
        df, most, least = len(middle), *(_scores(count, trials, p, noise) for p in (least_share, most_share))
        value = float(np.clip(df, np.square(np.clip(0, least, most)).sum(), np.maximum(least**2, most**2).sum()))
        law = UpperBound(min(ChiSquare(df).tails(value)) + math.log(2) if value != df else 0.0)

    details = {}
    if describe and value < df and ChiSquare(df).tails(value)[0] < LOG_FAR:
        details["finding"] = "the counts are closer to those expected than chance would leave them"
    elif describe:
        starts, stops = np.r_[first, middle], np.r_[middle, last]
        inside, limits = reached[stops] - reached[starts], cells.probability_limits(starts, stops)
        worst = worst_count(name, inside, total, limits, lambda at: describe(starts[at], stops[at]))
        details = worst.details
        if worst.log_upper > law.tails(value)[1] / 2:  # That one count accounts for little of the misfit.
            details = {"finding": f"the counts are uneven as a whole; for example, {details['finding']}"}
    shown = np.unique(np.r_[0, middle[: _SHOWN_CLASSES - 1], len(counts)])
    table = Table(np.diff(reached[shown]).astype(np.int64), total * np.diff(cells.below[shown]), shown, label, axis)
    return law.statistic(name, value, table=table, details=details)
