import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, Counts, Statistic, Test, Words, chi_square, kernel, multiply_high, u64
from rngassay.stats.findings import explained_by_counts


@kernel
def _count_sums(words: Words, radix: int, terms: int, columns: int, counts: Counts) -> None:
    for first in range(0, len(words), terms * columns):
        for column in range(first, first + columns):
            total = u64(0)
            for line in range(terms):
                total += multiply_high(words[u64(column + line * columns)], radix)
            counts[total] += 1


class Yule(Test[Counts]):
    """Are sums of a few digits spread as they should be?

    The digits of each of `n` disjoint groups are added up. `chi2` is Pearson's chi-square of the sums against their
    exact law, which is a convolution of uniform laws.
    """

    name = "yule"
    references = ("yule1938",)
    examples = ({"n": 2000},)

    radix: Count = Field(10, ge=2, le=1024)
    """The number of values of the digit taken from each word."""
    terms: Count = Field(5, ge=2, le=64)
    """The number of digits in a sum."""
    columns: Count = Field(1, le=1 << 16)
    """Read the digits as a table this wide, and add down its columns. `n` is rounded up to a multiple of this."""

    def appetite(self) -> Appetite:
        unit = self.terms * self.columns
        return Appetite(self.n and -(-self.n // self.columns) * unit, unit)

    def start(self) -> Counts:
        return np.zeros(self.terms * (self.radix - 1) + 1, np.int64)

    def update(self, counts: Counts, words: Words) -> None:
        _count_sums(words, self.radix, self.terms, self.columns, counts)

    def finish(self, counts: Counts, words_used: int) -> list[Statistic]:
        probabilities = np.ones(1)
        for _ in range(self.terms):
            probabilities = np.convolve(probabilities, np.full(self.radix, 1 / self.radix))
        names = self._value_names
        own_values = self.radix == names.size and names.denominator == 1
        least = self.terms * names.lowest if own_values else 0
        chi2 = chi_square(counts, probabilities, label=lambda total: str(least + total), axis="sum")
        terms = "values" if own_values else f"digits in base {self.radix}"
        return [explained_by_counts(chi2, f"a total of {{}} for {self.terms} {terms}")]
