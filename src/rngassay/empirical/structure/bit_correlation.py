from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from rngassay.empirical import Counts, Statistic, Words, require_enough
from rngassay.empirical._detectable import excess_of_worst_count
from rngassay.empirical.structure._comparisons import LaggedTest, Lags, distinct, worst_binomial
from rngassay.empirical.structure._planes import count_unequal
from rngassay.stats.findings import share_of
from rngassay.stats.sensitivity import DIRECTIONS, Conditions, Detectable, Kind


class BitCorrelation(LaggedTest[Counts]):
    """Is any bit correlated with another, in the same word or an earlier one?

    For each lag, counts how often each bit of x[k] differs from each bit of x[k-lag]. `worst pair` is the z-score of
    the most correlated pair, under the law of the worst of that many independent binomial counts.
    """

    name = "bit_correlation"
    examples = ({"n": 2000, "bits": 16},)

    lags: Lags = (0, 1)
    """The distances, in words, between the two words that are compared. A lag of 0 compares the bits within a word."""

    def start(self) -> Counts:
        return np.zeros((len(self.lags), self.bits, self.bits), np.int64)

    def update(self, unequal: Counts, words: Words) -> None:
        for lag, (new, earlier), counts in zip(self.lags, self.with_earlier(words), unequal, strict=True):
            count_unequal(new, earlier, lag == 0, counts)

    def finish(self, unequal: Counts, words_used: int) -> list[Statistic]:
        samples, lags = words_used - max(self.lags), np.array(self.lags)
        require_enough(samples, 64, "samples")

        def describe(lag: Counts, new: Counts, earlier: Counts) -> dict[str, Any]:
            pair = f"bit {new[0]} of x[k] and bit {earlier[0]} of x[k-{lags[lag[0]]}]".replace("-0]", "]")
            share = share_of(int(unequal[lag[0], new[0], earlier[0]]), samples, 0.5)
            event = "bit 0 is 1" if self.bits == 1 and lags[lag[0]] == 0 else f"{pair} differ"
            details = {"bits": distinct(np.append(new, earlier)), "lags": distinct(lags[lag]), "worst": pair}
            return details | {"finding": f"{event} in {share} words; 50% was expected"}

        # At lag 0 each pair of bits counts once. A word of one bit has no pair, so its count of ones is used instead.
        within_word = np.tri(self.bits, k=-1 if self.bits > 1 else 0, dtype=bool).T
        counted = (lags > 0)[:, None, None] | within_word

        def detects(conditions: Conditions) -> Iterator[Detectable]:
            copies = conditions.bit_copies(self.bits)
            if copies and 1 in self.lags:
                # Of the pairs of neighbouring values that were joined, one spans two words and the others are at lag 0.
                seen = copies if 0 in self.lags else 1
                excess = excess_of_worst_count(samples, int(counted.sum()), seen, conditions.log_fail)
                kind: Kind = "correlation" if conditions.size == 2 else "bit correlation"
                yield from (Detectable.of(kind, way, 0.0, excess and way * 2 * excess, lag=1) for way in DIRECTIONS)

        return [replace(worst_binomial("worst pair", unequal, samples, describe, counted), detects=detects)]
