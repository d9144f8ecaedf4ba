import math
from dataclasses import replace
from typing import Any

import numpy as np

from rngassay.core.text import came_up
from rngassay.empirical import Counts, Statistic, Words, chi_square, kernel, popcount, require_enough, u64
from rngassay.empirical.bits._weights import weight_pmf
from rngassay.empirical.structure._comparisons import LaggedTest, Lags, distinct, find_worst, worst_of
from rngassay.stats.findings import explained_by_counts
from rngassay.stats.laws import UpperBound, WorstOf
from rngassay.stats.nested_counts import log_chance_of_excess
from rngassay.stats.tails import binomial_tails

#: With at least this expected count in each class, the chi-square law is accurate as far out as the failure threshold.
_MIN_EXPECTED = 200
#: If light weights are more common than this, their count depends too much on that of heavy ones for the exact law.
_LARGEST_RARE_SHARE = 1 / 8
#: Beyond this log tail a failure is certain, and the exact law would be slow to compute.
_LOG_CERTAIN = math.log(1e-20)
_SIDE = 65
_BATCH = 1024


@kernel
def _count_weights(new: Words, earlier: Words, keep: int, unused: int, pairs: Counts, odd: Counts) -> None:
    """Count the Hamming weights of `new` XOR `earlier`, or of `new` alone if the mask `keep` is 0.

    Weights are counted two at a time in the square table `pairs`, which halves the number of increments. If one word is
    left over, it is counted in `odd`.
    """
    half = len(new) // 2
    cells = np.empty(_BATCH, np.uint32)
    for start in range(0, half, _BATCH):
        size = min(_BATCH, half - start)
        a, b, c, d = new[start:], earlier[start:], new[half + start :], earlier[half + start :]
        for k in range(size):
            first, second = (a[k] ^ (b[k] & keep)) >> unused, (c[k] ^ (d[k] & keep)) >> unused
            cells[k] = popcount(first) * u64(_SIDE) + popcount(second)
        for k in range(size):
            pairs[cells[k]] += 1
    if len(new) % 2:
        odd[popcount((new[-1] ^ (earlier[-1] & keep)) >> unused)] += 1


class XorWeights(LaggedTest[tuple[Counts, Counts]]):
    """Do nearby words differ in as many bits as they should?

    For each lag, the Hamming weights of x[k] XOR x[k-lag] are independent and binomial, and a chi-square compares them
    with that law. `worst fit` is the worst of these chi-squares, which are independent in the limit. Very light and
    very heavy weights are too rare for classes of their own: `worst tail` is the count of them that is most in excess
    by its exact binomial law. Its p-value allows for the overlap of those counts. With fewer than 3 `bits`, or
    far beyond a failure, it is Bonferroni's bound.
    """

    name = "xor_weights"
    flaw = "hamming"
    examples = ({"n": 5000, "lags": (0, 1)},)

    lags: Lags = (0, 1, 2, 4)
    """The distances, in words, between the two words that are compared. A lag of 0 tests the word's own weight."""

    def start(self) -> tuple[Counts, Counts]:
        return np.zeros((len(self.lags), _SIDE**2), np.int64), np.zeros((len(self.lags), _SIDE), np.int64)

    def update(self, state: tuple[Counts, Counts], words: Words) -> None:
        for lag, (new, earlier), pairs, odd in zip(self.lags, self.with_earlier(words), *state, strict=True):
            _count_weights(new, earlier, u64(2**64 - 1 if lag else 0), u64(64 - self.bits), pairs, odd)

    def _subject(self, lag: int) -> str:
        if lag:
            return f"a difference between x[k] and x[k-{lag}] in {{}} of their {self.bits} bits"
        return f"a word with {{}} of its {self.bits} bits set"

    def _worst_tail(self, counts: Counts, samples: int) -> Statistic:
        lightest = np.cumsum(weight_pmf(self.bits))
        rare = max(int(np.searchsorted(lightest * samples, _MIN_EXPECTED)), 1)
        # One occurrence of a weight whose expected count is under 1e-15 already fails the test, so still rarer weights
        # need no separate comparison.
        limits = np.arange(rare)[int(np.searchsorted(lightest[: rare - 1] * samples, 1e-15)) :]
        found = np.stack([counts.cumsum(axis=1), counts[:, ::-1].cumsum(axis=1)], axis=1)[:, :, limits]
        tails = np.zeros(found.shape)
        for index in zip(*np.nonzero(found > samples * lightest[limits]), strict=True):
            tails[index] = binomial_tails(samples, float(lightest[limits[index[2]]]), int(found[index]))[1]

        def describe(lag: Counts, heavy: Counts, limit: Counts) -> dict[str, Any]:
            weight = limits[limit[0]]
            weights = f"{self.bits - weight} or more" if heavy[0] else f"{weight} or less"
            count, expected = int(found[lag[0], heavy[0], limit[0]]), samples * lightest[weight]
            return {
                "lags": distinct(np.array(self.lags)[lag]),
                "weights": weights,
                "expected": float(f"{expected:.3g}"),
                "finding": came_up(self._subject(self.lags[lag[0]]).format(weights), count, samples, expected),
            }

        count, log_tail, details = find_worst(found, tails, describe)
        share = float(lightest[limits[-1]])
        if share > _LARGEST_RARE_SHARE or log_tail < _LOG_CERTAIN:
            return UpperBound(log_tail + math.log(tails.size)).statistic("worst tail", count, details=details)
        each_side = log_chance_of_excess(samples, lightest[limits].tolist(), log_tail) if log_tail < 0 else 0.0
        law = WorstOf.among((2 * len(self.lags), each_side))
        # The counts of light and of heavy weights are not quite independent: their correlation is about -share.
        return law.statistic("worst tail", count, details=details, roughness=share / 4)

    def finish(self, state: tuple[Counts, Counts], words_used: int) -> list[Statistic]:
        samples = words_used - max(self.lags)
        require_enough(samples, 8 * _MIN_EXPECTED, "samples")
        pairs = state[0].reshape(-1, _SIDE, _SIDE)
        counts = (pairs.sum(axis=1) + pairs.sum(axis=2) + state[1])[:, : self.bits + 1]
        pmf = weight_pmf(self.bits)
        fits = [chi_square(row, pmf, min_expected=_MIN_EXPECTED, axis="weight") for row in counts]
        values, tails = np.array([(fit.value, fit.log_upper) for fit in fits]).T
        lags, roughness = np.array(self.lags), sum(fit.roughness for fit in fits)
        fit = worst_of("worst fit", values, tails, lambda lag: {"lags": distinct(lags[lag])}, roughness)
        worst = int(tails.argmin())
        fit = explained_by_counts(replace(fit, table=fits[worst].table), self._subject(self.lags[worst]))
        return [fit, self._worst_tail(counts, samples)]
