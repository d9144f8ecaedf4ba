import math
from typing import Annotated

import numpy as np
from pydantic import Field

from rngassay.core.jit import summing_kernel
from rngassay.empirical import Appetite, Count, Floats, Normal, Statistic, Test, Words, require_enough
from rngassay.empirical.base import ExactWhen
from rngassay.empirical.moments._sums import uniform

MIN_PAIRS = 500


@summing_kernel
def _lagged_products(earlier: Words, later: Words, centre: float) -> float:
    total = 0.0
    for i in range(len(later)):
        total += (uniform(earlier[i]) - centre) * (uniform(later[i]) - centre) - (0.5 - centre) ** 2
    return total


class Correlation(Test[Floats]):
    """Is each value uncorrelated with the one a fixed distance later?

    The serial correlation is 12 times the mean of (u[i] - 1/2)(u[i + lag] - 1/2). `z` is that correlation times the
    square root of the number of pairs, and is compared with the standard normal law.
    """

    name = "correlation"
    references = ("knuth1997",)
    examples = ({"n": 2000, "lag": 3},)

    n: Count | None = None
    """The number of values; by default all there are."""
    lag: Count = Field(1, le=1 << 24)
    """The distance between the two values of a pair."""
    centred: Annotated[bool, ExactWhen(True)] = True
    """If false, add up u[i] u[i + lag] - 1/4, as TestU01 does.

    `z` then takes TestU01's variance of 1/12 for each term, and the statistic `exact` takes the true 13/144.
    """

    def check_parameters(self) -> None:
        if self.n is not None and self.n < self.lag + MIN_PAIRS:
            raise ValueError(f"n must be at least lag + {MIN_PAIRS}")

    def appetite(self) -> Appetite:
        return Appetite(self.n, overlap=self.lag, memory=24 * self.lag)

    def start(self) -> Floats:
        return np.zeros(1)

    def update(self, total: Floats, words: Words) -> None:
        total[0] += _lagged_products(words, words[self.lag :], 0.5 if self.centred else 0.0)

    def finish(self, total: Floats, words_used: int) -> list[Statistic]:
        require_enough(words_used, self.lag + MIN_PAIRS, "values")
        pairs = words_used - self.lag

        if not self.centred:
            z = float(total[0]) * math.sqrt(12 / pairs)
            exact = Normal().statistic("exact", z * math.sqrt(12 / 13), judged=False, corrects="z")
            return [Normal().statistic("z", z), exact]
        rho = float(12 * total[0] / pairs)
        details = {"correlation": rho, "lags": [self.lag]}
        return [Normal().statistic("z", rho * math.sqrt(pairs), roughness=0.2 / pairs, details=details)]
