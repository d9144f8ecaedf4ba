import math
from dataclasses import replace

import numpy as np
from pydantic import Field

from rngassay.core.parameters import Integer
from rngassay.empirical import Appetite, Counts, Floats, NotEnoughData, Statistic, chi_square, kernel, u64
from rngassay.empirical.bits._weights import WeightState, WeightTest, weight_pmf
from rngassay.stats.pearson import MIN_EXPECTED


@kernel
def _count_pairs(weights: Counts, low: int, counts: Counts) -> None:
    last = len(counts) - 1
    for i in range(len(weights) // 2):
        first, second = weights[u64(2 * i)] - low, weights[u64(2 * i + 1)] - low
        if max(u64(first), u64(second)) > u64(last):
            first, second = min(max(first, 0), last), min(max(second, 0), last)
        counts[u64(first), u64(second)] += 1


class HammingIndependence(WeightTest):
    """Is the number of ones in a block independent of that in the next?

    Counts the ones (the weight) in both blocks of `n` disjoint pairs. `chi2` is a chi-square that compares the pairs of
    weights with the product of two binomial laws; those expected fewer than 10 times are pooled in one class. `corners`
    adds the chi-squares `corners_1`, `corners_2` and so on.
    """

    name = "hamming_independence"
    references = ("lecuyer1999", "lecuyer2007")
    examples = ({"n": 10_000, "length": 16, "corners": 2},)

    corners: Integer = Field(0, ge=0, le=8)
    """The number of extra chi-squares, named `corners_1`, `corners_2` and so on. `corners_k` has three classes: pairs
    whose weights are both at least k from length/2 (k - 1/2 for an odd length) and on the same side of it, such pairs
    on opposite sides, and all other pairs.
    """

    def check_parameters(self) -> None:
        if self.corners > (self.length + 1) // 2:
            raise ValueError(f"corners must be at most half the length, {(self.length + 1) // 2}")

    @property
    def blocks(self) -> int | None:
        return self.n and 2 * self.n

    @property
    def _low(self) -> int:
        """The lowest weight with its own row in the table of counts: nine standard deviations below the mean."""
        return max(self.length // 2 - math.ceil(4.5 * math.sqrt(self.length)), 0)

    def appetite(self) -> Appetite:
        return replace(super().appetite(), memory=32 * (self.length + 1 - 2 * self._low) ** 2)

    def empty_tally(self) -> Counts:
        return np.zeros((self.length + 1 - 2 * self._low,) * 2, np.int64)

    def add(self, state: WeightState, weights: Counts) -> None:
        if state.blocks % 2:
            _count_pairs(np.array([state.previous, weights[0]]), self._low, state.tally)
        _count_pairs(weights[state.blocks % 2 :], self._low, state.tally)

    def _cells(self, counts: Counts, pmf: Floats, pairs: int) -> Statistic:
        cells = np.outer(pmf, pmf)
        common = cells * pairs >= MIN_EXPECTED
        classes_needed = 1 if cells[~common].sum() * pairs >= MIN_EXPECTED else 2
        if common.sum() < classes_needed:
            # Too few pairs of weights have a large enough expected count, so test only whether the weight of the second
            # block is above length/2.
            halves = [0, self.length // 2 + 1 - self._low]
            observed, expected = np.add.reduceat(counts.sum(axis=0), halves), np.add.reduceat(pmf, halves)
            return chi_square(observed, expected, label=("light", "heavy").__getitem__, axis="second block")
        places = np.argwhere(common) + self._low
        return chi_square(
            np.append(counts[common], counts[~common].sum()),
            np.append(cells[common], cells[~common].sum()),
            label=lambda k: "{},{}".format(*places[k]) if k < len(places) else "others",
            axis="weights of the pair",
        )

    def _corner(self, counts: Counts, pmf: Floats, pairs: int, k: int) -> Statistic:
        size = (len(counts) // 2) - k + 1
        same = int(counts[:size, :size].sum() + counts[-size:, -size:].sum())
        opposite = int(counts[:size, -size:].sum() + counts[-size:, :size].sum())
        share = 2 * float(pmf[:size].sum()) ** 2
        if share * pairs < MIN_EXPECTED:
            raise NotEnoughData(f"corners_{k} needs {math.ceil(MIN_EXPECTED / share):,} pairs and has {pairs:,}")
        return chi_square(
            [same, opposite, pairs - same - opposite],
            [share, share, max(1 - 2 * share, 0)],
            name=f"corners_{k}",
            label=("same side", "opposite sides", "middle").__getitem__,
            axis="weights of the pair",
        )

    def finish(self, state: WeightState, words_used: int) -> list[Statistic]:
        pmf = weight_pmf(self.length)[self._low : self.length + 1 - self._low]
        table = state.tally, pmf, state.blocks // 2
        return [self._cells(*table), *(self._corner(*table, k) for k in range(1, self.corners + 1))]
