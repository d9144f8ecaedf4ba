import math

import numpy as np

from rngassay.empirical.nist._outcomes import Outcome, normal
from rngassay.empirical.nist._sequences import Bits, SequenceTest


class NistRuns(SequenceTest):
    """Do the bits change as often as they should?

    NIST's runs test. `z` is the number of runs, standardised given the share of ones, and is compared with the normal
    law. If that share is off by more than four standard deviations, NIST sets p = 0, which would fail one sound
    sequence in 16,000. Here `z` and its p-value are then those of the frequency test.
    """

    name = "nist_runs"
    nist_name = "Runs"
    examples = ({"n": 1, "length": 10_000},)

    def measure(self, sequence: Bits) -> list[Outcome]:
        string, size = sequence
        balance = sequence.balance("z")
        if abs(balance.value) > 4:
            return [balance]
        following = string[:-1] << np.uint64(1) | string[1:] >> np.uint64(63)
        last_bit = int(string[(size - 1) // 64]) >> (-size % 64) & 1
        runs = 1 + int(np.bitwise_count(string[:-1] ^ following).sum()) - last_bit
        spread = 2 * (share := sequence.ones() / size) * (1 - share)
        return [normal("z", (runs - size * spread) / (math.sqrt(size) * spread))]
