import functools
from fractions import Fraction
from math import factorial
from typing import Literal

import numpy as np

from rngassay.empirical import Count, Counts, Floats, Statistic, Test, Words, kernel, popcount, require_enough, u64
from rngassay.empirical.base import AsTestU01
from rngassay.empirical.ordering._turns import FARTHEST, LONGEST, quadratic_form
from rngassay.stats.findings import explained_by_counts

#: The expected count of the last class in 4,000 values, which is the smallest sample that Knuth allows for six classes.
MIN_EXPECTED = 4.7
MIN_VALUES = 100


@kernel
def _count_runs(words: Words, flip: int, carried: Words, reached: Counts) -> None:
    """Add to reached[k] the number of runs that reach length k + 1.

    Between calls, `carried` holds the last word and the results of the last 64 comparisons.
    """
    earlier = carried[1]
    for start in range(0, len(words), 64):
        chunk = words[start : start + 64]
        size = len(chunk)
        # Bit j is set if word j continues the run of the word before it.
        steps = u64((chunk[0] ^ flip) >= carried[0] and reached[0] > 0)
        if size == 64 and start:  # A loop of constant length lets the compiler vectorise the comparisons.
            before = words[start - 1 :]
            for j in range(64):
                steps |= u64((chunk[j] ^ flip) >= (before[j] ^ flip)) << u64(j)
        else:
            for j in range(1, size):
                steps |= u64((chunk[j] ^ flip) >= (chunk[j - 1] ^ flip)) << u64(j)
        unbroken = ~u64(0) >> u64(64 - size)
        for k in range(LONGEST):
            back = (steps << u64(k)) | (earlier >> u64(1) >> u64(63 - k))
            reached[k] += np.int64(popcount(unbroken & ~back))
            unbroken &= back
        earlier = (earlier >> u64(1) >> u64(size - 1)) | (steps << u64(64 - size))
        carried[0] = chunk[size - 1] ^ flip
    carried[1] = earlier


@functools.lru_cache(maxsize=16)
def moments(values: int) -> tuple[Floats, Floats]:
    """The exact means and covariances of the numbers of runs of length at least 1 to 6 (Levene and Wolfowitz)."""

    def mean(p: int) -> Fraction:
        return Fraction((values + 1) * p, factorial(p + 1)) - Fraction(p - 1, factorial(p))

    def covariance(p: int, q: int) -> Fraction:
        s, both = p + q, factorial(p + 1) * factorial(q + 1)
        growth = Fraction(s * (1 - p * q) + p * q, both) - Fraction(2 * s, factorial(s + 1))
        rest = Fraction(2 * (s - 1), factorial(s)) + Fraction((s * s - s - 2) * p * q - s * s - (p * q) ** 2 + 1, both)
        return mean(max(p, q)) + (values + 1) * growth + rest

    lengths = range(1, LONGEST + 1)
    covariances = [[covariance(p, q) for q in lengths] for p in lengths]
    return np.array([mean(p) for p in lengths], float), np.array(covariances, float)


def _knuth_moments(values: int) -> tuple[Floats, Floats]:
    """The limiting means and covariances of the run counts, as in Knuth's third edition.

    They are scaled to `values` as he scales them, and his matrix of coefficients is rounded to nine digits.
    """
    (means, covariances), (next_means, next_covariances) = moments(2 * LONGEST), moments(2 * LONGEST + 1)
    at_least = np.triu(np.ones((LONGEST, LONGEST)))
    matrix = at_least.T @ np.linalg.solve(next_covariances - covariances, at_least)
    rounded = np.array([[float(f"{entry:.9g}") for entry in line] for line in matrix])
    return values * (next_means - means), (values - LONGEST) * at_least @ np.linalg.solve(rounded, at_least.T)


def runs_statistic(reached: Counts, values: int, limiting: bool = False) -> Statistic:
    """The chi-square statistic of the runs test. `reached` counts the runs of at least each length.

    These counts are correlated, so the statistic is a quadratic form in their deviations from their means. Lengths that
    are too rare are pooled.
    """
    means, covariances = (_knuth_moments if limiting else moments)(values)
    kept = int((means >= MIN_EXPECTED).sum())
    longer = np.array([values * k / factorial(k + 1) for k in range(kept + 1, FARTHEST + 1)])
    return quadratic_form(reached[:kept], means[:kept], covariances[:kept, :kept], longer)


class Runs(Test[tuple[Words, Counts]]):
    """Are the stretches of rising values as long as they should be?

    The runs of lengths 1 to 5 and of 6 or more are counted. The counts depend on each other, so `chi2` is Levene and
    Wolfowitz's quadratic form with their exact mean and covariance, which is chi-square with 6 degrees of freedom.
    Below 4,000 values there are fewer classes. Ties between digits are broken at random.
    """

    name = "runs"
    references = ("levene1944", "knuth1997")
    examples = ({"n": 50_000},)

    n: Count | None = None
    """The number of values; by default all there are."""
    direction: Literal["up", "down"] = "up"
    """Whether to count rising runs (`up`) or falling runs (`down`)."""
    as_testu01: AsTestU01 = False
    """Use the limiting mean and covariance in place of the exact ones, as Knuth's third edition and TestU01 do."""

    def start(self) -> tuple[Words, Counts]:
        return np.zeros(2, np.uint64), np.zeros(LONGEST, np.int64)

    def update(self, state: tuple[Words, Counts], words: Words) -> None:
        _count_runs(words, u64(0 if self.direction == "up" else 2**64 - 1), *state)

    def finish(self, state: tuple[Words, Counts], words_used: int) -> list[Statistic]:
        require_enough(words_used, MIN_VALUES, "values")

        subject = f"a {'rising' if self.direction == 'up' else 'falling'} run of length {{}}"
        return [explained_by_counts(runs_statistic(state[1], words_used, self.as_testu01), subject)]
