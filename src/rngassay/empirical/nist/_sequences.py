"""The base class of the NIST SP 800-22 tests, which cuts the stream into sequences and tests each separately."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, NotApplicable, NotEnoughData, Statistic, Words, kernel, u64
from rngassay.empirical.bits._strings import BitTest, append_bits, pack, window
from rngassay.empirical.nist._analysis import Tally
from rngassay.empirical.nist._outcomes import LOG_TRUSTED, Outcome, normal


@kernel
def _cut(string: Words, length: int, rows: Words) -> None:
    last = rows.shape[1] - 1
    for row in range(len(rows)):
        for k in range(last + 1):
            rows[row, k] = window(string, row * length + 64 * k)
        rows[row, last] &= ~u64(0) << u64(-length % 64)


class Bits(NamedTuple):
    """One sequence, packed with its first bit at the top and at least 64 zeros after its last."""

    string: Words
    size: int

    def blocks(self, length: int) -> Words:
        """The sequence's whole blocks of `length` bits, one in each row, each padded with zeros."""
        rows = np.empty((self.size // length, -(-length // 64)), np.uint64)
        _cut(self.string, length, rows)
        return rows

    def ones(self) -> int:
        return int(np.bitwise_count(self.string).sum())

    def balance(self, name: str) -> Outcome:
        return normal(name, (2 * self.ones() - self.size) / math.sqrt(self.size))


@dataclass
class Progress:
    string: Words
    filled: int = 0
    sequences: int = 0
    tally: Tally | None = None
    #: For the last sequence that the test left out: the reason, and the outcome of the frequency test on it.
    left_out: tuple[str, Outcome] | None = None


class SequenceTest(BitTest[Progress]):
    references: ClassVar[tuple[str, ...]] = ("rukhin2010",)
    min_length: ClassVar[int] = 100
    #: The test's peak memory, for each bit of a sequence.
    bytes_per_bit: ClassVar[int] = 1

    n: Count | None = None
    """The number of sequences; by default as many as the data holds. Data shorter than `length` is one sequence. With
    several sequences each statistic gives three: `proportion`, the binomial number of sequences with p ≥ 0.01;
    `uniformity`, a chi-square on ten classes of p; and `worst`, the sequence with the least p (a Bonferroni bound)."""
    length: Count = Field(10**6, ge=100, le=2**32)
    """The number of bits in a sequence."""
    legacy: bool = False
    """Use the constants of NIST's program even where they are inexact, and do not correct its very small p-values."""

    @property
    def shortest(self) -> int:
        """The length of the shortest sequence for which the law holds. Override this if it depends on a parameter."""
        return self.min_length

    def roughness(self, size: int) -> float:
        """Estimate how far from uniform the p-values of sound sequences of `size` bits may be.

        The distance is Cohen's effect size w, over ten equal classes of p-value.
        """
        return 0.02 + 8 / math.sqrt(size)

    @abstractmethod
    def measure(self, sequence: Bits) -> list[Outcome]:
        """Test one sequence and return its outcomes. Raises `NotApplicable` if NIST's rules exclude the sequence."""

    def appetite(self) -> Appetite:
        return Appetite(self.n and self.words_for(self.n * self.length), memory=self.bytes_per_bit * self.length)

    def start(self) -> Progress:
        return Progress(np.zeros(self.length // 64 + 3, np.uint64))

    def _record(self, state: Progress, sequence: Bits) -> None:
        state.sequences += 1
        try:
            outcomes = self.measure(sequence)
        except NotApplicable as error:
            state.left_out = str(error), sequence.balance("drift")
            return
        state.tally = state.tally or Tally(outcomes)
        state.tally.add(outcomes, state.sequences)

    def update(self, state: Progress, words: Words) -> None:
        if self.length < self.shortest:
            return
        string, start, size = pack(words, self.bits), 0, len(words) * self.bits
        while start < size and state.sequences != self.n:
            count = min(size - start, self.length - state.filled)
            append_bits(string, start, count, state.string, state.filled)
            start += count
            state.filled += count
            if state.filled == self.length:
                self._record(state, Bits(state.string, self.length))
                state.string[:] = 0
                state.filled = 0

    def finish(self, state: Progress, words_used: int) -> list[Statistic]:
        size = min(self.length, words_used * self.bits)
        if size < self.shortest:
            raise NotEnoughData(f"needs sequences of at least {self.shortest:,} bits, and has {size:,}")
        if not state.sequences:
            state = Progress(state.string)
            self._record(state, Bits(state.string[: size // 64 + 3], size))
        if state.tally is None:
            assert state.left_out
            reason, drift = state.left_out
            if drift.log_p < LOG_TRUSTED:
                return [drift.statistic(details={"length": size})]
            raise NotApplicable(reason)
        if state.sequences == 1:
            more = {"details": {"length": size}, "roughness": self.roughness(size) / 2}
            return [outcome.statistic(self.legacy, **more) for outcome in state.tally.first]
        return state.tally.statistics(self.roughness(size), size)
