"""Tests of counts whose probabilities are known only within bounds. Every tail here is exact or conservative."""

import math
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rngassay.empirical import ChiSquare, Counts, Floats, Statistic, UpperBound
from rngassay.sources.adapters.partition import Partition
from rngassay.stats.laws import require_enough
from rngassay.stats.tables import Table
from rngassay.stats.tails import binomial_tails

MIN_SAMPLES = 8
_SHOWN_CLASSES = 64


def require(samples: int) -> None:
    require_enough(samples, MIN_SAMPLES, "samples")


def worst_count(
    name: str, counts: ArrayLike, trials: ArrayLike, bounds: tuple[Any, Any], describe: Callable[[int], str]
) -> Statistic:
    """Make a statistic of the binomial count that is least consistent with the `bounds` on its probability.

    Its p-value is the exact binomial tail times the number of tails tested.
    """
    count, total, low, high = (np.asarray(a, float).ravel() for a in np.broadcast_arrays(counts, trials, *bounds))
    share = count / np.maximum(total, 1)
    nearest = np.clip(share, low, high)
    deviance = total * (special.rel_entr(share, nearest) + special.rel_entr(1 - share, 1 - nearest))
    at = int(np.nan_to_num(deviance).argmax())
    tail = min(binomial_tails(int(total[at]), float(nearest[at]), int(count[at]))) if deviance[at] > 0 else 0.0
    least, most = low[at] * total[at], high[at] * total[at]
    expected = _amount(most) if most - least <= 0.01 * most else f"{_amount(least)} to {_amount(most)}"
    finding = f"{count[at]:,.0f} of {total[at]:,.0f} {describe(at)}, where {expected} are expected"
    return UpperBound(tail + math.log(2 * len(count))).statistic(name, count[at], details={"finding": finding})


def _amount(count: float) -> str:
    return f"{count:,.0f}" if count >= 100 else f"{count:.2g}"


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


def _at_least(count: Floats, trials: Floats, p: Floats) -> Floats:
    inner = special.betainc(np.maximum(count, 1), np.maximum(trials - count + 1, 1), p)
    return np.where(count <= 0, 1.0, np.where(count > trials, 0.0, inner))


def _scores(count: Floats, trials: Floats, p: Floats, noise: Floats) -> Floats:
    """Convert binomial counts to exactly normal scores, by the randomised probability integral transform.

    `noise` holds the uniforms that place each count within its step of the distribution function.
    """
    high = count >= trials * p
    count, p, noise = np.where(high, [count, p, noise], [trials - count, 1 - p, 1 - noise])
    tail = noise * _at_least(count, trials, p) + (1 - noise) * _at_least(count + 1, trials, p)
    return np.where(high, -1, 1) * special.ndtri(tail.clip(1e-300, 1 - 1e-16))  # type: ignore[no-any-return]


def exact_chi_square(
    name: str, counts: Counts, cells: Partition, label: Callable[[int], str], axis: str, levels: int = 18
) -> Statistic:
    """A chi-square statistic whose law is exact for counts of any size.

    Given the number of values in a stretch of cells, the number in its lower half is binomial, whatever the earlier
    splits gave. So the normal scores of all the `halvings` are independent, and their squares are added up. Where a
    probability is known only within bounds, the sum is taken as near to its mean as the bounds allow.
    """
    reached = np.r_[0, np.cumsum(counts)].astype(float)
    total = int(reached[-1])
    require(total)
    levels = min(levels, total.bit_length() - 3, len(counts).bit_length() + 1)
    first, middle, last = halvings(cells, levels)
    lower_least, lower_most = cells.probability_limits(first, middle)
    upper_least, upper_most = cells.probability_limits(middle, last)
    count, trials = reached[middle] - reached[first], reached[last] - reached[first]
    noise = np.random.default_rng(zlib.crc32(reached.tobytes())).random(len(middle))
    most = _scores(count, trials, lower_least / np.maximum(lower_least + upper_most, 1e-300), noise)
    least = most
    if cells.slack.any():
        least = _scores(count, trials, 1 - upper_least / np.maximum(lower_most + upper_least, 1e-300), noise)
    df = len(middle)
    if not df:
        return UpperBound(0.0).statistic(name, 0, details={"finding": "the law has only one likely value"})
    smallest, largest = np.square(np.clip(0, least, most)).sum(), np.maximum(least**2, most**2).sum()
    shown = np.unique(np.r_[0, middle[: _SHOWN_CLASSES - 1], len(counts)])
    table = Table(np.diff(reached[shown]).astype(np.int64), total * np.diff(cells.below[shown]), shown, label, axis)
    return ChiSquare(df).statistic(name, float(np.clip(df, smallest, largest)), table=table)


def mean_tail(scores: Floats, counts: Counts, cells: Partition) -> tuple[float, float, float]:
    """Test the sample mean of a score that has one value for each cell.

    Returns the observed mean, the expected mean, and the log of Chernoff's two-sided bound on the p-value.
    """
    masses, total = cells.masses, int(counts.sum())
    observed, expected = float((scores * counts).sum() / total), float((scores * masses).sum())
    centred = (scores - expected) * math.copysign(1, observed - expected)
    excess, reach = abs(observed - expected), float(np.abs(centred).max())
    if not excess or not reach:
        return observed, expected, 0.0
    guess = excess / max(float((centred**2 * masses).sum()), 1e-300)
    best = 0.0
    for rate in np.minimum(guess * 2.0 ** np.arange(-8, 2.1, 0.5), 500 / reach).tolist():
        growth = np.expm1(rate * centred)
        generating = float((growth * masses).sum() + (np.abs(np.diff(growth)) * cells.slack[1:-1]).sum())
        best = min(best, total * (math.log1p(max(generating, 0)) - rate * excess))
    return observed, expected, best + math.log(2)
