import math
from dataclasses import replace

import numpy as np

from rngassay.core.intrinsics import popcount, trailing_zeros
from rngassay.core.parameters import Probability
from rngassay.core.text import came_up
from rngassay.empirical import Appetite, Binomial, Count, Counts, Statistic, Test, Words, chi_square, kernel, u64
from rngassay.empirical.counting._marks import marks
from rngassay.stats.findings import explained, explained_by_counts
from rngassay.stats.laws import require_enough
from rngassay.stats.pearson import MIN_EXPECTED
from rngassay.stats.tables import open_ended_label

_GAP, _HITS = 0, 1
_MIN_WIDTH = 2**-20
_MIN_GAPS = int(2 * MIN_EXPECTED)
_BATCH = 4096


@kernel
def _count_gaps(words: Words, low: int, span: int, wanted: int, tally: Counts, counts: Counts) -> int | None:
    """Count the gaps by length.

    Returns the number of words used if the total reaches `wanted` gaps, and otherwise None.
    """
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
            # Looping at least `usual` times makes the branch predictable. The surplus positions are never read.
            for j in range(max(count, usual)):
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
    return None


class Gap(Test[tuple[Counts, Counts]]):
    """Do visits to an interval come at random times?

    A gap is the number of values between one visit to [low, high) and the next. `chi2` is Pearson's chi-square of the
    gap lengths against the geometric law. If the stream hardly ever visits the interval, the test gives `hits` instead:
    the number of visits, compared with the binomial law.
    """

    name = "gap"
    references = ("kendall1938", "knuth1997")
    examples = ({"n": 2000},)

    n: Count | None = None
    """The number of gaps; by default as many as the data holds."""
    low: Probability = 0.0
    """The lower end of the interval."""
    high: Probability = 0.1
    """The upper end of the interval, which is excluded. The default interval is that of the decimal digit 0."""
    values: Count | None = None
    """Read exactly this many values, in place of `n` gaps."""

    def check_parameters(self) -> None:
        if not _MIN_WIDTH <= self.width <= 1 - _MIN_WIDTH:
            raise ValueError("high - low must be at least 2^-20, and less than 1")
        if self.n and self.values:
            raise ValueError("give `n` or `values`, not both")

    @property
    def width(self) -> float:
        return self.high - self.low

    def _visit_in_words(self) -> str:
        """The values that lie in the interval: `1` for the first sixth of a die's range."""
        names = self._value_names
        first, stop = round(self.low * names.size), round(self.high * names.size)
        if names.size > 10**6 or not math.isclose(stop - first, self.width * names.size):
            return f"{self.low:.4g}–{self.high:.4g} of the range"
        if stop - first == 1:
            return names.value(first)
        return f"{names.value(first)}–{names.value(stop - 1)}"

    def _classes(self, gaps: int) -> int:
        """The gap length at which the last, open-ended class starts, chosen so that no expected count is too small."""
        log_miss = math.log1p(-self.width)
        single = 1 + math.floor(math.log(MIN_EXPECTED / (gaps * self.width)) / log_miss)
        tail = math.floor(math.log(MIN_EXPECTED / gaps) / log_miss)
        # With few gaps, hardly any single length is expected often enough, so `chi_square` pools neighbours instead.
        return max(min(single, tail) if single >= 10 else tail, 1)

    def _longest(self) -> int:
        return max(math.ceil(math.log(1 / (self.n or self.values or 2**50)) / math.log1p(-self.width)), 1)

    def appetite(self) -> Appetite:
        if self.n is None:
            return Appetite(self.values, memory=32 * self._longest())
        most = math.ceil((2 * self.n + 2000) / self.width)
        return Appetite(most, typical=math.ceil(self.n / self.width), memory=32 * self._longest())

    def start(self) -> tuple[Counts, Counts]:
        return np.zeros(2, np.int64), np.zeros(self._longest() + 1, np.int64)

    def update(self, state: tuple[Counts, Counts], words: Words) -> int | None:
        low, high = (int(end * 2**64) for end in (self.low, self.high))
        return _count_gaps(words, u64(low), u64(high - low), self.n or -1, *state)

    def finish(self, state: tuple[Counts, Counts], words_used: int) -> list[Statistic]:
        tally, counts = state
        gaps, visit = int(tally[_HITS]), self._visit_in_words()
        hits = Binomial(words_used, self.width).statistic("hits", gaps)
        # Report `hits` alone if the interval was visited too rarely: fewer than `n` times or, without `n`, so rarely
        # that the lower tail is extreme. A log tail of -23 is a p-value of 1e-10.
        if gaps < self.n if self.n else hits.log_lower < (-23 if gaps < _MIN_GAPS else -100):
            return [
                explained(hits, lambda: came_up(visit, gaps, words_used, words_used * self.width), either_tail=True)
            ]
        require_enough(gaps, _MIN_GAPS, "gaps")
        last = self._classes(gaps)
        probabilities = np.exp(np.arange(last + 1) * math.log1p(-self.width))
        probabilities[:last] *= self.width
        observed = np.append(counts[:last], counts[last:].sum())
        chi2 = chi_square(observed, probabilities, label=open_ended_label(0, last), axis="gap length")
        chi2 = explained_by_counts(chi2, f"a gap of {{}} values between occurrences of {visit}")
        # When the number of values is fixed, the gaps must add up to it, and so are not quite independent.
        return [chi2 if self.n else replace(chi2, bias=3 / gaps)]
