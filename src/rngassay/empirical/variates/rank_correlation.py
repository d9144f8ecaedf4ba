import math

import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, Floats, Statistic, Test, UpperBound, Words
from rngassay.empirical.variates._counts import require
from rngassay.empirical.variates._uniforms import uniforms

_NAMES = ("values", "sizes")
#: The variance of the sum of products divided by the tuning constant of the method of mixtures (`mixing`, below). With
#: 36, the tail bound is tightest at about 6 standard deviations.
_MIXING = 36


class RankCorrelation(Test[Floats]):
    """Is a value, or its distance from the median, correlated with one that came a little before?

    The statistic `values` uses x = u - 1/2, and `sizes` uses x = |2u - 1| - 1/2. Each is the correlation of x[i] and
    x[i - lag] at the worst lag. The sum of these products is a martingale with sub-Gaussian steps, so the method of
    mixtures (de la Peña, Klass and Lai) bounds its tails for a sample of any size. The p-value is that bound times the
    number of lags.
    """

    name = "rank_correlation"
    references = ("delapena2004",)
    examples = ({"n": 500, "lags": 4},)

    lags: Count = Field(16, le=4096)
    """The largest lag. Every lag from 1 to this is tested."""

    def appetite(self) -> Appetite:
        return Appetite(self.n and self.n + self.lags, overlap=self.lags)

    def start(self) -> Floats:
        """Create a row of sums for each statistic: the sum of products at each lag, and then the sum of squares."""
        return np.zeros((len(_NAMES), self.lags + 1))

    def update(self, sums: Floats, words: Words) -> None:
        centred, lags = uniforms(words) - 0.5, self.lags
        for row, x in zip(sums, (centred, 2 * np.abs(centred) - 0.5), strict=True):
            row += [np.einsum("i,i", x[lags:], x[lags - lag : len(x) - lag]) for lag in (*range(1, lags + 1), 0)]

    def finish(self, sums: Floats, words_used: int) -> list[Statistic]:
        count = words_used - self.lags
        require(count)
        statistics = []
        for name, row in zip(_NAMES, sums, strict=True):
            at = int(np.abs(row[:-1]).argmax())
            variance, mixing = (row[-1] + self.lags / 4) / 12, count / 144 / _MIXING
            log_evidence = row[at] ** 2 / (2 * (variance + mixing)) - math.log1p(variance / mixing) / 2
            law = UpperBound(math.log(self.lags) - log_evidence)
            statistics.append(law.statistic(name, 12 * row[at] / count, details={"lag": at + 1}))
        return statistics
