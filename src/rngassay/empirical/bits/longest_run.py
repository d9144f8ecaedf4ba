from dataclasses import dataclass

import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, Counts, Statistic, Words, chi_square
from rngassay.empirical.base import AsTestU01
from rngassay.empirical.bits._longest import MIN_LENGTH, LongestRuns, longest_run_pmf, run_tails
from rngassay.empirical.bits._strings import BitTest, pack
from rngassay.stats.laws import Computed

#: Runs longer than this are counted as having this length.
_LAST = 100


@dataclass
class _Runs:
    scan: LongestRuns
    counts: Counts
    size: int = 0


class LongestRun(BitTest[_Runs]):
    """Are the longest runs of ones as long as they should be?

    `chi2` is a chi-square that compares the longest run of ones in each of `n` blocks with its exact law. `longest` is
    the longest run of the whole string, which may cross blocks, and is compared with the exact law for that length.
    """

    name = "longest_run"
    references = ("feller1968", "lecuyer2007")
    examples = ({"n": 1000, "length": 128},)

    length: Count = Field(10_000, ge=MIN_LENGTH, le=1 << 40)
    """The number of bits in a block."""
    as_testu01: AsTestU01 = False
    """Take the class probabilities of `chi2` from the extreme-value limit, as TestU01 does."""

    def check_parameters(self) -> None:
        if self.as_testu01 and (self.n is None or max(self.n, 1000) > self.length):
            raise ValueError("as_testu01 needs a length of at least 1000, and an n no larger")

    def appetite(self) -> Appetite:
        return Appetite(self.n and self.words_for(self.n * self.length))

    def start(self) -> _Runs:
        return _Runs(LongestRuns(self.length), np.zeros(_LAST + 1, np.int64))

    def update(self, state: _Runs, words: Words) -> None:
        size = len(words) * self.bits
        if self.n:
            size = min(size, self.n * self.length - state.size)
        np.add.at(state.counts, np.minimum(state.scan(pack(words, self.bits), size), _LAST), 1)
        state.size += size

    def finish(self, state: _Runs, words_used: int) -> list[Statistic]:
        if self.as_testu01:
            at_most = np.exp(-self.length * 0.5 ** np.arange(2, _LAST + 2))
            pmf = np.diff(at_most, prepend=0, append=1)
        else:
            pmf = longest_run_pmf(self.length, _LAST)
        longest = state.scan.overall
        law = Computed(run_tails(state.size, longest + 1)[0], run_tails(state.size, longest)[1])
        return [chi_square(state.counts, pmf, axis="longest run"), law.statistic("longest", longest)]
