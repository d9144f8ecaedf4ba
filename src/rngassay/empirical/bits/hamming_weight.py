import numpy as np

from rngassay.empirical import Counts, Statistic, chi_square, kernel, u64
from rngassay.empirical.bits._weights import WeightState, WeightTest, weight_pmf


@kernel
def _count(weights: Counts, counts: Counts) -> None:
    for weight in weights:
        counts[u64(weight)] += 1


class HammingWeight(WeightTest):
    """Do blocks of bits hold as many ones as they should?

    Counts the ones in each of `n` blocks. `chi2` is a chi-square that compares the counts with the binomial law.
    """

    name = "hamming_weight"
    references = ("johnson1956", "lecuyer2007")
    examples = ({"n": 4000}, {"n": 2000, "length": 100})

    def empty_tally(self) -> Counts:
        return np.zeros(self.length + 1, np.int64)

    def add(self, state: WeightState, weights: Counts) -> None:
        _count(weights, state.tally)

    def finish(self, state: WeightState, words_used: int) -> list[Statistic]:
        return [chi_square(state.tally, weight_pmf(self.length), axis="ones in the block")]
