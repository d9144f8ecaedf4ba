import math

import numpy as np

from rngassay.empirical.bits._strings import unpack
from rngassay.empirical.nist._outcomes import Outcome, deviance, normal
from rngassay.empirical.nist._sequences import Bits, SequenceTest

_PEAK_SHARE = 0.05


class NistDft(SequenceTest):
    """Does the spectrum of the bits have too many high peaks, or too few?

    NIST's discrete Fourier transform test. Counts the Fourier coefficients with a modulus below √(length × ln 20), as
    95% should be. `z` is the standardised count, and is compared with the normal law. Parseval's identity makes the
    moduli dependent, so the variance is length × 0.95 × 0.05 / 3.8. With `legacy` the divisor is NIST's 4.
    """

    name = "nist_dft"
    nist_name = "FFT"
    flaw = "period"
    examples = ({"n": 1, "length": 20_000},)
    bytes_per_bit = 160  # This is the worst case, a length with a large prime factor. Others need a fifth of it.
    min_length = 1000

    def roughness(self, size: int) -> float:
        return 0.02 + 40 / math.sqrt(size) + (0.04 if self.legacy else 0)

    def measure(self, sequence: Bits) -> list[Outcome]:
        from scipy import fft

        size = sequence.size
        parts = fft.rfft(unpack(*sequence) - 0.5, overwrite_x=True)[: size // 2].view(np.float64)
        np.square(parts, out=parts)
        below = int(np.count_nonzero(parts[0::2] + parts[1::2] < -math.log(_PEAK_SHARE) * size / 4))
        expected = (1 - _PEAK_SHARE) * size / 2
        z = (below - expected) / math.sqrt(size * (1 - _PEAK_SHARE) * _PEAK_SHARE / (4 if self.legacy else 3.8))
        ratio = deviance([below, size / 2 - below], [expected, size / 2 - expected])
        return [normal("z", z, math.sqrt(max(ratio, 0) * 3.8 / 2))]
