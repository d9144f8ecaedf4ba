import math

import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, Floats, Statistic, Test, UpperBound, Words
from rngassay.empirical.variates._counts import require
from rngassay.empirical.variates._uniforms import uniforms
from rngassay.stats.laws import Law, WorstOf
from rngassay.stats.tails import normal_tails

_NAMES = {"values": "ranks", "sizes": "distances from the median"}
#: With fewer pairs than this, the tails of a correlation are noticeably lighter than normal.
_FEWEST_FOR_NORMAL = 200


class RankCorrelation(Test[Floats]):
    """Is a value, or its distance from the median, correlated with one that came a little before?

    The statistic `values` uses x = u, and `sizes` uses x = |2u - 1|. Each is Pearson's correlation r of x[i] and
    x[i - lag] at the worst lag. For n pairs, (r + 1/n) √(n - 1) is close to normal, with slightly lighter tails, and
    the lags are close to independent. The p-value is the probability that any lag is as far from 0. It is a bound for
    fewer than 200 pairs.
    """

    name = "rank_correlation"
    references = ("knuth1997",)
    examples = ({"n": 500, "lags": 4},)

    lags: Count = Field(16, le=4096)
    """The largest lag. Every lag from 1 to this is tested."""

    def appetite(self) -> Appetite:
        return Appetite(self.n and self.n + self.lags, overlap=self.lags)

    def start(self) -> Floats:
        """For each statistic and each lag from 0, sum x[i] x[i - lag], x[i - lag] and its square."""
        return np.zeros((len(_NAMES), 3, self.lags + 1))

    def update(self, sums: Floats, words: Words) -> None:
        centred, lags = uniforms(words) - 0.5, self.lags
        for (products, totals, squares), x in zip(sums, (centred, 2 * np.abs(centred) - 0.5), strict=True):
            latest = [np.einsum("i,i", x[lags:], x[lags - lag : len(x) - lag]) for lag in range(lags + 1)]
            products += latest
            # Each further lag gains a value at the start of the block, and loses one at its end.
            gained, lost = x[:lags][::-1], x[::-1][:lags]
            totals += x[lags:].sum() + np.r_[0, np.cumsum(gained - lost)]
            squares += latest[0] + np.r_[0, np.cumsum(gained**2 - lost**2)]

    def finish(self, sums: Floats, words_used: int) -> list[Statistic]:
        count = words_used - self.lags
        require(count)
        statistics = []
        for (name, what), (products, totals, squares) in zip(_NAMES.items(), sums / count, strict=True):
            variances = squares - totals**2
            scales = np.sqrt((variances[0] * variances[1:]).clip(1e-300))
            # Values that do not vary are perfectly predictable.
            correlations = np.where(scales > 1e-12, (products - totals[0] * totals)[1:] / scales, 1).clip(-1, 1)
            scores = np.abs(correlations + 1 / count) * math.sqrt(count - 1)
            at = int(scores.argmax())
            log_tail = min(normal_tails(float(scores[at]))[1] + math.log(2), 0.0)
            law: Law = WorstOf.among((self.lags, log_tail))
            if count < _FEWEST_FOR_NORMAL:
                law = UpperBound(log_tail + math.log(self.lags))
            finding = (
                f"lag {at + 1}: the correlation of {what} is {correlations[at]:.2g}; "
                f"0 ± {1 / math.sqrt(count):.2g} was expected"
            )
            statistics.append(law.statistic(name, correlations[at], details={"lag": at + 1, "finding": finding}))
        return statistics
