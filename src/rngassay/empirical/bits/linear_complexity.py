import math

import numpy as np
from pydantic import Field

from rngassay.empirical import Count, Normal, Statistic, Words, chi_square
from rngassay.empirical.bits._complexity import complexity_jumps
from rngassay.empirical.bits._whole import StringTest
from rngassay.stats.pearson import MIN_EXPECTED
from rngassay.stats.tables import open_ended_label


class LinearComplexity(StringTest):
    """Could a short shift register have made these bits?

    Follows the length of the shortest linear feedback shift register that generates the string, as the string grows to
    `n` bits. The number of jumps in that length has mean about n/4 and variance about n/8. `jumps` is that number,
    standardised and compared with the normal law. `jump_sizes` is a chi-square that compares the sizes of the jumps
    with the geometric law. The test finds a register of up to n/2 bits, in time of order n².
    """

    name = "linear_complexity"
    flaw = "linear"
    references = ("massey1969", "lecuyer2007")
    examples = ({"n": 10_000},)
    shortest = 400
    default_length = 1 << 17

    n: Count | None = Field(None, ge=shortest, le=1 << 22)
    """The number of bits; by default as many as the data holds, up to 2^17."""

    def examine_string(self, string: Words, length: int) -> list[Statistic]:
        jumps, odd = complexity_jumps(string, length), length % 2
        mean, deviation = length / 4 + (4 + odd) / 12, math.sqrt(length / 8 - (2 - odd) / (9 - odd))
        z = (len(jumps) - mean) / deviation
        number = Normal().statistic("jumps", z, roughness=0.3 / deviation, details={"complexity": int(jumps.sum())})
        if not len(jumps):
            return [number]
        last = int(math.log2(mean / MIN_EXPECTED))
        sizes = chi_square(
            np.bincount(np.minimum(jumps, last) - 1, minlength=last),
            0.5 ** np.minimum(np.arange(1, last + 1), last - 1),
            name="jump_sizes",
            min_expected=0,
            label=open_ended_label(1, last),
            axis="size of the jump",
        )
        return [number, sizes]
