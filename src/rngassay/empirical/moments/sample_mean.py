import numpy as np
from pydantic import Field

from rngassay.core.jit import Floats, Words, kernel, u64
from rngassay.core.parameters import Count
from rngassay.empirical.base import Appetite, Test
from rngassay.empirical.moments._sums import MAX_SAMPLE, Sample, sum_polynomials
from rngassay.stats.laws import Statistic


@kernel
def _place_sums(words: Words, polynomials: Floats, out: Floats) -> None:
    terms = polynomials.shape[1] - 1
    for i in range(len(out)):
        total = u64(0)
        for j in range(terms):
            total += words[u64(i * terms + j)] >> u64(8)
        out[i] = np.int64(total) * 2.0**-56
    for i in range(len(out)):
        mirrored = 2 * out[i] > terms
        x = terms - out[i] if mirrored else out[i]
        piece, chance = u64(x), 0.0
        for power in range(terms, -1, -1):
            chance = chance * (x - piece) + polynomials[piece, u64(power)]
        out[i] = 1 - chance if mirrored else chance


class SampleMean(Test[Sample]):
    """Are the means of small groups of values spread as they should be?

    Each mean is placed in its exact law, and Kolmogorov-Smirnov and Anderson-Darling test the fit of `n` of them.
    """

    name = "sample_mean"
    references = ("lecuyer2007",)
    examples = ({"n": 200, "terms": 20},)

    n: Count = Field(100_000, le=MAX_SAMPLE)
    """The number of means."""
    terms: Count = Field(20, le=100)
    """The values in each."""

    def appetite(self) -> Appetite:
        return self.groups_of(self.terms, memory=8 * self.n)

    def start(self) -> Sample:
        return Sample(np.empty(self.n))

    def update(self, sample: Sample, words: Words) -> None:
        _place_sums(words, sum_polynomials(self.terms), sample.next(len(words) // self.terms))

    def finish(self, sample: Sample, words_used: int) -> list[Statistic]:
        return sample.fit()
