import math

import numpy as np

from rngassay.core.text import came_up
from rngassay.empirical import NotApplicable, Statistic, UpperBound
from rngassay.empirical.held_sample import HeldSample, SampleCheck
from rngassay.sources.base import BLOCK
from rngassay.stats.tails import binomial_tails

_MODULI = (2, 3, 4, 5, 7, 8, 10, 16)
_CYCLE = math.lcm(*_MODULI)


class Remainders(SampleCheck):
    """Are the small remainders of integers, such as odd and even, as common as they should be?

    The values are counted modulo 2, 3, 4, 5, 7, 8, 10 and 16. `count` is the count that fits worst. Its p-value is a
    bound: the exact binomial tail, with Bonferroni's allowance for every count. The other tests see only the leading
    bits of a range that is not a power of two.
    """

    name = "remainders"
    flaw = "bias"

    def measure(self, sample: HeldSample) -> list[Statistic]:
        if sample.radix is None or sample.names.denominator > 1:
            raise NotApplicable("it tests equally likely integers")
        counts = np.zeros(_CYCLE, np.int64)
        for start in range(0, sample.size, BLOCK):
            remainders = sample.values[start : start + BLOCK].astype(np.uint64) % np.uint64(_CYCLE)
            counts += np.bincount(remainders.view(np.int64), minlength=_CYCLE)
        found = []
        for modulus in _MODULI:
            for remainder in range(modulus):
                count = int(counts[remainder::modulus].sum())
                share = (sample.radix + modulus - 1 - remainder) // modulus / sample.radix
                log_bound = min(binomial_tails(sample.size, share, count)) + math.log(2 * modulus * len(_MODULI))
                found.append((log_bound, modulus, (remainder + sample.names.lowest) % modulus, count, share))
        log_bound, modulus, remainder, count, share = min(found)
        what = (
            f"an {'odd' if remainder else 'even'} value" if modulus == 2 else f"a value of {remainder} modulo {modulus}"
        )
        finding = came_up(what, count, sample.size, share * sample.size)
        return [UpperBound(log_bound).statistic("count", count, details={"finding": finding})]
