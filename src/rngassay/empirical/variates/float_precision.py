from dataclasses import replace

import numpy as np

from rngassay.empirical import Statistic
from rngassay.empirical.variates._bits import BitCounts
from rngassay.empirical.variates._counts import require, worst_count
from rngassay.empirical.variates._values import Sample, ValueCheck


class FloatPrecision(ValueCheck):
    """Does a uniform float have all the random bits that its type holds: 53, or 24 for float32?

    Each bit of floor(u 2^bits) must be set between a quarter and three quarters of the time; the margin allows for
    rounding to even. The statistic `bits` is the number of leading bits that look random. Its p-value is the exact
    binomial tail of the worst bit, times the number of tails tested.
    """

    name = "float_precision"
    flaw = "precision"

    def measure(self, sample: Sample) -> list[Statistic]:
        sample.require_unit_floats()
        bits = sample.source.resolution.bits

        counts = BitCounts(bits)
        for block in sample.raw():
            counts.add(block[(block >= 0) & (block < 1)].astype(np.float64) * 2.0**bits)
        require(sample.size)
        from_top, total = counts.ones[::-1], counts.total
        worst = worst_count("bits", from_top, total, (0.25, 0.75), lambda at: f"values have bit {at + 1} set")
        random = int(np.r_[np.abs(from_top - total / 2) > 0.4 * total, True].argmax())
        if random < bits:
            worst.details["finding"] = (
                f"only {random} of {bits} bits are random: {worst.details['finding']}. "
                f"If that is meant, say so: --dist 'uniform(bits={random})'"
            )
        return [replace(worst, value=float(random))]
