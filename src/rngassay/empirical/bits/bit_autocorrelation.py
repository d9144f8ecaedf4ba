import math

import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, Counts, Normal, Statistic, Words, kernel, popcount, require_enough, u64
from rngassay.empirical.bits._strings import BitTest

MIN_PAIRS = 256


@kernel
def _count_differences(words: Words, bits: int, lag: int) -> int:
    mask, shift = ~u64(0) << u64(64 - bits), u64(lag % bits)
    near, far = words[lag // bits :], words[lag // bits + 1 :]
    count = u64(0)
    for i in range(len(far)):
        later = ((near[i] & mask) << shift) | (far[i] >> u64(1) >> (u64(bits - 1) - shift))
        count += popcount((words[i] ^ later) & mask)
    return int(count)


class BitAutocorrelation(BitTest[Counts]):
    """Is a bit correlated with the one a fixed distance later?

    Counts how many of `n` pairs of bits that are `lag` apart differ. The count is binomial. `z` is the standardised
    count, and is compared with the normal law.
    """

    name = "bit_autocorrelation"
    references = ("erdmann1992", "lecuyer2007")
    examples = ({"n": 1 << 18}, {"n": 100_000, "bits": 30, "lag": 100})

    n: Count | None = Field(None, ge=MIN_PAIRS + 64)
    """The number of pairs, rounded down to whole words; by default as many as the data holds."""
    lag: Count = Field(1, le=1 << 22)
    """The distance between the two bits of a pair, in bits."""

    def appetite(self) -> Appetite:
        ahead = self.lag // self.bits + 1
        return Appetite(self.n and self.n // self.bits + ahead, overlap=ahead, memory=32 * ahead)

    def start(self) -> Counts:
        return np.zeros(1, np.int64)

    def update(self, count: Counts, words: Words) -> None:
        count += _count_differences(words, self.bits, self.lag)

    def finish(self, count: Counts, words_used: int) -> list[Statistic]:
        pairs = (words_used - self.appetite().overlap) * self.bits
        require_enough(pairs, MIN_PAIRS, "pairs of bits")
        root = math.sqrt(pairs)
        return [Normal().statistic("z", (2 * int(count[0]) - pairs) / root, roughness=0.4 / root)]
