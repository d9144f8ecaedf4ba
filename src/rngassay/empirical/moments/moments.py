import math

import numpy as np
from pydantic import Field

from rngassay.core.errors import NotEnoughData
from rngassay.core.jit import Floats, Words, summing_kernel
from rngassay.core.parameters import Count
from rngassay.empirical.base import Test
from rngassay.empirical.moments._sums import uniform
from rngassay.stats.laws import Normal, Statistic

MIN_VALUES = 1000
#: Of the square of a uniform's distance from 1/2.
_SKEWNESS = 2 * math.sqrt(5) / 7


@summing_kernel
def _add_powers(words: Words, sums: Floats) -> None:
    first = second = 0.0
    for i in range(len(words)):
        centred = uniform(words[i]) - 0.5
        first += centred
        second += centred * centred
    sums[0] += first
    sums[1] += second


class Moments(Test[Floats]):
    """Do the values have mean 1/2 and variance 1/12?

    Both are standardised and normal. The variance is taken about 1/2, and a cube root removes its slight skew.
    """

    name = "moments"
    flaw = "bias"
    references = ("knuth1997",)
    examples = ({"n": 2000},)

    n: Count | None = Field(None, ge=MIN_VALUES)
    """The number of values; by default all there are."""

    def start(self) -> Floats:
        return np.zeros(2)

    def update(self, sums: Floats, words: Words) -> None:
        _add_powers(words, sums)

    def finish(self, sums: Floats, words_used: int) -> list[Statistic]:
        if words_used < MIN_VALUES:
            raise NotEnoughData(f"needs at least {MIN_VALUES:,} values and has {words_used:,}")
        shift, variance = (sums / words_used).tolist()
        skew = _SKEWNESS / math.sqrt(words_used)
        spread = (variance - 1 / 12) * math.sqrt(180 * words_used)
        unskewed = 6 / skew * (math.cbrt(1 + skew * spread / 2) - 1) + skew / 6  # Wilson and Hilferty.
        roughness = 0.1 / words_used
        return [
            Normal().statistic(
                "mean", shift * math.sqrt(12 * words_used), roughness=roughness, details={"mean": 0.5 + shift}
            ),
            Normal().statistic("variance", unskewed, roughness=roughness, details={"variance": variance}),
        ]
