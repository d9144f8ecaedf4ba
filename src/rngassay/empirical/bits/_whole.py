"""The base class of the tests that must hold their whole bit string in memory."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rngassay.empirical import Appetite, Statistic, Words, require_enough
from rngassay.empirical.bits._strings import BitTest, append_bits, pack


@dataclass
class Collected:
    string: Words
    length: int = 0


class StringTest(BitTest[Collected]):
    """A test of one string of `n` bits.

    With `n` unset, it needs at least `shortest` bits and reads at most `default_length`.
    """

    shortest: ClassVar[int]
    default_length: ClassVar[int]
    #: The test's peak memory, for each bit of the string.
    bytes_per_bit: ClassVar[int] = 5

    @property
    def wanted(self) -> int:
        return self.n or self.default_length

    def appetite(self) -> Appetite:
        return Appetite(self.n and self.words_for(self.n), memory=self.bytes_per_bit * self.wanted)

    def start(self) -> Collected:
        return Collected(np.zeros(self.wanted // 64 + 4, np.uint64))

    def update(self, state: Collected, words: Words) -> int | None:
        words = words[: self.words_for(self.wanted - state.length)]
        append_bits(pack(words, self.bits), 0, len(words) * self.bits, state.string, state.length)
        state.length += len(words) * self.bits
        return len(words) if state.length >= self.wanted else None

    def finish(self, state: Collected, words_used: int) -> list[Statistic]:
        require_enough(state.length, self.n or self.shortest, "bits")
        return self.examine_string(state.string, min(state.length, self.wanted))

    @abstractmethod
    def examine_string(self, string: Words, length: int, /) -> list[Statistic]:
        """Compute the statistics of the first `length` bits of `string`, which must not be altered.

        The array has at least two spare words after those bits.
        """
