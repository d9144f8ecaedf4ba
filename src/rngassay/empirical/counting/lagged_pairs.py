from functools import partial

import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, Counts, Statistic, Test, Words, chi_square, kernel, multiply_high, u64
from rngassay.empirical._wording import lowest_digit, tuple_label, tuple_subject
from rngassay.empirical.counting._cells import cell_label
from rngassay.stats.findings import explained_by_counts


@kernel
def _count_pairs(words: Words, radix: int, lag: int, counts: Counts) -> None:
    for first in range(0, len(words), 2 * lag):
        for i in range(first, first + lag):
            counts[multiply_high(words[u64(i)], radix) * u64(radix) + multiply_high(words[u64(i + lag)], radix)] += 1


class LaggedPairs(Test[Counts]):
    """Do pairs of values a fixed distance apart fill a grid evenly?

    Each stretch of 2 * lag values gives `lag` pairs (u[i], u[i + lag]), so no value is used twice. `chi2` is Pearson's
    chi-square of the counts in the cells of the grid, with radix² - 1 degrees of freedom.
    """

    name = "lagged_pairs"
    references = ("tocher1963",)
    examples = ({"n": 3000, "radix": 8, "lag": 3},)

    radix: Count = Field(10, ge=2, le=4096)
    """The number of cells along each side of the grid."""
    lag: Count = Field(2, le=1 << 22)
    """The distance between the two values of a pair. `n`, the number of pairs, is rounded up to a multiple of it."""

    def appetite(self) -> Appetite:
        return Appetite(self.n and -(-self.n // self.lag) * 2 * self.lag, 2 * self.lag, memory=8 * self.radix**2)

    def start(self) -> Counts:
        return np.zeros(self.radix**2, np.int64)

    def update(self, counts: Counts, words: Words) -> None:
        _count_pairs(words, self.radix, self.lag, counts)

    def finish(self, counts: Counts, words_used: int) -> list[Statistic]:
        names = self._value_names
        label = partial(cell_label, radix=self.radix, length=2, lowest=lowest_digit(names, self.radix))
        subject = f"{tuple_subject(names, self.radix, 2)} at lag {self.lag:,}"
        chi2 = chi_square(counts, label=label, axis="pair")
        return [explained_by_counts(chi2, subject, counts, tuple_label(names, self.radix, 2))]
