import math

import numpy as np
from pydantic import Field

from rngassay.empirical import Count, Normal, Statistic, Words
from rngassay.empirical.base import AsTestU01
from rngassay.empirical.bits._strings import unpack
from rngassay.empirical.bits._whole import StringTest

_PEAK_SHARE = 0.05


class FourierPeaks(StringTest):
    """Does the spectrum of the bits have too many peaks, or too few?

    Takes the Fourier transform of `n` bits as ±1, and counts the frequencies whose power is below the 95th percentile
    of its law. `z` is the standardised count, and is compared with the normal law. Because the total power is fixed,
    the variance of the count is about half the binomial variance.
    """

    name = "fourier_peaks"
    flaw = "period"
    references = ("rukhin2010", "lecuyer2007")
    examples = ({"n": 1 << 14},)
    shortest = 256
    default_length = 1 << 20
    bytes_per_bit = 40

    n: Count | None = Field(None, ge=shortest, le=1 << 25)
    """The number of bits; by default the largest power of two that the data holds, up to 2^20."""
    as_testu01: AsTestU01 = False
    """Use TestU01's mean and binomial variance, which give p-values too close to 1/2."""

    def examine_string(self, string: Words, length: int) -> list[Statistic]:
        length = self.n or 1 << length.bit_length() - 1
        signs = unpack(string, length).view(np.int8) * np.int8(2) - np.int8(1)
        spectrum = np.fft.rfft(signs)[0 if self.as_testu01 else 1 : (length + 1) // 2].view(np.float64)
        power = np.square(spectrum, out=spectrum)[::2] + spectrum[1::2]
        level = -math.log(_PEAK_SHARE)
        under = np.count_nonzero(power < level * length)
        if self.as_testu01:
            mean = (1 - _PEAK_SHARE) * (len(power) + 1)
            variance = mean * _PEAK_SHARE
        else:
            # Each frequency's share of the total power has the law of a spacing between sorted uniforms.
            mean = len(power) * (1 - (1 - level / len(power)) ** (len(power) - 1))
            variance = len(power) * (_PEAK_SHARE * (1 - _PEAK_SHARE) - (level * _PEAK_SHARE) ** 2)
        deviation = math.sqrt(variance)
        # The skew and the bias come from simulations at the smallest n allowed.
        law = Normal() if self.as_testu01 else Normal(skew=-0.27 / deviation, step=1 / deviation)
        return [law.statistic("z", (under - mean) / deviation, roughness=0.25 / deviation, bias=0.06 / deviation)]
