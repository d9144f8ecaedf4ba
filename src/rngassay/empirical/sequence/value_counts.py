import math
from collections.abc import Iterable

import numpy as np

from rngassay.core.text import came_up
from rngassay.empirical import NotApplicable, Statistic, UpperBound
from rngassay.empirical._detectable import biased_face
from rngassay.empirical.held_sample import MOST_SYMBOLS, HeldSample, SampleCheck
from rngassay.stats.sensitivity import Conditions, Detectable
from rngassay.stats.tables import Table
from rngassay.stats.tails import binomial_tails


class ValueCounts(SampleCheck):
    """Is any single value too common or too rare?

    `count` is the number of times that the commonest or the rarest value came up, whichever is less likely. Its
    p-value is a bound: the exact binomial tail, times twice the number of values. It shows one odd value among
    hundreds, which a chi-square over all of them would miss. The range may have up to 2^20 values.
    """

    specificity = 1
    name = "value_counts"
    flaw = "bias"
    examples = ()

    def measure(self, sample: HeldSample) -> list[Statistic]:
        radix = sample.radix
        if radix is None or radix > MOST_SYMBOLS:
            raise NotApplicable("it tests equally likely values from a range of at most 2^20")
        counts, lowest = np.zeros(radix, np.int64), int(sample.values.min())
        counts[lowest : lowest + len(sample.symbol_counts)] = sample.symbol_counts
        extremes = int(counts.argmin()), int(counts.argmax())
        tails = [binomial_tails(sample.size, 1 / radix, int(counts[v]))[side] for side, v in enumerate(extremes)]
        value, expected = extremes[1] if tails[1] <= tails[0] else extremes[0], sample.size / radix
        finding = came_up(sample.names.value(value), int(counts[value]), sample.size, expected)
        size, log_tails_tested = sample.size, math.log(2 * radix if radix > 2 else 2)
        law = UpperBound(min(tails) + log_tails_tested)
        table = Table.of(counts, expected, label=sample.names.value, axis="value")

        def detects(conditions: Conditions) -> Iterable[Detectable]:
            return biased_face(size, radix, conditions.log_fail - log_tails_tested) if conditions.joined == 1 else []

        return [law.statistic("count", int(counts[value]), table=table, details={"finding": finding}, detects=detects)]
