import numpy as np

from rngassay.core.errors import NotApplicable
from rngassay.empirical.variates._counts import worst_count
from rngassay.empirical.variates._values import Sample, ValueCheck
from rngassay.stats.laws import Statistic

#: The chances at which a tail is counted: from 1/16, halving down to 1e-9.
_DEPTHS = 2.0 ** -np.arange(4, 31)


class TailCounts(ValueCheck):
    """Are extreme values as rare, and as common, as they should be?

    The values beyond each of the quantiles 2^-4, 2^-5, ... 2^-30 are counted, at each end. `left` and `right` are the
    counts that fit worst, with their exact binomial tail times the number of tails tried.
    """

    name = "tail_counts"

    def measure(self, sample: Sample) -> list[Statistic]:
        cells, end = sample.cells, len(sample.cells.masses)
        if end == 1:
            raise NotApplicable("the law has only one likely value")
        reached = np.r_[0, np.cumsum(sample.counts())]

        def tail(name: str, first: np.ndarray, last: np.ndarray) -> Statistic:
            counts, chances = reached[last] - reached[first], cells.chances(first, last)
            return worst_count(name, counts, reached[-1], chances, lambda at: sample.stretch(first[at], last[at]))

        left = np.unique((np.searchsorted(cells.below, _DEPTHS, side="right") - 1).clip(1, end - 1))
        right = np.unique(np.searchsorted(cells.below, 1 - _DEPTHS).clip(1, end - 1))
        return [tail("left", np.zeros_like(left), left), tail("right", right, np.full_like(right, end))]
