import math

import numpy as np
from pydantic import Field

from rngassay.core.jit import Counts, Words, kernel, u64
from rngassay.core.parameters import Count, sized
from rngassay.empirical.base import Appetite, Test
from rngassay.empirical.structure._comparisons import distinct, worst_of
from rngassay.stats.laws import Statistic


@kernel
def _complexities(backwards: Words, lengths: Counts) -> None:
    """Berlekamp and Massey's algorithm on all bit positions at once: word j holds coefficient j of each polynomial.

    `backwards` is a zero, and then the words from the last to the first.
    """
    count = len(backwards) - 1
    connection = np.zeros(count + 2, np.uint64)
    # The polynomial of the last change in length. It is multiplied by x at each step by starting one word earlier.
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
    """log of the chance that `length` fair bits have a linear complexity at least this far from length / 2.

    Rueppel's count: 2^min(2L - 1, 2 length - 2L) sequences have the complexity L, and one has 0.
    """
    rank = 2 * complexity - length - 1 if 2 * complexity > length else length - 2 * complexity
    return -rank * math.log(2)  # The chances, in order, are 1/2, 1/4, 1/8, ...


class BitComplexity(Test[Counts]):
    """Does any bit position follow a linear recurrence?

    Finds the linear complexity of each position over `n` words, the length of the shortest shift register that
    gives its bits. For fair bits it is close to n/2, with a known exact law. The statistic is the complexity
    farthest from that, with Bonferroni's bound. It exposes a state of up to n/2 - 20 bits, in time of order n².
    """

    name = "bit_complexity"
    flaw = "linear"
    references = ("massey1969", "rueppel1986")
    examples = ({"n": 200},)

    n: Count = Field(40_960, ge=64, le=2**22)
    """The number of words. The default is enough for the Mersenne Twister."""
    bits: Count = sized("width", le=64)
    """The leading bits of each word that are tested."""

    def appetite(self) -> Appetite:
        return Appetite(self.n, unit=self.n, memory=40 * self.n)

    def start(self) -> Counts:
        return np.zeros(self.bits, np.int64)

    def update(self, lengths: Counts, words: Words) -> None:
        _complexities(np.append(u64(0), words[::-1] >> u64(64 - self.bits)), lengths)

    def finish(self, lengths: Counts, words_used: int) -> list[Statistic]:
        tails = np.array([log_tail(self.n, complexity) for complexity in lengths.tolist()])
        return [worst_of("complexity", lengths, tails, lambda bits: {"bits": distinct(bits)})]
