import functools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rngassay.empirical import Statistic
from rngassay.empirical._detectable import biased_face
from rngassay.empirical.variates._counts import exact_chi_square, halvings
from rngassay.empirical.variates._power import by_chi_square
from rngassay.empirical.variates._values import Sample, ValueCheck
from rngassay.stats.sensitivity import Conditions, Detectable


class Fit(ValueCheck):
    """Do the values follow the distribution?

    The values are counted in about a thousand cells, or in one cell for each value of a discrete law with up to 2^16
    likely values. `coarse` (16 classes) and `fine` (all the cells) are sums of squares of exact binomial scores, so
    they have the chi-square law for a sample of any size. If the values are so coarse that the probabilities of the
    cells are uncertain, their p-values are bounds. `interval` is the count that fits worst among all the cells, halves,
    quarters, eighths and so on; its p-value is a bound, the exact binomial tail times the number of tails tested.
    """

    name = "fit"

    def measure(self, sample: Sample) -> list[Statistic]:
        counts, cells = sample.counts(), sample.cells
        singles = np.arange(len(counts))
        low, middle, high = halvings(cells, 9)
        first, last = np.r_[low, middle, singles], np.r_[middle, high, singles + 1]
        coarse = exact_chi_square("coarse", counts, cells, sample.label, "value", 4, sample.stretch)

        def detects_face(conditions: Conditions) -> Iterator[Detectable]:
            if sample.law.family == "randint" and 1 < len(counts) == sample.law.high + 1:
                yield from biased_face(sample.counted, len(counts), conditions.log_fail - math.log(2 * len(first)))

        statistics = [
            replace(coarse, detects=functools.partial(by_chi_square, sample, coarse)),
            exact_chi_square("fine", counts, cells, sample.label, "value", describe=sample.stretch),
            replace(sample.worst_stretch("interval", counts, first, last), detects=detects_face),
        ]
        return sample.illustrated(statistics, counts)
