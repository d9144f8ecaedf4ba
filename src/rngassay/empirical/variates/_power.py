"""The smallest faults that each statistic of the tests of variates would have caught nine times in ten.

Each function is a `Detector` once its other arguments are given.
"""

import functools
import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from rngassay.empirical import ChiSquare, Counts, Floats, Statistic
from rngassay.empirical.variates._faults import Faults
from rngassay.empirical.variates._means import lattice_span, law_of_mean_at
from rngassay.empirical.variates._nested import accepted_counts
from rngassay.empirical.variates._values import Sample
from rngassay.sources.adapters.partition import Partition
from rngassay.stats.power import POWER, POWER_SCORE, critical_chi_square, critical_value, noncentrality
from rngassay.stats.sensitivity import DIRECTIONS, Conditions, Detectable, Kind


def _critical_mean(scores: Floats, cells: Partition, total: int, log_fail: float) -> float:
    """The least mean of standardised scores that fails. It is infinite if none does."""

    def log_tail(mean: float) -> float:
        return law_of_mean_at(scores, mean, total, cells).tails(mean)[1]

    highest = float(scores[cells.masses > 0].max()) * (1 - 1e-9)
    return critical_value(log_tail, log_fail, math.sqrt(-1.8 * log_fail / total), highest) or math.inf


def by_mean_score(
    sample: Sample, scores: Floats, kinds: tuple[Kind, ...], conditions: Conditions
) -> Iterator[Detectable]:
    """For the mean of a score of the cells. Its quantile under a fault is from the Cornish-Fisher expansion."""
    faults, total = Faults(sample), sample.counted
    masses, scores, root = faults.groups.masses, faults.grouped(scores), math.sqrt(total)
    scores = scores - scores @ masses
    if (deviation := math.sqrt(scores**2 @ masses)) < 1e-9:
        return
    scores /= deviation
    # A sum on a lattice must reach the next point of it, which may be up to one step further.
    allowance = lattice_span(scores, masses) / total / 2
    powers = np.array([scores, scores * scores, scores * scores * scores])

    @functools.cache
    def critical(side: int) -> float:
        return _critical_mean(side * scores, faults.groups, total, conditions.log_fail)

    def margin(faulty: Floats) -> float:
        mean, second, third = (powers @ faulty).tolist()
        side, variance = 1 if mean >= 0 else -1, max(second - mean**2, 1e-12)
        skew = side * (third - 3 * mean * second + 2 * mean**3) / variance**1.5 / root
        below_mean = POWER_SCORE - min(skew, 1.0) * (POWER_SCORE**2 - 1) / 6
        return float((abs(mean) - critical(side) - allowance) * root - below_mean * math.sqrt(variance))

    for kind in kinds:
        yield from faults.search(kind, margin)


def by_chi_square(sample: Sample, statistic: Statistic, conditions: Conditions) -> Iterator[Detectable]:
    """For an `exact_chi_square` whose table has all its classes. Its noncentrality is the deviance of the fault."""
    law, table = statistic.law, statistic.table
    if table is None or not isinstance(law, ChiSquare) or law.df != len(table.expected) - 1:
        return
    faults = Faults(sample)
    starts = np.unique(np.searchsorted(faults.edges, table.edges[:-1]).clip(max=len(faults.edges) - 2))
    sound = np.add.reduceat(faults.groups.masses, starts)
    wanted = noncentrality(critical_chi_square(law, law.df, conditions.log_fail), law.df)

    def margin(faulty: Floats) -> float:
        deviance = 2 * sample.counted * float(special.kl_div(np.add.reduceat(faulty, starts).clip(0), sound).sum())
        return math.sqrt(max(deviance, 0)) - math.sqrt(wanted)

    if not sample.law.discrete:  # The mean is the most powerful test of a tilt by the value.
        yield from faults.search("shift", margin)
    yield from faults.search("scale", margin)


def by_tail_counts(
    sample: Sample, first: Counts, last: Counts, side: int, conditions: Conditions
) -> Iterator[Detectable]:
    """For the counts in nested tails, each taken alone: a fault must move enough values across one of their bounds."""
    if sample.law.discrete:
        return
    faults, cells, total = Faults(sample), sample.cells, sample.counted
    tail = math.exp(conditions.log_fail) / (2 * len(first))
    fewest, most = accepted_counts(total, *cells.probability_limits(first, last), tail)
    too_many = special.betaincinv(most + 1, total - most, POWER)  # This is NaN where no count is so extreme.
    too_few = special.betaincinv(fewest, total - fewest + 1, 1 - POWER)
    shares = np.where([most < total, fewest > 0], [too_many, too_few], np.nan)
    yield from faults.moving(faults.point_with_tail(shares, side), cells.bounds[first if side > 0 else last])


def by_extreme_value(sample: Sample, side: int, conditions: Conditions) -> Iterator[Detectable]:
    """For an extreme value that is not far enough out: every value must stay inside a point."""
    faults, law, total = Faults(sample), sample.law, sample.counted
    share = -math.expm1(conditions.log_fail / total) + sample.source.resolution.grain + law.error
    point = faults.last_point_with_tail(min(share, 1.0), side)
    if not math.isfinite(law.high if side > 0 else law.low):
        yield faults.missing_tail(point, side)
    if point is not None and not law.discrete:
        yield from faults.moving(faults.point_with_tail(-math.expm1(math.log(POWER) / total), side), point)


def by_support(sample: Sample, low: float, high: float, conditions: Conditions) -> Iterator[Detectable]:
    """For the count of values outside the support: one value must pass a finite end."""
    share = -math.expm1(math.log(1 - POWER) / max(sample.size, 1))
    for side, end, allowed in zip(DIRECTIONS, (sample.law.high, sample.law.low), (high, low), strict=True):
        if math.isfinite(end) and not sample.law.discrete:
            faults = Faults(sample)
            yield from faults.moving(faults.point_with_tail(share, side), allowed)
