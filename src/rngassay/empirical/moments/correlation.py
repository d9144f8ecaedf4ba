import functools
import math
from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from rngassay.core.jit import summing_kernel
from rngassay.empirical import Appetite, Count, Floats, Normal, Statistic, Test, Words, require_enough
from rngassay.empirical._wording import correlation_in_words
from rngassay.empirical.base import ExactWhen
from rngassay.empirical.moments._sums import uniform
from rngassay.stats.findings import explained
from rngassay.stats.power import POWER_SCORE, critical_score, smallest
from rngassay.stats.sensitivity import DIRECTIONS, Conditions, Detectable

MIN_PAIRS = 500


@summing_kernel
def _lagged_sums(earlier: Words, later: Words, centre: float) -> tuple[float, float, float]:
    """The sums of the products of the pairs, of their later values and of those values' squares, about `centre`."""
    products = values = squares = 0.0
    for i in range(len(later)):
        value = uniform(later[i]) - centre
        products += (uniform(earlier[i]) - centre) * value - (0.5 - centre) ** 2
        values += value
        squares += value * value
    return products, values, squares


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
        return np.zeros(3)

    def update(self, total: Floats, words: Words) -> None:
        total += _lagged_sums(words, words[self.lag :], 0.5 if self.centred else 0.0)

    def _finding(self, total: Floats, pairs: int) -> str:
        """Give Pearson's correlation, by the data's own mean and variance, or else the mean that made `z` extreme."""
        names = self._value_names
        product, offset, square = (total / pairs).tolist()
        if offset**2 > abs(product) / 2:
            mean, expected = ((names.lowest + u * names.size - 0.5) / names.denominator for u in (0.5 + offset, 0.5))
            return f"the values have a mean of {mean:.6g}; {expected:.6g} was expected"
        # The random bits below the source's own add to the variance of the words, but not to that of the values.
        variance = max(square - offset**2 - 1 / (12 * names.size**2), 1e-300)
        return f"lag {self.lag:,}: correlation {correlation_in_words((product - offset**2) / variance, pairs)}"

    def _detects(self, pairs: int, conditions: Conditions) -> Iterator[Detectable]:
        if self.lag > 1 or conditions.size is None or conditions.joined > 1:
            return
        # The random bits below the source's own are uncorrelated, and dilute the correlation of the values.
        critical, kept = critical_score(conditions.log_fail), 1 - 1 / conditions.size**2

        def margin(correlation: float) -> float:
            rho = kept * correlation
            variance = (1 + 4 * rho**2 - rho**4) / (1 - rho**2)  # Bartlett's formula for an autoregression.
            return rho * math.sqrt(pairs) - critical - POWER_SCORE * math.sqrt(variance)

        size = smallest(margin, critical / math.sqrt(pairs), 0.99)
        yield from (Detectable.of("correlation", way, 0.0, size and way * size, lag=1) for way in DIRECTIONS)

    def finish(self, total: Floats, words_used: int) -> list[Statistic]:
        require_enough(words_used, self.lag + MIN_PAIRS, "values")
        pairs = words_used - self.lag

        if not self.centred:
            z = float(total[0]) * math.sqrt(12 / pairs)
            exact = Normal().statistic("exact", z * math.sqrt(12 / 13), judged=False, corrects="z")
            return [Normal().statistic("z", z), exact]
        rho = float(12 * total[0] / pairs)
        details = {"correlation": rho, "lags": [self.lag]}
        detects = functools.partial(self._detects, pairs)
        score = Normal().statistic("z", rho * math.sqrt(pairs), roughness=0.2 / pairs, details=details, detects=detects)
        return [explained(score, lambda: self._finding(total, pairs), either_tail=True)]
