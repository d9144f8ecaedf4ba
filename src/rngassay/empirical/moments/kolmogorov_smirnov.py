import numpy as np
from pydantic import Field

from rngassay.core.jit import Words
from rngassay.core.parameters import Count
from rngassay.empirical.base import Appetite, Test
from rngassay.empirical.moments._sums import MAX_SAMPLE, Sample
from rngassay.stats.laws import Statistic


class KolmogorovSmirnov(Test[Sample]):
    """Do the values themselves follow the uniform law?

    The largest distances of their empirical distribution above and below it, and Anderson and Darling's A².
    """

    name = "kolmogorov_smirnov"
    flaw = "bias"
    references = ("knuth1997", "anderson1952")
    examples = ({"n": 200},)

    n: Count = Field(100_000, le=MAX_SAMPLE)
    """The number of values."""

    def appetite(self) -> Appetite:
        return self.groups_of(1, memory=32 * self.n)

    def start(self) -> Sample:
        return Sample(np.empty(self.n))

    def update(self, sample: Sample, words: Words) -> None:
        np.multiply(words, 2.0**-64, out=sample.next(len(words)))

    def finish(self, sample: Sample, words_used: int) -> list[Statistic]:
        return sample.fit()
