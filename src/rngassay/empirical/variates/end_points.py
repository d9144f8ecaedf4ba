import numpy as np

from rngassay.empirical import Statistic, UpperBound
from rngassay.empirical.variates._values import Sample, ValueCheck
from rngassay.stats.tails import binomial_tails


class EndPoints(ValueCheck):
    """Does a uniform float stay below 1, and is it 0 no more often than its precision explains?

    `zeros` and `ones` count the values that are exactly 0 and exactly 1. A single 1 is a failure, unless the law is
    `uniform(closed=True)`. The count at an allowed end is compared with the upper tail of a binomial law whose
    probability is two steps of the precision. A double that is rounded to float32 becomes 1 only once in 2^25 draws, so
    the test needs a long sample.
    """

    name = "end_points"
    flaw = "precision"

    def measure(self, sample: Sample) -> list[Statistic]:
        sample.require_unit_floats()
        zeros = ones = 0
        for block in sample.raw():
            zeros += int(np.count_nonzero(block == 0))
            ones += int(np.count_nonzero(block == 1))
        probability = 2.0 ** (1 - min(sample.source.resolution.bits, 31))

        def statistic(name: str, count: int, allowed: float, end: str) -> Statistic:
            law = UpperBound(binomial_tails(sample.size, allowed, count)[1])
            finding = f"{count:,} of {sample.size:,} values are exactly {end}"
            return law.statistic(name, count, details={"finding": finding})

        if sample.law.closed:
            return [statistic("zeros", zeros, probability, "0"), statistic("ones", ones, probability, "1")]
        advice = "If 1 is allowed, say so: --dist 'uniform(closed=True)'"
        return [statistic("zeros", zeros, probability, "0"), statistic("ones", ones, 0.0, f"1. {advice}")]
