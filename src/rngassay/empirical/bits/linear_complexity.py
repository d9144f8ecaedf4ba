import math

import numpy as np
from pydantic import Field

from rngassay.core.jit import Words
from rngassay.core.parameters import Count
from rngassay.empirical.bits._complexity import complexity_jumps
from rngassay.empirical.bits._whole import StringTest
from rngassay.stats.laws import Normal, Statistic
from rngassay.stats.pearson import MIN_EXPECTED, chi_square


class LinearComplexity(StringTest):
    """Could a short shift register have made these bits?

    Follows the length of the shortest linear register that gives the string, as the string grows to `n` bits. The
    number of its `jumps` is normal, with mean about n/4 and variance about n/8, and a chi-square compares their
    `jump_sizes` with the geometric law. It finds a register of up to n/2 bits, in a time that grows as n².
    """

    name = "linear_complexity"
    flaw = "linear"
    references = ("massey1969", "lecuyer2007")
    examples = ({"n": 10_000},)
    shortest, longest_unasked = 400, 1 << 17

    n: Count | None = Field(None, ge=shortest, le=1 << 22)
    """The number of bits; by default as many as the data holds, up to 2^17."""

    def examine_string(self, string: Words, length: int) -> list[Statistic]:
        jumps, odd = complexity_jumps(string, length), length % 2
        mean, deviation = length / 4 + (4 + odd) / 12, math.sqrt(length / 8 - (2 - odd) / (9 - odd))
        number = Normal().statistic(
            "jumps",
            (len(jumps) - mean) / deviation,
            roughness=0.3 / deviation,
            details={"complexity": int(jumps.sum())},
        )
        if not len(jumps):
            return [number]
        last = int(math.log2(mean / MIN_EXPECTED))
        sizes = chi_square(
            np.bincount(np.minimum(jumps, last) - 1, minlength=last),
            0.5 ** np.minimum(np.arange(1, last + 1), last - 1),
            name="jump_sizes",
            min_expected=0,
            label=lambda k: f"{k + 1}{'+' * (k + 1 == last)}",
            axis="size of the jump",
        )
        return [number, sizes]
