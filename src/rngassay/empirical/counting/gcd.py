import math
from dataclasses import replace

import numpy as np

from rngassay.core.parameters import sized
from rngassay.empirical import Appetite, Count, Counts, Floats, Test, Words, chi_square, kernel, u64
from rngassay.stats.laws import Binomial, Statistic
from rngassay.stats.pearson import MIN_EXPECTED
from rngassay.stats.tables import open_ended_label

MIN_PAIRS = 30
_LANES = 128
_COPRIME = 6 / math.pi**2


@kernel
def _euclid(larger: Floats, smaller: Floats) -> None:
    """Leave each pair's gcd in `larger`, by Euclid's algorithm with least absolute remainders.

    The integers are held as floats so that the loop can be vectorised.
    """
    unfinished = 1
    while unfinished:
        unfinished = 0
        for i in range(len(larger)):
            a, b = larger[i], smaller[i]
            remainder = abs(a - np.rint(a / max(b, 1.0)) * b)
            larger[i] = b if b > 0 else a
            smaller[i] = remainder if b > 0 else 0.0
            unfinished |= b > 0


@kernel
def _count_divisors(words: Words, shift: int, wanted: int, counts: Counts) -> int | None:
    """Count the pairs by their gcd, and keep the total number of pairs in counts[0].

    Returns the number of words used if the total reaches `wanted` pairs, and otherwise None.
    """
    larger, smaller = np.empty(_LANES), np.empty(_LANES)
    pairs = counts[0]
    for start in range(0, len(words), 2 * _LANES):
        size = min(_LANES, (len(words) - start) // 2)
        for i in range(size):
            a, b = np.int64(words[u64(start + 2 * i)] >> shift), np.int64(words[u64(start + 2 * i + 1)] >> shift)
            larger[i], smaller[i] = (a, b) if a and b else (0, 0)
        _euclid(larger[:size], smaller[:size])
        for i in range(size):
            if larger[i]:
                counts[u64(min(larger[i], len(counts) - 1))] += 1
                pairs += 1
                if pairs == wanted:
                    counts[0] = pairs
                    return start + 2 * i + 2
    counts[0] = pairs
    return None


class GreatestCommonDivisor(Test[Counts]):
    """Do pairs of integers share divisors as often as they should?

    Two random integers have greatest common divisor j with probability 6 / (π j)². `chi2` is Pearson's chi-square of
    the divisors against that law. A pair that contains a zero is skipped. If too few pairs remain, the test gives
    `zeros` instead: the number of pairs skipped, compared with the binomial law.
    """

    name = "gcd"
    references = ("marsaglia2002",)
    examples = ({"n": 2000, "bits": 30},)

    n: Count = 1_000_000
    """The number of pairs; at most 2^(1.5 bits - 2), because the law is exact only in the limit of large integers."""
    bits: Count = sized("width", ge=10, le=64)
    """The number of bits in each integer; at most 52 are used."""

    def check_parameters(self) -> None:
        most = min(1.5 * self.bits - 2, 44)
        if not MIN_PAIRS <= self.n <= 2**most:
            raise ValueError(f"n must be from {MIN_PAIRS} to 2^{most:g} for {self.bits} bits")

    def appetite(self) -> Appetite:
        return Appetite(2 * (self.n + self.n // 8 + 100), unit=2, typical=2 * self.n)

    def start(self) -> Counts:
        last_class = int(math.sqrt(_COPRIME * self.n / MIN_EXPECTED)) + 1
        return np.zeros(last_class + 1, np.int64)

    def update(self, counts: Counts, words: Words) -> int | None:
        return _count_divisors(words, u64(64 - min(self.bits, 52)), self.n, counts)

    def finish(self, counts: Counts, words_used: int) -> list[Statistic]:
        if counts[0] < self.n:
            zero = 2.0 ** -min(self.bits, 52)
            return [Binomial(words_used // 2, zero * (2 - zero)).statistic("zeros", words_used // 2 - counts[0])]
        last = len(counts) - 1
        probabilities = _COPRIME / np.arange(1.0, last) ** 2
        probabilities = np.append(probabilities, 1 - probabilities.sum())
        chi2 = chi_square(counts[1:], probabilities, label=open_ended_label(1, last), axis="divisor")
        bias = self.n**1.25 / 4**self.bits  # The probability of divisor j is wrong by about j parts in 2^bits.
        return [replace(chi2, bias=bias)]
