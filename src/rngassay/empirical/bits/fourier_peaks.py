import math

import numpy as np
from pydantic import Field

from rngassay.core.jit import Words
from rngassay.core.parameters import Count
from rngassay.empirical.base import AsTestU01
from rngassay.empirical.bits._strings import unpack
from rngassay.empirical.bits._whole import StringTest
from rngassay.stats.laws import Normal, Statistic

_PEAK_CHANCE = 0.05


class FourierPeaks(StringTest):
    """Does the spectrum of the bits have too many peaks, or too few?

    Takes the Fourier transform of `n` bits as ±1, and counts the frequencies whose power is under the level that
    95% should be under. The count is normal. The total power is fixed, which about halves the binomial variance.
    """

    name = "fourier_peaks"
    flaw = "period"
    references = ("rukhin2010", "lecuyer2007")
    examples = ({"n": 1 << 14},)
    shortest, longest_unasked, bytes_a_bit = 256, 1 << 20, 40

    n: Count | None = Field(None, ge=shortest, le=1 << 25)
    """The number of bits; by default the largest power of two that the data holds, up to 2^20."""
    as_testu01: AsTestU01 = False
    """Use TestU01's mean and binomial variance, with which p-values keep too close to 1/2."""

    def examine_string(self, string: Words, length: int) -> list[Statistic]:
        length = self.n or 1 << length.bit_length() - 1
        signs = unpack(string, length).view(np.int8) * np.int8(2) - np.int8(1)
        spectrum = np.fft.rfft(signs)[0 if self.as_testu01 else 1 : (length + 1) // 2].view(np.float64)
        power = np.square(spectrum, out=spectrum)[::2] + spectrum[1::2]
        level = -math.log(_PEAK_CHANCE)
        under = np.count_nonzero(power < level * length)
        if self.as_testu01:
            mean = (1 - _PEAK_CHANCE) * (len(power) + 1)
            variance = mean * _PEAK_CHANCE
        else:
            # Each power's share of the total is that of a spacing of uniforms.
            mean = len(power) * (1 - (1 - level / len(power)) ** (len(power) - 1))
            variance = len(power) * (_PEAK_CHANCE * (1 - _PEAK_CHANCE) - (level * _PEAK_CHANCE) ** 2)
        deviation = math.sqrt(variance)
        # The skew and the bias are from simulations at the least n.
        law = Normal() if self.as_testu01 else Normal(skew=-0.27 / deviation, step=1 / deviation)
        return [law.statistic("z", (under - mean) / deviation, roughness=0.25 / deviation, bias=0.06 / deviation)]
