import numpy as np

from rngassay.empirical import NotApplicable, Statistic
from rngassay.empirical.variates._values import Sample, ValueCheck

#: The tail probabilities beyond which values are counted: from 1/16, halving down to about 1e-9.
_DEPTHS = 2.0 ** -np.arange(4, 31)


class TailCounts(ValueCheck):
    """Are extreme values as rare, and as common, as they should be?

    At each end of the distribution, the values in the tails of probability 2^-4, 2^-5, ... 2^-30 are counted. `left`
    and `right` are the counts that fit worst, and the p-value of each is its exact binomial tail times the number of
    tails tested.
    """

    name = "tail_counts"

    def measure(self, sample: Sample) -> list[Statistic]:
        cells, end = sample.cells, len(sample.cells.masses)
        if end == 1:
            raise NotApplicable("the law has only one likely value")
        counts = sample.counts()
        left = np.unique((np.searchsorted(cells.below, _DEPTHS, side="right") - 1).clip(1, end - 1))
        right = np.unique(np.searchsorted(cells.below, 1 - _DEPTHS).clip(1, end - 1))
        return [
            sample.worst_stretch("left", counts, np.zeros_like(left), left),
            sample.worst_stretch("right", counts, right, np.full_like(right, end)),
        ]
