import math
from dataclasses import replace

import numpy as np

from rngassay.empirical import Counts, Statistic, Words, kernel, require_enough, u64
from rngassay.empirical.bits._strings import BitTest
from rngassay.empirical.structure._comparisons import distinct, worst_binomial
from rngassay.stats.findings import explained, share_of
from rngassay.stats.pearson import counted_chi_square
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

        return [
            explained(replace(worst, table=table), finding),
            explained(chi2, lambda: f"the bits are biased as a whole; for example, {finding()}"),
        ]
