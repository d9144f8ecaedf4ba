import math

import numpy as np
from pydantic import Field
from scipy import special

from rngassay.empirical import Count, Normal, Statistic, Words, kernel, multiply_high, u64
from rngassay.empirical.base import AsTestU01
from rngassay.empirical.bits._strings import window
from rngassay.empirical.bits._whole import StringTest

#: The maximum length of a phrase, chosen so that a phrase fits in a word after a leading 1. A sound source never gives
#: one this long.
_LONGEST_PHRASE = 62

#: The mean and the standard deviation of the number of phrases in 2^8 to 2^28 bits, as simulated for TestU01.
_SIMULATED = [
    *((58.9, 0.86), (101.1, 0.94), (176.0, 1.03), (310.0, 1.19), (551.9, 1.43), (992.3, 1.68), (1799, 2.09)),
    *((3286.2, 2.46), (6041.5, 3.36), (11171.5, 4.2), (20761.8, 5.4), (38760.4, 6.8), (72654, 9.1), (136677, 10.9)),
    *((257949, 14.7), (488257, 19.1), (926658, 25.2), (1762965, 33.5), (3361490, 44.546), (6422497, 58.194)),
    (12293930, 75.513),
]


@kernel
def _slot(long_phrases: Words, phrase: int) -> int:
    """The index at which `phrase` is in the hash table, or at which it would be inserted."""
    slot = multiply_high(u64(phrase) * u64(0x9E3779B97F4A7C15), len(long_phrases))
    while long_phrases[slot] and long_phrases[slot] != phrase:
        slot = slot + u64(1) if slot + u64(1) < u64(len(long_phrases)) else u64(0)
    return slot  # type: ignore[no-any-return]


@kernel
def _parse(string: Words, length: int, short: int, seen: Words, long_phrases: Words) -> tuple[int, int, bool]:
    """Split the string into LZ78 phrases.

    Returns the number of complete phrases, their total length in bits, and whether the leftover bits are a proper
    prefix of a phrase.
    """
    # A phrase is encoded as a 1 followed by its bits. Phrases of up to `short` bits have a flag in `seen`. Every phrase
    # of up to `full` bits has been seen, so the search starts above that and takes a few steps, not twenty.
    one, at_length = u64(1), np.zeros(64, np.int64)
    position = phrases = full = 0
    while True:
        ahead = (window(string, position) >> one) | (one << u64(63))
        size = full + 1
        phrase = ahead >> u64(63 - size)
        while size <= short and (seen[phrase >> u64(6)] >> (phrase & u64(63))) & one:
            size += 1
            phrase = ahead >> u64(63 - size)
        while short < size < _LONGEST_PHRASE and long_phrases[_slot(long_phrases, phrase)]:
            size += 1
            phrase = ahead >> u64(63 - size)
        if position + size > length:
            break
        if size <= short:
            seen[phrase >> u64(6)] |= one << (phrase & u64(63))
        else:
            long_phrases[_slot(long_phrases, phrase)] = phrase
        position += size
        phrases += 1
        at_length[u64(size)] += 1
        full += at_length[u64(full + 1)] == 2 << full
    rest, extended = length - position, False
    for bit in range(2 if rest else 0):
        phrase = ((ahead >> u64(63 - rest)) << one) | u64(bit)
        if rest < short:
            extended |= (seen[phrase >> u64(6)] >> (phrase & u64(63))) & one != 0
        else:
            extended |= long_phrases[_slot(long_phrases, phrase)] != 0
    return phrases, position, extended


def phrase_bits(phrases: int) -> tuple[float, float]:
    """The mean and the variance of the total number of bits in this many phrases.

    That total is the path length of a digital search tree with one more node, the empty phrase. Periodic terms of about
    one part in a million are left out.
    """
    nodes, erdos_borwein = phrases + 1, 1.6066951524152917
    mean = (nodes + 1) * (special.digamma(nodes + 1) + np.euler_gamma - 1) / math.log(2)
    return float(mean) + nodes * (0.5 - erdos_borwein) + 2.5 - erdos_borwein, 0.26600 * nodes


class LempelZiv(StringTest):
    """Can the bits be compressed?

    Cuts `n` bits into phrases, each the shortest that has not yet been seen (LZ78). `z` is how far the total length of
    the whole phrases is below its mean for that many phrases, in standard deviations, and is compared with the normal
    law. A compressible string has few and long phrases, and `z` below zero.
    """

    name = "lempel_ziv"
    references = ("ziv1978", "kirschenhofer1994", "lecuyer2007")
    examples = ({"n": 1 << 16},)
    shortest = 1 << 12
    default_length = 1 << 25
    bytes_per_bit = 1

    n: Count | None = Field(None, le=1 << 30)
    """The number of bits; by default as many as the data holds, up to 2^25."""
    as_testu01: AsTestU01 = False
    """Standardise the number of phrases by TestU01's simulated moments. `n` must be a power of two."""

    def check_parameters(self) -> None:
        if self.as_testu01 and self.n not in [256 << k for k in range(len(_SIMULATED))]:
            raise ValueError("with as_testu01, n must be a power of two from 2^8 to 2^28")
        if not self.as_testu01 and self.n is not None and self.n < self.shortest:
            raise ValueError(f"n must be at least {self.shortest}")

    def examine_string(self, string: Words, length: int) -> list[Statistic]:
        short = length.bit_length() - 1
        tables = np.zeros(2 << short >> 6, np.uint64), np.zeros(length // short * 5 // 4, np.uint64)
        phrases, used, extended = _parse(string, length, short, *tables)
        details = {"phrases": phrases}
        if self.as_testu01:
            mean, deviation = _SIMULATED[short - 8]
            return [Normal().statistic("z", (phrases + extended - mean) / deviation, roughness=0.04, details=details)]
        mean, variance = phrase_bits(phrases)
        z, root = (mean - used) / math.sqrt(variance), math.sqrt(phrases)
        # 2e-6 allows for the periodic terms that `phrase_bits` leaves out of the mean. The other constants come from
        # simulations at the smallest n allowed.
        bias = 0.3 / root + 2e-6 * root
        return [Normal(skew=-4 / root).statistic("z", z, roughness=0.9 / root, bias=bias, details=details)]
