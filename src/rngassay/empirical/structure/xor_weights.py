from dataclasses import replace
from typing import Any

import numpy as np

from rngassay.core.intrinsics import popcount
from rngassay.core.jit import Counts, Words, kernel, u64
from rngassay.core.parameters import Count, sized
from rngassay.empirical.base import Appetite, Test
from rngassay.empirical.bits._weights import weight_chances
from rngassay.empirical.structure._comparisons import Lags, distinct, lagged_appetite, require, with_earlier, worst_of
from rngassay.stats.laws import Statistic
from rngassay.stats.pearson import chi_square
from rngassay.stats.tails import binomial_tails

#: Classes this full keep the chi-square law true as far out as a failure.
_MIN_EXPECTED = 200
_SIDE = 65
_BATCH = 1024


@kernel
def _count_weights(new: Words, earlier: Words, keep: int, unused: int, pairs: Counts, odd: Counts) -> None:
    """Weights are counted two at a time, in a square table, which halves the increments. `odd` takes any last one."""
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


class XorWeights(Test[tuple[Counts, Counts]]):
    """Do nearby words differ in as many bits as they should?

    For each lag, the Hamming weights of x[k] XOR x[k-lag] are independent and binomial. `worst fit` is the worst of
    their chi-squares. `worst tail` is the count of very light or very heavy weights, too rare for a class of their
    own, that is most in excess by its exact binomial law. Both carry Bonferroni's bound.
    """

    name = "xor_weights"
    flaw = "hamming"
    examples = ({"n": 5000, "lags": (0, 1)},)

    bits: Count = sized("width", le=64)
    """The leading bits of each word that are tested."""
    lags: Lags = (0, 1, 2, 4)
    """How far apart the two words are; 0 stands for the weight of the word itself."""

    def appetite(self) -> Appetite:
        return lagged_appetite(self.n, self.lags)

    def start(self) -> tuple[Counts, Counts]:
        return np.zeros((len(self.lags), _SIDE**2), np.int64), np.zeros((len(self.lags), _SIDE), np.int64)

    def update(self, state: tuple[Counts, Counts], words: Words) -> None:
        for lag, (new, earlier), pairs, odd in zip(self.lags, with_earlier(words, self.lags), *state, strict=True):
            _count_weights(new, earlier, u64(2**64 - 1 if lag else 0), u64(64 - self.bits), pairs, odd)

    def _worst_tail(self, counts: Counts, samples: int) -> Statistic:
        lightest = np.cumsum(weight_chances(self.bits))
        rare = max(int(np.searchsorted(lightest * samples, _MIN_EXPECTED)), 1)
        # One count of an event rarer than this is a failure already, so rarer ones need no comparison of their own.
        limits = np.arange(rare)[int(np.searchsorted(lightest[: rare - 1] * samples, 1e-15)) :]
        found = np.stack([counts.cumsum(axis=1), counts[:, ::-1].cumsum(axis=1)], axis=1)[:, :, limits]
        tails = np.zeros(found.shape)
        for index in zip(*np.nonzero(found > samples * lightest[limits]), strict=True):
            tails[index] = binomial_tails(samples, float(lightest[limits[index[2]]]), int(found[index]))[1]

        def describe(lag: Counts, heavy: Counts, limit: Counts) -> dict[str, Any]:
            weight = limits[limit[0]]
            return {
                "lags": distinct(np.array(self.lags)[lag]),
                "weights": f"{self.bits - weight} or more" if heavy[0] else f"{weight} or less",
                "expected": float(f"{samples * lightest[weight]:.3g}"),
            }

        return worst_of("worst tail", found, tails, describe)

    def finish(self, state: tuple[Counts, Counts], words_used: int) -> list[Statistic]:
        samples = words_used - max(self.lags)
        require(samples, 8 * _MIN_EXPECTED)
        pairs = state[0].reshape(-1, _SIDE, _SIDE)
        counts = (pairs.sum(axis=1) + pairs.sum(axis=2) + state[1])[:, : self.bits + 1]
        chances = weight_chances(self.bits)
        fits = [chi_square(row, chances, min_expected=_MIN_EXPECTED, axis="weight") for row in counts]
        values, tails = np.array([(fit.value, fit.log_upper) for fit in fits]).T
        fit = worst_of("worst fit", values, tails, lambda lag: {"lags": distinct(np.array(self.lags)[lag])})
        return [replace(fit, table=fits[int(tails.argmin())].table), self._worst_tail(counts, samples)]
