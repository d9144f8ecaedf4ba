import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import special

from rngassay.core.text import amount
from rngassay.empirical import Counts, Floats, Statistic, kernel, u64
from rngassay.empirical.held_sample import HeldSample, SampleCheck
from rngassay.empirical.sequence._search import Candidate, Explanation, rounded, worst_of
from rngassay.stats.plots import Plot
from rngassay.stats.tails import binomial_tails

#: The number of lags is this many comparisons divided by the size of the sample, within the next two limits.
_COMPARISONS = 1 << 29
_FEWEST_LAGS, _MOST_LAGS = 32, 1 << 14
_CHUNK = 4096


@kernel
def _count_equal(symbols: NDArray[np.uint32], counts: Counts) -> None:
    """Count the equal pairs at each lag from 1, a chunk at a time so that the symbols stay in the cache."""
    for start in range(0, len(symbols), _CHUNK):
        for lag in range(1, min(len(counts) + 1, len(symbols) - start)):
            later = symbols[start + lag : start + lag + _CHUNK]
            earlier, equal = symbols[start : start + len(later)], np.uint32(0)
            for i in range(len(later)):
                equal = np.uint32(equal + np.uint32(later[u64(i)] == earlier[u64(i)]))
            counts[lag - 1] += equal


@kernel
def _count_immediate_repeats(symbols: NDArray[np.uint32], counts: Counts) -> None:
    for i in range(1, len(symbols)):
        counts[symbols[i]] += symbols[i] == symbols[i - 1]


def _worst_binomial(counts: Counts, trials: Counts, shares: Floats, weights: Floats) -> Iterator[Candidate[int]]:
    """The counts furthest above and furthest below their means, given their weights in Bonferroni's bound."""
    seen = counts / trials
    deviance = trials * (special.rel_entr(seen, shares) + special.rel_entr(1 - seen, 1 - shares)) + np.log(weights)
    # The binomial tail bounds the true one only for counts that are at least 1 from the mean.
    for side, extreme in enumerate((counts <= trials * shares - 1, counts >= trials * shares + 1)):
        index = int(np.where(extreme, deviance, -np.inf).argmax())
        log_tail = binomial_tails(int(trials[index]), float(shares[index]), int(counts[index]))[side]
        yield Candidate(log_tail - math.log(weights[index] / 2) if extreme[index] else 0.0, int(counts[index]), index)


class EqualPairs(SampleCheck):
    """Does a value equal the one a fixed distance before it as often as it should?

    `lags` is the number of equal pairs at the lag where it fits worst, among the first 32 lags of a very large sample
    and up to 16,384 of a small one. `in a row` is the same for each single value at lag 1, which shows a value that
    never follows itself. Values that are not small integers count as equal if they lie in the same one of 2,048
    quantiles. Each p-value is Bonferroni's bound on binomial tails, by the sample's own distribution.
    """

    name = "equal_pairs"
    flaw = "repeats"

    def _at_each_lag(self, sample: HeldSample) -> list[Statistic]:
        size, totals = sample.size, sample.symbol_counts
        lags = np.arange(1, min(max(_COMPARISONS // size, _FEWEST_LAGS), _MOST_LAGS, size // 2) + 1)
        counts = np.zeros(len(lags), np.int64)
        _count_equal(sample.symbols, counts)
        share = float(totals @ (totals - 1.0)) / (size * (size - 1))

        def explain(worst: Candidate[int]) -> Explanation:
            lag, before = worst.place + 1, "just before" if worst.place == 0 else f"{worst.place + 1:,} places before"
            same = "equal" if sample.symbols_are_values else "equal, or very nearly equal,"
            expected = amount((size - lag) * share)
            finding = f"{worst.value:,} of {size - lag:,} values {same} the one {before}; {expected} were expected"
            shown = lags[max(lag - 30, 0) : max(lag + 30, 60)]
            shares, band = (
                rounded(counts[shown - 1] / (size - shown)),
                2.6 * math.sqrt(share * (1 - share) / (size - lag)),
            )
            plot = Plot(
                "Equal pairs at each lag", "lag", "share", rounded(shown), shares, "points", share, band, (lag, lag)
            )
            return {"finding": finding, "lag": lag}, plot

        weights = 1 / lags / (1 / lags).sum()
        return worst_of("lags", _worst_binomial(counts, size - lags, np.full(len(lags), share), weights), explain)

    def _of_each_value(self, sample: HeldSample) -> list[Statistic]:
        repeats = np.zeros_like(sample.symbol_counts)
        _count_immediate_repeats(sample.symbols, repeats)
        if not len(symbols := np.flatnonzero(sample.symbol_counts > 1)):
            return []
        # Given that a value occurs m times, the number of times that it follows itself is hypergeometric. The
        # binomial law of m - 1 trials has the same mean and heavier tails.
        totals = sample.symbol_counts[symbols]

        def explain(worst: Candidate[int]) -> Explanation:
            total, named = int(totals[worst.place]), sample.values_in_words(sample.symbols == symbols[worst.place])
            what = f"{named} followed itself" if sample.symbols_are_values else f"{named} followed another such"
            expected = amount((total - 1) * total / sample.size)
            return {"finding": f"{what} {worst.value:,} times in {total:,}; {expected} were expected"}, None

        candidates = _worst_binomial(repeats[symbols], totals - 1, totals / sample.size, totals / totals.sum())
        return worst_of("in a row", candidates, explain)

    def measure(self, sample: HeldSample) -> list[Statistic]:
        return [*self._at_each_lag(sample), *self._of_each_value(sample)]
