import math

import numpy as np
from scipy import special

from rngassay.empirical.nist._outcomes import Outcome
from rngassay.empirical.nist._sequences import Bits, SequenceTest
from rngassay.empirical.nist._walk import extent
from rngassay.stats.tails import normal_tails


def _log_reaching(distance: float) -> float:
    """log P(Brownian motion gets this far from 0, on either side, in unit time), by the reflection principle."""
    if distance > 6:
        return math.log(4) + normal_tails(distance)[1]
    terms = np.arange(math.ceil(5 / distance) + 1)
    return min(math.log(4 * float(((-1.0) ** terms * special.ndtr(-(2 * terms + 1) * distance)).sum())), 0.0)


class NistCumulativeSums(SequenceTest):
    """Does the running excess of ones stay as near zero as it should?

    NIST's cumulative sums test. `forward` and `reverse` are the largest |ones - zeros| counted from the start and from
    the end. Each is compared with the law of the largest distance of Brownian motion from zero.
    """

    name = "nist_cumulative_sums"
    nist_name = "CumulativeSums"
    flaw = "bias"
    examples = ({"n": 1, "length": 100_000},)

    def measure(self, sequence: Bits) -> list[Outcome]:
        lowest, highest, last = extent(*sequence)
        farthest = {"forward": max(highest, -lowest), "reverse": max(highest - last, last - lowest)}
        return [Outcome(name, far, _log_reaching(far / math.sqrt(sequence.size))) for name, far in farthest.items()]
