import math

import numpy as np

from rngassay.empirical.bits._strings import unpack
from rngassay.empirical.nist._outcomes import Outcome, deviance, normal
from rngassay.empirical.nist._sequences import Bits, SequenceTest

_ABOVE = 0.05


class NistDft(SequenceTest):
    """Is the spectrum of the bits free of too many high peaks, or too few?

    NIST's discrete Fourier transform test: 95% of the moduli should be under the root of length × ln 20. The variance
    of their number is length × 0.95 × 0.05 / 3.8, as the moduli are tied by Parseval's identity. With `legacy` the
    divisor is NIST's 4.
    """

    name = "nist_dft"
    nist_name = "FFT"
    flaw = "period"
    examples = ({"n": 1, "length": 20_000},)
    bytes_a_bit = 160  # At a length with a large prime factor; a round one takes a fifth of this.

    @property
    def shortest(self) -> int:
        return 1000

    def roughness(self, size: int) -> float:
        return 0.02 + 40 / math.sqrt(size) + 0.04 * self.legacy

    def measure(self, sequence: Bits) -> list[Outcome]:
        from scipy import fft

        size = sequence.size
        parts = fft.rfft(unpack(*sequence) - 0.5, overwrite_x=True)[: size // 2].view(np.float64)
        np.square(parts, out=parts)
        below = int(np.count_nonzero(parts[0::2] + parts[1::2] < -math.log(_ABOVE) * size / 4))
        expected = (1 - _ABOVE) * size / 2
        z = (below - expected) / math.sqrt(size * (1 - _ABOVE) * _ABOVE / (4 if self.legacy else 3.8))
        ratio = deviance([below, size / 2 - below], [expected, size / 2 - expected])
        return [normal("z", z, math.sqrt(max(ratio, 0) * 3.8 / 2))]
