import numpy as np
from pydantic import Field
from scipy import special

from rngassay.core.parameters import Probability
from rngassay.empirical import Appetite, Count, Counts, Statistic, Test, Words, chi_square, kernel, u64


@kernel
def _count_weights(words: Words, low: int, span: int, counts: Counts) -> None:
    size = len(counts) - 1
    for first in range(0, len(words), size):
        weight = u64(0)
        for j in range(size):
            weight += u64(words[u64(first + j)] - low < span)
        counts[weight] += 1


class IntervalWeight(Test[Counts]):
    """Does an interval get its due share of each group of values?

    In each of `n` disjoint groups, the test counts the values that fall in [low, high). `chi2` is Pearson's chi-square
    of these counts against the binomial law.
    """

    name = "interval_weight"
    references = ("matsumoto1994",)
    examples = ({"n": 1000, "group": 32, "high": 0.25},)

    group: Count = Field(256, le=1 << 20)
    """The number of values in a group."""
    low: Probability = 0.0
    """The lower end of the interval."""
    high: Probability = 0.125
    """The upper end of the interval, which is excluded."""

    def check_parameters(self) -> None:
        if not 0 < self.high - self.low < 1:
            raise ValueError("high - low must be more than 0 and less than 1")

    def appetite(self) -> Appetite:
        return self.groups_of(self.group, memory=64 * self.group)

    def start(self) -> Counts:
        return np.zeros(self.group + 1, np.int64)

    def update(self, counts: Counts, words: Words) -> None:
        low, high = (int(end * 2**64) for end in (self.low, self.high))
        _count_weights(words, u64(low), u64(high - low), counts)

    def finish(self, counts: Counts, words_used: int) -> list[Statistic]:
        at_most = special.bdtr(np.arange(self.group + 1), self.group, self.high - self.low)
        return [chi_square(counts, np.diff(at_most, prepend=0), axis="values in the interval")]
