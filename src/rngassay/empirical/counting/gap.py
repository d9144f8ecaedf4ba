import math
from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import model_validator

from rngassay.core.errors import NotEnoughData
from rngassay.core.intrinsics import popcount, trailing_zeros
from rngassay.core.jit import Counts, Words, kernel, u64
from rngassay.core.parameters import Count, Probability
from rngassay.empirical.base import Appetite, Test
from rngassay.empirical.counting._marks import marks
from rngassay.stats.laws import Binomial, Statistic
from rngassay.stats.pearson import MIN_EXPECTED, chi_square

_GAP, _HITS = 0, 1
_MIN_CHANCE = 2**-20
_BATCH = 4096


@kernel
def _count_gaps(words: Words, low: int, span: int, wanted: int, tally: Counts, counts: Counts) -> int:
    """Returns the words used once there are `wanted` gaps, and until then -1."""
    previous, hits, longest = -1 - tally[_GAP], tally[_HITS], len(counts) - 1
    mean = span * 2.0**-58
    usual = int(mean + 2 * math.sqrt(mean))
    positions = np.empty(_BATCH + 128, np.int64)
    for first in range(0, len(words), _BATCH):
        found = 0
        for start in range(first, min(first + _BATCH, len(words)), 64):
            if start + 64 <= len(words):
                visits = marks(words, start, low, span)
            else:
                visits = u64(0)
                for j in range(len(words) - start):
                    visits |= u64(words[start + j] - low < span) << u64(j)
            count = int(np.int64(popcount(visits)))
            for j in range(max(count, usual)):  # Spare turns write rubbish, but the end of the loop is predictable.
                positions[u64(found + j)] = start + np.int64(trailing_zeros(visits))
                visits &= visits - u64(1)
            found += count
        for position in positions[:found]:
            counts[u64(min(position - previous - 1, longest))] += 1
            previous = position
            hits += 1
            if hits == wanted:
                tally[_HITS] = hits
                return int(position + 1)
    tally[_GAP], tally[_HITS] = len(words) - 1 - previous, hits
    return -1


class Gap(Test[tuple[Counts, Counts]]):
    """Do visits to an interval come at random times?

    Counts the values that fall between one visit to [low, high) and the next. The lengths are geometric, and a
    chi-square compares `n` of them with that law. A stream that hardly ever visits fails on its number of `hits`.
    """

    name = "gap"
    references = ("kendall1938", "knuth1997")
    examples = ({"n": 2000},)

    low: Probability = 0.0
    """Where the interval starts."""
    high: Probability = 0.1
    """Where it ends. The default interval is the decimal digit 0."""
    values: Count | None = None
    """Read exactly this many values, in place of `n` gaps."""

    @model_validator(mode="after")
    def _proper_interval(self) -> Self:
        if not _MIN_CHANCE <= self.chance <= 1 - _MIN_CHANCE:
            raise ValueError("high - low must be at least 2^-20, and less than 1")
        if self.n and self.values:
            raise ValueError("give `n` or `values`, not both")
        return self

    @property
    def chance(self) -> float:
        return self.high - self.low

    def _classes(self, gaps: int) -> int:
        """The first length that goes into the last class, chosen so that every class expects enough."""
        fall = math.log1p(-self.chance)
        single = 1 + math.floor(math.log(MIN_EXPECTED / (gaps * self.chance)) / fall)
        tail = math.floor(math.log(MIN_EXPECTED / gaps) / fall)
        # With few gaps no single length expects enough. Neighbours are then pooled.
        return max(min(single, tail) if single >= 10 else tail, 1)

    def _longest(self) -> int:
        return max(math.ceil(math.log(1 / (self.n or self.values or 2**50)) / math.log1p(-self.chance)), 1)

    def appetite(self) -> Appetite:
        if self.n is None:
            return Appetite(self.values, memory=32 * self._longest())
        most = math.ceil((2 * self.n + 2000) / self.chance)
        return Appetite(most, typical=math.ceil(self.n / self.chance), memory=32 * self._longest())

    def start(self) -> tuple[Counts, Counts]:
        return np.zeros(2, np.int64), np.zeros(self._longest() + 1, np.int64)

    def update(self, state: tuple[Counts, Counts], words: Words) -> int | None:
        low, high = (int(end * 2**64) for end in (self.low, self.high))
        used = _count_gaps(words, u64(low), u64(high - low), self.n or -1, *state)
        return None if used < 0 else used

    def finish(self, state: tuple[Counts, Counts], words_used: int) -> list[Statistic]:
        tally, counts = state
        gaps = int(tally[_HITS])
        hits = Binomial(words_used, self.chance).statistic("hits", gaps)
        too_few = gaps < 2 * MIN_EXPECTED
        if gaps < self.n if self.n else hits.log_lower < (-23 if too_few else -100):
            return [hits]
        if too_few:
            raise NotEnoughData(f"needs at least {2 * MIN_EXPECTED:g} gaps and has {gaps}")
        last = self._classes(gaps)
        chances = np.exp(np.arange(last + 1) * math.log1p(-self.chance))
        chances[:last] *= self.chance
        observed = np.append(counts[:last], counts[last:].sum())
        chi2 = chi_square(observed, chances, label=lambda k: f"{k}{'+' * (k == last)}", axis="gap length")
        return [chi2 if self.n else replace(chi2, bias=3 / gaps)]  # Gaps that fill a given length are not independent.
