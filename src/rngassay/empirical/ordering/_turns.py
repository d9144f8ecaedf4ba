"""Runs in a sequence of binary steps: ups and downs, or signs.

A run starts at each step that differs from the one before. The number of runs that reach a given length is a sum over
sliding windows, so the exact means and covariances follow from the probabilities of short patterns of steps.
"""

import functools
import itertools
from collections.abc import Callable

import numpy as np

from rngassay.empirical import Count, Counts, Floats, NotEnoughData, Statistic, Test, Words, kernel, popcount, u64
from rngassay.stats.pearson import MIN_EXPECTED, counted_chi_square
from rngassay.stats.sparse_tail import clumped
from rngassay.stats.tables import Table, open_ended_label

LONGEST = 6
#: The number of steps in a window: the step before a run, and the first `LONGEST` steps of the run.
WINDOW = LONGEST + 1
#: Runs longer than this are too rare to affect a tail probability.
FARTHEST = 30
_STRIDE = 64 - LONGEST

#: A function that gives the probability of a pattern of steps, in which None matches either step.
PatternLaw = Callable[[tuple[int | None, ...]], float]


@kernel
def count_runs(earlier: Words, later: Words, reached: Counts) -> None:
    """Count the runs in a sequence of binary steps, where step i is whether later[i] > earlier[i].

    Adds to reached[k] the number of windows in which a run starts and lasts at least k + 1 steps.
    """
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
def _window_moments(law: PatternLaw) -> tuple[Floats, Floats]:
    """The means and covariances of what a single window adds to each count of runs.

    covariances[offset, j, k] is between count j of one window and count k of the window `offset` steps later.
    """
    patterns = [[(1 - step, *[step] * length) for step in (0, 1)] for length in range(1, LONGEST + 1)]
    means = _reaching(law)[:LONGEST]
    covariances = np.zeros((WINDOW + 1, LONGEST, LONGEST))
    for offset, j, k in np.ndindex(covariances.shape):
        both = (_overlaid(a, b, offset) for a, b in itertools.product(patterns[j], patterns[k]))
        covariances[offset, j, k] = sum(law(merged) for merged in both if merged) - means[j] * means[k]
    return means, covariances


def moments(windows: int, law: PatternLaw) -> tuple[Floats, Floats]:
    means, by_offset = _window_moments(law)
    later = np.tensordot(np.maximum(windows - np.arange(1, WINDOW + 1), 0), by_offset[1:], 1)
    return windows * means, windows * by_offset[0] + later + later.T


@functools.cache
def _reaching(law: PatternLaw) -> Floats:
    return np.array([sum(law((1 - step, *[step] * k)) for step in (0, 1)) for k in range(1, FARTHEST + 1)])


def quadratic_form(reached: Counts, means: Floats, covariances: Floats, longer: Floats) -> Statistic:
    """The chi-square of the numbers of runs that reach each length. `longer` holds the means for greater lengths.

    The run lengths add up to the length of the data, so the counts also determine how many steps the longest runs have
    beyond the last class. One degree of freedom therefore measures that excess, which is far rarer than the runs of any
    class and makes the upper tail heavier.
    """
    classes = len(reached)
    value = float((reached - means) @ np.linalg.solve(covariances, reached - means))
    observed, expected = -np.diff(reached, append=0), -np.diff(means, append=0)
    table = Table.of(observed, expected, label=open_ended_label(1, classes), axis="run length")
    log_atom = -(float(np.linalg.slogdet(2 * np.pi * covariances)[1]) + value) / 2
    return counted_chi_square("chi2", value, classes, expected, log_atom, clumped(longer), table=table)


class TurnsTest(Test[Counts]):
    """A test whose state is the number of runs, of either kind of step, that reach each length."""

    n: Count | None = None
    """The number of values; by default all there are."""

    def start(self) -> Counts:
        return np.zeros(LONGEST, np.int64)


def runs_statistic(reached: Counts, windows: int, law: PatternLaw) -> Statistic:
    """The chi-square statistic of the run counts, using only the lengths whose expected count is large enough."""
    means, covariances = moments(windows, law)
    classes = int((means >= MIN_EXPECTED).sum())
    if classes < 3:
        raise NotEnoughData(f"{windows + WINDOW:,} values are too few: runs of three must be expected 10 times")
    longer = windows * _reaching(law)[classes:]
    return quadratic_form(reached[:classes], means[:classes], covariances[:classes, :classes], longer)
