import math
from dataclasses import replace
from typing import Literal

import numpy as np

from rngassay.core.jit import Counts, Words, kernel, u64
from rngassay.core.parameters import Count
from rngassay.empirical.base import Appetite, Test
from rngassay.stats.laws import Statistic
from rngassay.stats.pearson import chi_square

LONGEST = 6


@kernel
def _count_runs(words: Words, flip: int, wanted: int, carried: Words, counts: Counts) -> int:
    """`carried` is the last word, the run's length and the values in runs. Returns the words used at the end."""
    previous, length, values = carried[0], carried[1], carried[2]
    used = -1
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

    The value that ends a run is thrown away, so lengths are independent: k has chance 1/k! - 1/(k+1)!.
    A chi-square tests lengths 1 to 5 and 6 or more. The last run counts at the length that it has reached.
    """

    name = "independent_runs"
    references = ("knuth1997",)
    examples = ({"n": 20_000},)

    n: Count | None = None
    """The number of values in runs; by default all there are."""
    direction: Literal["up", "down"] = "up"
    """Count rising or falling runs."""

    def appetite(self) -> Appetite:
        return Appetite(self.n and 2 * self.n, typical=self.n and round(self.n * math.e / (math.e - 1)))

    def start(self) -> tuple[Words, Counts]:
        return np.zeros(3, np.uint64), np.zeros(LONGEST + 1, np.int64)

    def update(self, state: tuple[Words, Counts], words: Words) -> int | None:
        flip = u64(0 if self.direction == "up" else 2**64 - 1)
        used = _count_runs(words, flip, u64(self.n or 2**64 - 1), *state)
        return None if used < 0 else used

    def finish(self, state: tuple[Words, Counts], words_used: int) -> list[Statistic]:
        counts, unfinished = state[1].copy(), int(state[0][1])
        # No sound run is this long, so a stream that never falls counts as many long runs, not as one.
        counts[min(unfinished, LONGEST)] += 1 + unfinished // 32
        chances = -np.diff([1 / math.factorial(k) for k in range(1, LONGEST + 1)], append=0)
        chi2 = chi_square(counts[1:], chances, label=lambda k: f"{k + 1}{'+' * (k + 1 == LONGEST)}", axis="run length")
        return [replace(chi2, bias=3 / int(counts.sum()))]  # Runs that fill a given length are not quite independent.
