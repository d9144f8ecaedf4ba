from typing import Self

import numpy as np
from pydantic import Field, model_validator

from rngassay.core.jit import Words, kernel, u64
from rngassay.core.parameters import Count
from rngassay.empirical.base import AsTestU01
from rngassay.empirical.bits._strings import window
from rngassay.empirical.bits._whole import StringTest
from rngassay.empirical.counting._collisions import collision_statistics
from rngassay.empirical.counting._sorting import count_repeats
from rngassay.stats.laws import Statistic

#: The law holds while there are at least 2^this cells for each pattern.
_SPARSENESS = 5


@kernel
def _patterns(string: Words, size: int, length: int) -> Words:
    """The pattern at each bit of a circle."""
    patterns, right = np.empty(size, np.uint64), u64(64 - length)
    for position in range(size):
        patterns[position] = window(string, position) >> right
    for left in range(1, length):
        spill = u64(length - left)
        patterns[size - left] = (patterns[size - left] >> spill << spill) | (string[0] >> (u64(64) - spill))
    return patterns


class BitCollision(StringTest):
    """Do long patterns of bits come again as often as chance says?

    Counts the `collisions` among the patterns that start at each of `n` bits, read as a circle: n less the number
    of different ones. A match goes on for another bit with chance 1/2, so collisions come in clumps, and follow the
    Pólya-Aeppli law, with three times the Poisson variance.
    """

    name = "bit_collision"
    flaw = "repeats"
    references = ("lecuyer2007",)
    examples = ({"n": 1 << 13, "length": 20},)
    shortest, longest_unasked, bytes_a_bit = 256, 1 << 22, 9

    n: Count | None = Field(None, ge=shortest, le=1 << 27)
    """The number of bits; by default as many as the data holds, up to 2^22."""
    length: Count | None = Field(None, le=64)
    """The bits in a pattern; by default so many that 100 to 200 collisions are expected."""
    as_testu01: AsTestU01 = False
    """Use the Poisson law, whose p-values are far too extreme. The true one is then shown as `exact`."""

    @model_validator(mode="after")
    def _sparse(self) -> Self:
        if self.length is not None and self.length < (least := (self.wanted - 1).bit_length() + _SPARSENESS):
            raise ValueError(f"length must be at least {least} for {self.wanted:,} bits; try `bit_serial`")
        return self

    def examine_string(self, string: Words, size: int) -> list[Statistic]:
        length = self.length or max((size**2 // 400).bit_length(), (size - 1).bit_length() + _SPARSENESS)
        count = count_repeats(_patterns(string, size, length))
        return collision_statistics(count, size, 1 << length, length - 1, self.as_testu01)
