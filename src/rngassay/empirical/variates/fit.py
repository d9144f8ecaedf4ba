import numpy as np

from rngassay.empirical import Statistic
from rngassay.empirical.variates._counts import exact_chi_square, halvings
from rngassay.empirical.variates._values import Sample, ValueCheck


class Fit(ValueCheck):
    """Do the values follow the distribution?

    The values are counted in about a thousand cells, or in one cell for each value of a discrete law with up to 2^16
    likely values. `coarse` (16 classes) and `fine` (all the cells) are sums of squares of exact binomial scores, so
    they have the chi-square law for a sample of any size. `interval` is the count that fits worst among all the cells,
    halves, quarters, eighths and so on; its p-value is the exact binomial tail times the number of tails tested.
    """

    name = "fit"

    def measure(self, sample: Sample) -> list[Statistic]:
        counts, cells = sample.counts(), sample.cells
        singles = np.arange(len(counts))
        low, middle, high = halvings(cells, 9)
        first, last = np.r_[low, middle, singles], np.r_[middle, high, singles + 1]
        return [
            exact_chi_square("coarse", counts, cells, sample.label, "value", levels=4),
            exact_chi_square("fine", counts, cells, sample.label, "value"),
            sample.worst_stretch("interval", counts, first, last),
        ]
