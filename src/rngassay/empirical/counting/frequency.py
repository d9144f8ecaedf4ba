import numpy as np
from pydantic import Field

from rngassay.core.jit import Counts, Words
from rngassay.core.parameters import Count
from rngassay.empirical.base import Appetite, Test
from rngassay.empirical.counting._cells import MAX_CELLS, count_disjoint
from rngassay.stats.laws import Statistic
from rngassay.stats.pearson import chi_square


class Frequency(Test[Counts]):
    """Is each digit equally common?

    Each word gives the digit floor(radix * u). Pearson's chi-square on the counts has radix - 1 degrees of freedom.
    """

    name = "frequency"
    flaw = "bias"
    references = ("kendall1938",)
    examples = ({"n": 2000},)

    radix: Count = Field(10, ge=2, le=MAX_CELLS)
    """The number of equal classes."""
    min_expected: Count = 5
    """Neighbouring classes are pooled until each expects this many."""

    def appetite(self) -> Appetite:
        return self.groups_of(1, memory=8 * self.radix)

    def start(self) -> Counts:
        return np.zeros(self.radix, np.int64)

    def update(self, counts: Counts, words: Words) -> None:
        count_disjoint(words, self.radix, 1, counts)

    def finish(self, counts: Counts, words_used: int) -> list[Statistic]:
        return [chi_square(counts, min_expected=self.min_expected, axis="digit")]
