from typing import Any

import numpy as np

from rngassay.core.jit import Counts, Words
from rngassay.core.parameters import Count, sized
from rngassay.empirical.base import Appetite, Test
from rngassay.empirical.structure._comparisons import Lags, distinct, lagged_appetite, require, with_earlier, worst_coin
from rngassay.empirical.structure._planes import count_unequal
from rngassay.stats.laws import Statistic


class BitCorrelation(Test[Counts]):
    """Does any bit tell something about another, in the same word or an earlier one?

    Compares every bit of a word with every bit of the word each lag before it. The number of times that two bits
    differ is binomial. The statistic is the z-score of the worst pair, with Bonferroni's bound on its exact tail.
    """

    name = "bit_correlation"
    examples = ({"n": 2000, "bits": 16},)

    bits: Count = sized("width", le=64)
    """The leading bits of each word that are tested."""
    lags: Lags = (0, 1)
    """How far apart the two words are; 0 compares the bits of one word."""

    def appetite(self) -> Appetite:
        return lagged_appetite(self.n, self.lags)

    def start(self) -> Counts:
        return np.zeros((len(self.lags), self.bits, self.bits), np.int64)

    def update(self, unequal: Counts, words: Words) -> None:
        for lag, (new, earlier), counts in zip(self.lags, with_earlier(words, self.lags), unequal, strict=True):
            count_unequal(new, earlier, lag == 0, counts)

    def finish(self, unequal: Counts, words_used: int) -> list[Statistic]:
        samples, lags = words_used - max(self.lags), np.array(self.lags)
        require(samples, 64)

        def describe(lag: Counts, new: Counts, earlier: Counts) -> dict[str, Any]:
            pair = f"bit {new[0]} of x[k] and bit {earlier[0]} of x[k-{lags[lag[0]]}]".replace("-0]", "]")
            return {"bits": distinct(np.append(new, earlier)), "lags": distinct(lags[lag]), "worst": pair}

        counted = (lags > 0)[:, None, None] | np.tri(self.bits, dtype=bool).T
        if self.bits > 1:
            counted &= (lags > 0)[:, None, None] | ~np.eye(self.bits, dtype=bool)
        return [worst_coin("worst pair", unequal, samples, describe, counted)]
