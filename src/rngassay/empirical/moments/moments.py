import math

import numpy as np
from pydantic import Field

from rngassay.core.jit import summing_kernel
from rngassay.empirical import Count, Floats, Normal, Statistic, Test, Words, require_enough
from rngassay.empirical.moments._sums import uniform

MIN_VALUES = 1000
#: The skewness of (u - 1/2)² for a uniform u.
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

    `mean` and `variance` are the standardised sample mean and mean square distance from 1/2. Both are compared with the
    standard normal law, after Wilson and Hilferty's cube root has removed the slight skew of the variance.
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
        require_enough(words_used, MIN_VALUES, "values")
        shift, variance = (sums / words_used).tolist()
        skew = _SKEWNESS / math.sqrt(words_used)
        spread = (variance - 1 / 12) * math.sqrt(180 * words_used)
        unskewed = 6 / skew * (math.cbrt(1 + skew * spread / 2) - 1) + skew / 6
        z = shift * math.sqrt(12 * words_used)
        roughness = 0.1 / words_used

        return [
            Normal().statistic("mean", z, roughness=roughness, details={"mean": 0.5 + shift}),
            Normal().statistic("variance", unskewed, roughness=roughness, details={"variance": variance}),
        ]
