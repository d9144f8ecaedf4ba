"""Runs in a string of two-way steps, whether ups and downs or signs.

Each step that differs from the one before starts a run. The counts of runs that reach each length are sums over
windows, so their exact means and covariances follow from the chances of short patterns of steps.
"""

import functools
import itertools
from collections.abc import Callable

import numpy as np

from rngassay.core.errors import NotEnoughData
from rngassay.core.intrinsics import popcount
from rngassay.core.jit import Counts, Floats, Words, kernel, u64
from rngassay.stats.laws import Statistic
from rngassay.stats.pearson import MIN_EXPECTED, counted_chi_square
from rngassay.stats.sparse_tail import clumped
from rngassay.stats.tables import Table

LONGEST = 6
#: The steps in a window: the one before a run, and the run's first `LONGEST`.
WINDOW = LONGEST + 1
#: Runs longer than this are too rare to shape a tail.
FARTHEST = 30
_STRIDE = 64 - LONGEST

#: The chance of a string of steps, in which None is either.
PatternChance = Callable[[tuple[int | None, ...]], float]


@kernel
def count_runs(earlier: Words, later: Words, reached: Counts) -> None:
    """Step i is later[i] > earlier[i]. Add to reached[k] the windows in which a run starts and gets to k + 1."""
    for start in range(0, len(later) - LONGEST, _STRIDE):
        size = min(64, len(later) - start)
        steps = u64(0)
        for j in range(size):
            steps |= u64(later[u64(start + j)] > earlier[u64(start + j)]) << u64(j)
        turns = steps ^ (steps >> u64(1))
        unbroken = turns & (~u64(0) >> u64(64 - size + LONGEST))
        for k in range(LONGEST):
            reached[k] += np.int64(popcount(unbroken))
            unbroken &= ~(turns >> u64(k + 1))


def _overlaid(first: tuple[int, ...], second: tuple[int, ...], offset: int) -> tuple[int | None, ...] | None:
    merged: list[int | None] = [*first, *[None] * (offset + len(second) - len(first))]
    for place, step in enumerate(second, start=offset):
        if merged[place] not in (None, step):
            return None
        merged[place] = step
    return tuple(merged)


@functools.cache
def _window_moments(chance: PatternChance) -> tuple[Floats, Floats]:
    """Each count's mean in one window, and covariances[offset, j, k] between windows that far apart."""
    patterns = [[(1 - step, *[step] * length) for step in (0, 1)] for length in range(1, LONGEST + 1)]
    means = _reaching(chance)[:LONGEST]
    covariances = np.zeros((WINDOW + 1, LONGEST, LONGEST))
    for offset, j, k in np.ndindex(covariances.shape):
        both = (_overlaid(a, b, offset) for a, b in itertools.product(patterns[j], patterns[k]))
        covariances[offset, j, k] = sum(chance(merged) for merged in both if merged) - means[j] * means[k]
    return means, covariances


def moments(windows: int, chance: PatternChance) -> tuple[Floats, Floats]:
    means, by_offset = _window_moments(chance)
    later = np.tensordot(np.maximum(windows - np.arange(1, WINDOW + 1), 0), by_offset[1:], 1)
    return windows * means, windows * by_offset[0] + later + later.T


@functools.cache
def _reaching(chance: PatternChance) -> Floats:
    return np.array([sum(chance((1 - step, *[step] * k)) for step in (0, 1)) for k in range(1, FARTHEST + 1)])


def quadratic_form(reached: Counts, means: Floats, covariances: Floats, longer: Floats) -> Statistic:
    """The statistic of the runs that reach lengths 1, 2, ..., given how many are expected to reach each further one.

    All the lengths add up to the data's. So these counts also fix how far the longest runs go beyond the last
    class, and one of the form's squares is that of this excess, which is far rarer than any class.
    """
    classes = len(reached)
    value = float((reached - means) @ np.linalg.solve(covariances, reached - means))
    observed, expected = -np.diff(reached, append=0), -np.diff(means, append=0)
    table = Table.of(observed, expected, label=lambda k: f"{k + 1}{'+' * (k + 1 == classes)}", axis="run length")
    log_atom = -(float(np.linalg.slogdet(2 * np.pi * covariances)[1]) + value) / 2
    return counted_chi_square("chi2", value, classes, expected, log_atom, clumped(longer), table=table)


def runs_statistic(reached: Counts, windows: int, chance: PatternChance) -> Statistic:
    """The quadratic form of the counts that expect enough."""
    means, covariances = moments(windows, chance)
    classes = int((means >= MIN_EXPECTED).sum())
    if classes < 3:
        raise NotEnoughData(f"{windows + WINDOW:,} values are too few: runs of three must be expected 10 times")
    longer = windows * _reaching(chance)[classes:]
    return quadratic_form(reached[:classes], means[:classes], covariances[:classes, :classes], longer)
