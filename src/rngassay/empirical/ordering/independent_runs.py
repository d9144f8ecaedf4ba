import math
from dataclasses import replace
from typing import Literal

import numpy as np

from rngassay.empirical import Appetite, Count, Counts, Statistic, Test, Words, chi_square, kernel, u64
from rngassay.stats.tables import open_ended_label

LONGEST = 6


@kernel
def _count_runs(words: Words, flip: int, wanted: int, carried: Words, counts: Counts) -> int | None:
    """Count the runs by length.

    Returns the number of words used if the runs come to hold `wanted` values in all, and otherwise None.

    Between blocks, `carried` holds the last word, the length of the current run, and the number of values in runs.
    """
    previous, length, values = carried[0], carried[1], carried[2]
    used = None
    for i in range(len(words)):
        word = words[i] ^ flip
        ends = u64(word < previous) & u64(length > 0)
        counts[min(length, u64(LONGEST))] += np.int64(ends)
        length = (length + u64(1)) * (u64(1) - ends)
        values += u64(1) - ends
        previous = word
        if values == wanted:
            used = i + 1
            break
    carried[0], carried[1], carried[2] = previous, length, values
    return used


class IndependentRuns(Test[tuple[Words, Counts]]):
    """Are runs of rising values as long as they should be, when each starts afresh?

    The value that ends a run is discarded, so the lengths are independent, and length k has probability 1/k! -
    1/(k+1)!. `chi2` is Pearson's chi-square of the lengths 1 to 5 and 6 or more. The last run is counted at the length
    that it has reached.
    """

    name = "independent_runs"
    references = ("knuth1997",)
    examples = ({"n": 20_000},)

    n: Count | None = None
    """The number of values in the runs, not counting the discarded ones; by default all there are."""
    direction: Literal["up", "down"] = "up"
    """Whether to count rising runs (`up`) or falling runs (`down`)."""

    def appetite(self) -> Appetite:
        return Appetite(self.n and 2 * self.n, typical=self.n and round(self.n * math.e / (math.e - 1)))

    def start(self) -> tuple[Words, Counts]:
        return np.zeros(3, np.uint64), np.zeros(LONGEST + 1, np.int64)

    def update(self, state: tuple[Words, Counts], words: Words) -> int | None:
        flip = u64(0 if self.direction == "up" else 2**64 - 1)
        return _count_runs(words, flip, u64(self.n or 2**64 - 1), *state)

    def finish(self, state: tuple[Words, Counts], words_used: int) -> list[Statistic]:
        counts, unfinished = state[1].copy(), int(state[0][1])
        # A sound source practically never gives a run of 32. Count the unfinished run once more for every 32 values in
        # it, so that a stream whose run never ends fails.
        counts[min(unfinished, LONGEST)] += 1 + unfinished // 32
        probabilities = -np.diff([1 / math.factorial(k) for k in range(1, LONGEST + 1)], append=0)
        chi2 = chi_square(counts[1:], probabilities, label=open_ended_label(1, LONGEST), axis="run length")
        # The lengths must add up to the number of values, so they are not quite independent.
        return [replace(chi2, bias=3 / int(counts.sum()))]
