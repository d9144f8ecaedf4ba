"""Hamming weights: the number of ones in each block of bits."""

import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from pydantic import Field
from scipy import special

from rngassay.core.vectors import LANES, gather, load, popcounts, splat, store, total
from rngassay.empirical import Appetite, Count, Counts, Floats, Words, kernel, popcount, u64
from rngassay.empirical.bits._strings import BitTest


def weight_pmf(length: int) -> Floats:
    """The binomial law of the number of ones in `length` fair bits."""
    ones = np.arange(length + 1)
    pmf = np.exp(-special.betaln(ones + 1, length - ones + 1) - math.log(length + 1) - length * math.log(2))
    return np.asarray(pmf / pmf.sum())


@kernel
def _weigh_within_words(words: Words, length: int, per_word: int, out: Counts) -> None:
    mask = ~u64(0) << u64(64 - length)
    if per_word == 1:
        for i in range(len(words)):
            out[i] = popcount(words[i] & mask)
        return
    for k in range(per_word):
        for i in range(len(words)):
            out[u64(i * per_word + per_word - 1 - k)] = popcount(words[i] & (mask >> u64(k * length)))


@kernel
def _weigh_across_words(words: Words, bits: int, length: int, unfinished: Counts, out: Counts) -> int:
    """Write the Hamming weight of each block that spans several words to `out`, and return the number written.

    Between calls, `unfinished` holds the number of words and the number of ones read so far of an incomplete block.
    """
    span = -(-length // bits)
    mask, last_mask = ~u64(0) << u64(64 - bits), ~u64(0) << u64(64 - (length - (span - 1) * bits))
    taken, ones = unfinished[0], unfinished[1]
    i = made = 0
    while i < len(words):
        if not taken and span < 64:  # Each vector lane counts the ones of one short block.
            while i + LANES * span <= len(words):
                sums = popcounts(gather(words, i + span - 1, span) & last_mask)
                for j in range(i, i + span - 1):
                    sums += popcounts(gather(words, j, span) & mask)
                store(out, made, sums)
                made += LANES
                i += LANES * span
        stop, sums = min(i + span - 1 - taken, len(words)), splat(0)
        taken += stop - i
        while i + LANES <= stop:
            sums += popcounts(load(words, i) & mask)
            i += LANES
        ones += np.int64(total(sums))
        while i < stop:
            ones += np.int64(popcount(words[u64(i)] & mask))
            i += 1
        if i < len(words):
            out[made] = ones + np.int64(popcount(words[i] & last_mask))
            made += 1
            i += 1
            taken = ones = 0
    unfinished[0], unfinished[1] = taken, ones
    return made


@dataclass
class WeightState:
    #: The test's own counts or sums.
    tally: np.ndarray
    #: The number of words and the number of ones read so far in the current, incomplete block.
    unfinished: Counts
    blocks: int = 0
    #: The weight of the latest block.
    previous: int = 0


class WeightTest(BitTest[WeightState]):
    """A test of the Hamming weights (the numbers of one bits) of successive blocks of bits."""

    flaw = "hamming"

    length: Count = Field(32, le=1 << 16)
    """The number of bits in a block. A word that holds several blocks gives its lowest first; otherwise each block
    starts on a new word."""

    @property
    def blocks(self) -> int | None:
        return self.n

    def appetite(self) -> Appetite:
        span, per_word = self.words_for(self.length), max(self.bits // self.length, 1)
        return Appetite(self.blocks and -(-self.blocks * span // per_word))

    def empty_tally(self) -> np.ndarray:
        """Create the initial value of `state.tally`. By default it is a single sum, set to zero."""
        return np.zeros(1)

    @abstractmethod
    def add(self, state: WeightState, weights: Counts) -> None:
        """Add one or more weights to `state.tally`. `state.blocks` and `state.previous` are updated afterwards."""

    def start(self) -> WeightState:
        return WeightState(self.empty_tally(), np.zeros(2, np.int64))

    def update(self, state: WeightState, words: Words) -> None:
        if self.length <= self.bits:
            weights = np.empty(len(words) * (self.bits // self.length), np.int64)
            _weigh_within_words(words, self.length, self.bits // self.length, weights)
            weights = weights[: self.blocks and self.blocks - state.blocks]
        else:
            weights = np.empty(len(words) // self.words_for(self.length) + 1, np.int64)
            weights = weights[: _weigh_across_words(words, self.bits, self.length, state.unfinished, weights)]
        if len(weights):
            self.add(state, weights)
            state.blocks += len(weights)
            state.previous = int(weights[-1])
