import math
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from rngassay.core.vectors import LANES, any_set, load, popcounts, store, total
from rngassay.empirical import Appetite, ChiSquare, Count, Counts, Normal, Statistic, Words, chi_square, kernel, u64
from rngassay.empirical.base import AsTestU01
from rngassay.empirical.bits._strings import BitTest, pack, window
from rngassay.stats.findings import explained, explained_by_counts, share_of
from rngassay.stats.laws import require_enough
from rngassay.stats.pearson import MIN_EXPECTED
from rngassay.stats.tables import Table

MIN_RUNS = 80
#: Runs longer than this are counted as having this length.
_LONGEST = 62


@kernel
def _count_runs(piece: Words, size: int, before: int, reached: Counts) -> int:
    """Add to reached[b, k] the number of runs of the bit b that end in `piece` and are longer than k bits.

    `before` holds the 64 bits that precede the piece. Returns the 64 bits that precede the next piece.
    """
    used = (size + 63) // 64
    string, valid = np.zeros(used + LANES + 2, np.uint64), np.zeros(used + LANES, np.uint64)
    string[0] = before
    for i in range(used):
        string[i + 1], valid[i] = piece[i], ~u64(0)
    valid[used - 1] <<= u64(-size % 64)
    sums = np.zeros((_LONGEST, 2, LANES), np.uint64)
    for i in range(0, used, LANES):
        earlier, current = load(string, i), load(string, i + 1)
        last = (current >> 1) | (earlier << 63)
        ends = (current ^ last) & load(valid, i)
        for k in range(_LONGEST):
            store(sums, 2 * k * LANES, load(sums, 2 * k * LANES) + popcounts(ends & current))
            store(sums, (2 * k + 1) * LANES, load(sums, (2 * k + 1) * LANES) + popcounts(ends & last))
            ends &= ((current >> (k + 2)) | (earlier << (62 - k))) ^ current
            if k > 9 and not any_set(ends):
                break
    for k in range(_LONGEST):
        for bit in range(2):
            reached[bit, k] += np.int64(total(load(sums, (2 * k + bit) * LANES)))
    return window(string, size)


@dataclass
class _Runs:
    reached: Counts
    #: The latest 64 bits.
    before: int | None = None

    @property
    def begun(self) -> int:
        """The number of runs of ones that have begun."""
        return int(self.reached[1, 0]) + (self.before or 0) % 2


class BitRuns(BitTest[_Runs]):
    """Are runs of equal bits as many, and as long, as they should be?

    Reads up to the word in which the n-th run of ones begins. `lengths` is a chi-square that compares the lengths of
    the runs of zeros and of ones with the geometric law. `changes` is the standardised binomial count of the places
    where the bit stays the same, and is compared with the normal law.
    """

    name = "bit_runs"
    references = ("lecuyer2007",)
    examples = ({"n": 50_000},)

    n: Count | None = Field(None, ge=MIN_RUNS)
    """The number of runs of ones; by default as many as the data holds."""
    as_testu01: AsTestU01 = False
    """Use TestU01's formulas, in which `lengths` is about 2 too large and `changes` has half its nominal variance."""

    def appetite(self) -> Appetite:
        if self.n is None:
            return Appetite(None)
        return Appetite(self.words_for(9 * self.n // 2 + 400), typical=self.words_for(4 * self.n))

    def start(self) -> _Runs:
        return _Runs(np.zeros((2, _LONGEST), np.int64))

    def update(self, state: _Runs, words: Words) -> int | None:
        used = 0
        while used < len(words):
            # Limit the step so that it cannot overshoot `n` runs, even if the bits alternate.
            step = len(words) if self.n is None else max((self.n - state.begun) // ((self.bits + 1) // 2), 1)
            part = words[used : used + step]
            if state.before is None:  # Put one opposite bit before the stream, and cancel the count of that run.
                first = int(part[0]) >> 63
                state.before = 0b10 if first else 0b01
                state.reached[1 - first, 0] = -1
            state.before = _count_runs(pack(part, self.bits), len(part) * self.bits, u64(state.before), state.reached)
            used += len(part)
            if self.n is not None and state.begun >= self.n:
                return used
        return None

    def _lengths(self, reached: Counts, runs: int) -> Statistic:
        last = 1 + int(math.log2(runs / MIN_EXPECTED))
        counts = -np.diff(reached[:, :last], append=0)
        pmf = 0.5 ** np.minimum(np.arange(1, last + 1), last - 1)

        def label(cell: int) -> str:
            bit, k = divmod(cell, last)
            return f"{last}+ × {bit}" if k + 1 == last else f"{k + 1} × {bit}"

        expected = pmf * (np.full((2, 1), runs) if self.as_testu01 else reached[:, :1])
        table = Table.of(counts.ravel(), expected.ravel(), label=label, axis="run")
        if self.as_testu01:
            value = float((np.square(counts - expected) / (expected * (1 - pmf))).sum())
            return ChiSquare(2 * last - 2).statistic("lengths", value, table=table, roughness=0.3 / math.sqrt(last))
        fits = [chi_square(row, pmf, min_expected=0) for row in counts]
        value, law = ChiSquare(1).add(fits)
        return law.statistic("lengths", value, table=table, roughness=fits[0].roughness, bias=2 / runs)

    def finish(self, state: _Runs, words_used: int) -> list[Statistic]:
        size, runs = words_used * self.bits, self.n or state.begun
        if self.n is None:
            require_enough(size, 8 * MIN_RUNS, "bits")
        enough = state.begun >= max(runs, MIN_RUNS)
        if self.as_testu01 and enough and self.n:
            value = (size - 4 * runs) / math.sqrt(8 * runs)
        else:
            value = (size - 1 - 2 * int(state.reached[:, 0].sum())) / math.sqrt(size - 1)
        roughness = 0.09 if self.as_testu01 else 0.4 * self.bits**0.5 / math.sqrt(size)
        # The score is slightly biased: when the bit changes less often, n runs take more bits, and dividing by that
        # larger size shrinks the high scores.
        changes = Normal().statistic("changes", value, roughness=roughness, bias=0.6 / math.sqrt(size))
        same = share_of(size - 1 - int(state.reached[:, 0].sum()), size - 1, 0.5)
        changes = explained(
            changes, lambda: f"a bit equals the one before in {same} places; 50% was expected", either_tail=True
        )
        if not enough:
            return [changes]
        return [explained_by_counts(self._lengths(state.reached, runs), "a run of {} among the bits"), changes]
