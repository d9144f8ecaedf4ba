import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, Floats, Words, kernel, u64
from rngassay.empirical.moments._sums import MAX_SAMPLE, Sample, SampleTest, sum_polynomials


@kernel
def _cdf_of_sums(words: Words, polynomials: Floats, out: Floats) -> None:
    terms = polynomials.shape[1] - 1
    for i in range(len(out)):
        total = u64(0)
        for j in range(terms):
            total += words[u64(i * terms + j)] >> u64(8)
        out[i] = np.int64(total) * 2.0**-56
    for i in range(len(out)):
        mirrored = 2 * out[i] > terms
        x = terms - out[i] if mirrored else out[i]
        piece, probability = u64(x), 0.0
        for power in range(terms, -1, -1):
            probability = probability * (x - piece) + polynomials[piece, u64(power)]
        out[i] = 1 - probability if mirrored else probability


class SampleMean(SampleTest):
    """Are the means of small groups of values spread as they should be?

    The mean of each of `n` disjoint groups is made uniform by its exact distribution function. The results are tested
    by the Kolmogorov-Smirnov distances `ks+` and `ks-`, compared with Smirnov's law, and by `ad`, Anderson and
    Darling's A², compared with its law for a sample of that size.
    """

    name = "sample_mean"
    references = ("lecuyer2007",)
    examples = ({"n": 200, "terms": 20},)

    n: Count = Field(100_000, le=MAX_SAMPLE)
    """The number of means."""
    terms: Count = Field(20, le=100)
    """The number of values in each mean."""

    def appetite(self) -> Appetite:
        return self.groups_of(self.terms, memory=8 * self.n)

    def update(self, sample: Sample, words: Words) -> None:
        _cdf_of_sums(words, sum_polynomials(self.terms), sample.next(len(words) // self.terms))
