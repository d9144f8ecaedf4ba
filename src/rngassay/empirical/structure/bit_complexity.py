import math

import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, Counts, Statistic, Words, kernel, u64
from rngassay.empirical.bits._strings import BitTest
from rngassay.empirical.structure._comparisons import distinct, worst_of
from rngassay.stats.findings import explained


@kernel
def _complexities(backwards: Words, lengths: Counts) -> None:
    """Berlekamp and Massey's algorithm on all bit positions at once: word j holds coefficient j of each polynomial.

    `backwards` holds a zero, followed by the words from the last to the first.
    """
    count = len(backwards) - 1
    connection = np.zeros(count + 2, np.uint64)
    # The polynomial saved at the last change in length. Each step multiplies it by x, by starting one word earlier.
    corrections = np.zeros(count + 2, np.uint64)
    connection[0] = corrections[count + 1] = ~u64(0)
    discrepancy = backwards[count]
    for step in range(count):
        growing, degree = u64(0), 0
        for bit in range(len(lengths)):
            grows = discrepancy >> u64(bit) & u64(2 * lengths[bit] <= step)
            growing |= grows << u64(bit)
            lengths[bit] = step + 1 - lengths[bit] if grows else lengths[bit]
            degree = max(degree, lengths[bit], step + 1 - lengths[bit])
        correction, history = corrections[count - step :], backwards[count - step - 1 :]
        following = u64(0)
        for j in range(degree + 1):
            old, term = connection[j], correction[j]
            new = old ^ (term & discrepancy)
            connection[j] = new
            correction[j] = term ^ ((term ^ old) & growing)
            following ^= new & history[j]
        discrepancy = following


def log_tail(length: int, complexity: int) -> float:
    """log P(`length` fair bits have a linear complexity at least this far from length / 2).

    By Rueppel's count, 2^min(2L - 1, 2 length - 2L) sequences have the complexity L, and one has the complexity 0.
    """
    rank = 2 * complexity - length - 1 if 2 * complexity > length else length - 2 * complexity
    # Complexities in order of decreasing probability have the probabilities 1/2, 1/4, 1/8, ...
    return -rank * math.log(2)


class BitComplexity(BitTest[Counts]):
    """Does any bit position follow a linear recurrence?

    Finds the linear complexity of each bit position over `n` words: the length of the shortest linear feedback shift
    register that generates its bits. For fair bits that is close to n/2. `complexity` is the one farthest from n/2,
    under its exact law. The test finds a state of up to n/2 - 20 bits, in time of order n².
    """

    name = "bit_complexity"
    flaw = "linear"
    references = ("massey1969", "rueppel1986")
    examples = ({"n": 200},)

    n: Count = Field(40_960, ge=64, le=2**22)
    """The number of words. The default is enough for the Mersenne Twister."""

    def appetite(self) -> Appetite:
        return Appetite(self.n, unit=self.n, memory=40 * self.n)

    def start(self) -> Counts:
        return np.zeros(self.bits, np.int64)

    def update(self, lengths: Counts, words: Words) -> None:
        _complexities(np.append(u64(0), words[::-1] >> u64(64 - self.bits)), lengths)

    def finish(self, lengths: Counts, words_used: int) -> list[Statistic]:
        tails = np.array([log_tail(self.n, complexity) for complexity in lengths.tolist()])
        worst = worst_of("complexity", lengths, tails, lambda bits: {"bits": distinct(bits)})

        def finding() -> str:
            bit = int(tails.argmin())
            return (
                f"over {self.n:,} words, bit {bit} follows a linear recurrence of order {lengths[bit]:,}; "
                f"the shortest was expected to be of order about {self.n // 2:,}"
            )

        return [explained(worst, finding)]
