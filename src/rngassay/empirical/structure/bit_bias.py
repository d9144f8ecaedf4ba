import functools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rngassay.empirical import Counts, Statistic, Words, kernel, require_enough, u64
from rngassay.empirical._detectable import excess_of_worst_count
from rngassay.empirical.bits._strings import BitTest
from rngassay.empirical.structure._comparisons import distinct, worst_binomial
from rngassay.stats.findings import explained, share_of
from rngassay.stats.pearson import counted_chi_square
from rngassay.stats.power import critical_chi_square, noncentrality, trials_to_detect
from rngassay.stats.sensitivity import DIRECTIONS, MODEST_BIAS, Conditions, Detectable, rounded_count
from rngassay.stats.tables import Table

_COLUMNS = 64
#: The bits of 15 words can be summed in 4-bit fields, and 17 such sums in 8-bit fields, without overflow.
_ROWS, _TILES = 15, 17
_TILE = _ROWS * _COLUMNS
_NIBBLES, _BYTES = u64(0x1111111111111111), u64(0x0F0F0F0F0F0F0F0F)


@kernel
def _count_ones(words: Words, ones: Counts) -> None:
    """Add to ones[b] the number of words in which bit b of the top len(ones) bits is set."""
    unused, tiles = 64 - len(ones), len(words) // _TILE
    for first in range(0, tiles, _TILES):
        sums = np.zeros(8 * _COLUMNS, np.uint64)
        for tile in range(first, min(first + _TILES, tiles)):
            for place in range(4):
                for column in range(_COLUMNS):
                    nibbles = u64(0)
                    for row in range(_ROWS):
                        nibbles += words[u64(tile * _TILE + row * _COLUMNS + column)] >> u64(place) & _NIBBLES
                    sums[u64(place * _COLUMNS + column)] += nibbles & _BYTES
                    sums[u64((place + 4) * _COLUMNS + column)] += nibbles >> u64(4) & _BYTES
        for bit in range(unused, 64):
            for column in range(_COLUMNS):
                ones[bit - unused] += np.int64(sums[u64(bit % 8 * _COLUMNS + column)] >> u64(bit & 56) & u64(255))
    for bit in range(unused, 64):
        total = u64(0)
        for k in range(tiles * _TILE, len(words)):
            total += words[u64(k)] >> u64(bit) & u64(1)
        ones[bit - unused] += np.int64(total)


def _biased_bit(excess: float | None, needed: float | None) -> Iterator[Detectable]:
    for direction in DIRECTIONS:
        faulty = 0.5 + direction * excess if excess is not None and excess <= 0.5 else None
        yield Detectable.of("bit", direction, 0.5, faulty, needed=rounded_count(needed))


class BitBias(BitTest[Counts]):
    """Is every bit of the word a one half of the time?

    Counts the ones at each bit position of `n` words. `worst bit` is the z-score of the most biased position, under
    the exact law of the worst of `bits` binomial counts. `chi2` is the sum of the squared z-scores, which is chi-square
    with `bits` degrees of freedom.
    """

    name = "bit_bias"
    flaw = "bias"
    examples = ({"n": 2000},)

    def start(self) -> Counts:
        return np.zeros(self.bits, np.int64)

    def update(self, ones: Counts, words: Words) -> None:
        _count_ones(words, ones)

    def _worst_bit_detects(self, words: int, conditions: Conditions) -> Iterator[Detectable]:
        if copies := conditions.bit_copies(self.bits):
            excess = excess_of_worst_count(words, self.bits, copies, conditions.log_fail)
            needed = trials_to_detect(0.5, (1 + MODEST_BIAS) / 2, conditions.log_fail - math.log(2 * self.bits))
            yield from _biased_bit(excess, needed and needed * copies)

    def _chi2_detects(self, words: int, chi2: Statistic, conditions: Conditions) -> Iterator[Detectable]:
        """For a bit that is at several positions of a word. `worst bit` finds one at a single position sooner."""
        if (copies := conditions.bit_copies(self.bits)) > 1:
            wanted = noncentrality(critical_chi_square(chi2.law, self.bits, conditions.log_fail), self.bits)
            yield from _biased_bit(math.sqrt(wanted / (words * copies)) / 2, wanted / MODEST_BIAS**2)

    def finish(self, ones: Counts, words_used: int) -> list[Statistic]:
        require_enough(words_used, 64, "words")
        worst = worst_binomial(
            "worst bit",
            ones,
            words_used,
            lambda bits: {"bits": distinct(bits), "share_of_ones": float(f"{ones[bits[0]] / words_used:.9g}")},
        )
        value = float(np.square(2.0 * ones - words_used).sum()) / words_used
        log_atom = -self.bits / 2 * math.log(math.pi * words_used / 8) - value / 2
        table = Table.of(ones.copy(), words_used / 2, axis="bit")
        chi2 = counted_chi_square("chi2", value, self.bits, words_used / 8, log_atom)

        def finding() -> str:
            bit = int(np.abs(2 * ones - words_used).argmax())
            return f"bit {bit} is 1 in {share_of(int(ones[bit]), words_used, 0.5)} words; 50% was expected"

        worst = replace(worst, table=table, detects=functools.partial(self._worst_bit_detects, words_used))
        chi2 = replace(chi2, detects=functools.partial(self._chi2_detects, words_used, chi2))
        return [
            explained(worst, finding),
            explained(chi2, lambda: f"the bits are biased as a whole; for example, {finding()}"),
        ]
