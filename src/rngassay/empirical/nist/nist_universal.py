import math

import numpy as np

from rngassay.empirical.bits._maurer import log_spacings, spacing_moments, variance_factor
from rngassay.empirical.nist._outcomes import Outcome, normal
from rngassay.empirical.nist._sequences import Bits, SequenceTest

#: The variance of a single log2 distance, as tabulated in SP 800-22, for each block width from 6 to 16 bits.
_VARIANCES = dict(enumerate((2.954, 3.125, 3.238, 3.311, 3.356, 3.384, 3.401, 3.410, 3.416, 3.419, 3.421), start=6))


def _bits_needed(width: int) -> int:
    return 1010 * width << width


class NistUniversal(SequenceTest):
    """Would the sequence be as hard to compress as it should?

    Maurer's universal test, at NIST's sizes. Cuts the sequence into values of 6 to 16 bits, and takes the mean log2 of
    the distance back to the last equal value. `z` standardises that mean with Maurer's estimate of its variance, and is
    compared with the normal law. The far tail is judged with Coron and Naccache's more accurate variance.
    """

    name = "nist_universal"
    nist_name = "Universal"
    flaw = "repeats"
    references = ("rukhin2010", "maurer1992")
    examples = ({"n": 1, "length": 387_840},)
    bytes_per_bit = 3
    min_length = _bits_needed(min(_VARIANCES))

    def roughness(self, size: int) -> float:
        return 0.1  # Maurer's estimate of the standard deviation is off by up to 6%.

    def measure(self, sequence: Bits) -> list[Outcome]:
        width = max(width for width in _VARIANCES if sequence.size >= _bits_needed(width))
        values = sequence.blocks(width).ravel() >> np.uint64(64 - width)
        first, last_seen = 10 << width, np.zeros(1 << width, np.int64)
        count = len(values) - first
        log_spacings(values[:first], 1, last_seen)
        mean, variance = spacing_moments(width)
        observed = log_spacings(values[first:], first + 1, last_seen) / count
        factor = 0.7 - 0.8 / width + (4 + 32 / width) * count ** (-3 / width) / 15
        printed_mean = float(f"{mean:.8g}")
        z = (observed - printed_mean) / (factor * math.sqrt(_VARIANCES[width] / count))
        return [normal("z", z, (observed - mean) / math.sqrt(variance_factor(width, count) * variance / count))]
