import functools
import math
from dataclasses import replace

import numpy as np

from rngassay.empirical import Counts, NotApplicable, Statistic
from rngassay.empirical.variates._counts import at_least, at_most, count_finding
from rngassay.empirical.variates._extremes import extreme_value
from rngassay.empirical.variates._nested import chance_of_worst
from rngassay.empirical.variates._power import by_tail_counts
from rngassay.empirical.variates._values import Sample, ValueCheck
from rngassay.stats.laws import UpperTail

#: The tail probabilities beyond which values are counted: from 1/16, halving down to about 1e-9.
_DEPTHS = 2.0 ** -np.arange(4, 31)
#: Below this tail probability, the rounding errors of the exact law would show, and a bound takes its place.
_LEAST_EXACT = 1e-11


def _worst_tail(name: str, sample: Sample, counts: Counts, first: Counts, last: Counts) -> Statistic:
    """The count that fits worst among the nested stretches from bound first[i] to bound last[i], smallest first."""
    cells, total, reached = sample.cells, sample.counted, np.r_[0.0, np.cumsum(counts)]
    inside, shares = reached[last] - reached[first], cells.below[last] - cells.below[first]
    least, most = cells.probability_limits(first, last)
    tails = np.minimum(at_most(inside, total, least), at_least(inside, total, most))
    at = int(tails.argmin())
    # The law is exact if no count is uncertain by more than a twentieth of its standard deviation, except that
    # those which are expected only a few times may be uncertain by a little more.
    is_certain = ((most - shares) * total <= 0.05 * np.sqrt(shares * total) + 0.3).all()
    if tails[at] < _LEAST_EXACT or not is_certain:
        return sample.worst_stretch(name, counts, first, last)
    chance = chance_of_worst(total, shares, (least, most), float(tails[at])) if tails[at] < 0.5 else 1.0
    finding = count_finding(inside[at], total, sample.stretch(first[at], last[at]), least[at], most[at])
    return UpperTail(math.log(chance)).statistic(name, inside[at], details={"finding": finding})


class TailCounts(ValueCheck):
    """Are extreme values as rare, and as common, as they should be?

    At each end of the distribution, the values in the tails of probability 2^-4, 2^-5, ... 2^-30 are counted. `left`
    and `right` are the counts with the smallest binomial tail, and the p-value of each is the exact probability that
    some count at that end fits as badly. It is a bound if it is below about 1e-10, or if the values are so coarse that
    the probabilities of the tails are uncertain. `least` and `greatest` are the extreme values themselves, with their
    exact laws, so a single absurd value fails. They are left out where the end of the range is certain to occur.
    """

    name = "tail_counts"

    def measure(self, sample: Sample) -> list[Statistic]:
        cells, end = sample.cells, len(sample.cells.masses)
        if sample.law.low == sample.law.high:
            raise NotApplicable("the law has only one value")
        counts = sample.counts()
        extremes = [*extreme_value(sample, -1), *extreme_value(sample, 1)]
        if end == 1 and not extremes:
            raise NotApplicable("the law has only one likely value")
        if end == 1:
            return extremes
        left = np.unique((np.searchsorted(cells.below, _DEPTHS, side="right") - 1).clip(1, end - 1))
        right = np.unique(np.searchsorted(cells.below, 1 - _DEPTHS).clip(1, end - 1))
        tails = [("left", -1, np.zeros_like(left), left), ("right", 1, right[::-1], np.full_like(right, end))]
        statistics = []
        for name, side, first, last in tails:
            detects = functools.partial(by_tail_counts, sample, first, last, side)
            statistics.append(replace(_worst_tail(name, sample, counts, first, last), detects=detects))
        return sample.illustrated([*statistics, *extremes], counts)
