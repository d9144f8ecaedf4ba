"""Tests that need their whole string at once."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rngassay.core.errors import NotEnoughData
from rngassay.core.jit import Words
from rngassay.empirical.base import Appetite
from rngassay.empirical.bits._strings import BitTest, pack
from rngassay.stats.laws import Statistic


@dataclass
class Collected:
    string: Words
    length: int = 0


class StringTest(BitTest[Collected]):
    """A test of one string of `n` bits. With `n` unset it stops when it has `longest_unasked`."""

    shortest: ClassVar[int]
    longest_unasked: ClassVar[int]
    #: The memory that it takes for each bit.
    bytes_a_bit: ClassVar[int] = 5

    @property
    def wanted(self) -> int:
        return self.n or self.longest_unasked

    def appetite(self) -> Appetite:
        return Appetite(self.n and self.words_for(self.n), memory=self.bytes_a_bit * self.wanted)

    def start(self) -> Collected:
        return Collected(np.zeros(self.wanted // 64 + 4, np.uint64))

    def update(self, state: Collected, words: Words) -> int | None:
        words = words[: self.words_for(self.wanted - state.length)]
        piece, (start, shift) = pack(words, self.bits)[:-1], divmod(state.length, 64)
        state.string[start : start + len(piece)] |= piece >> np.uint64(shift)
        state.string[start + 1 : start + 1 + len(piece)] |= piece << np.uint64(64 - shift)
        state.length += len(words) * self.bits
        return len(words) if state.length >= self.wanted else None

    def finish(self, state: Collected, words_used: int) -> list[Statistic]:
        if state.length < (self.n or self.shortest):
            raise NotEnoughData(f"needs at least {self.shortest:,} bits and has {state.length:,}")
        return self.examine_string(state.string, min(state.length, self.wanted))

    @abstractmethod
    def examine_string(self, string: Words, length: int, /) -> list[Statistic]:
        """The statistics of the first `length` bits. Two more words follow them, and `string` must not be altered."""
