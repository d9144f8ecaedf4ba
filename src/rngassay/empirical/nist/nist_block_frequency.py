import math

import numpy as np
from pydantic import Field

from rngassay.empirical import Count
from rngassay.empirical.nist._outcomes import Outcome, chi_square
from rngassay.empirical.nist._sequences import Bits, SequenceTest


class NistBlockFrequency(SequenceTest):
    """Does each block of a sequence hold about as many ones as zeros?

    NIST's frequency test within a block. `chi2` is the sum of (ones - zeros)² / block over the blocks, which is
    chi-square with one degree of freedom for each block.
    """

    name = "nist_block_frequency"
    nist_name = "BlockFrequency"
    flaw = "hamming"
    examples = ({"n": 1, "length": 10_000},)

    block: Count = Field(128, ge=20)
    """The number of bits in a block, NIST's M."""

    @property
    def shortest(self) -> int:
        return max(self.block, 100)

    def roughness(self, size: int) -> float:
        # The chi-square law is inexact for two reasons: with few blocks the statistic has few possible values, and a
        # squared binomial score has a slightly smaller variance than a chi-square.
        return super().roughness(size) + 1 / self.block + 8 / math.sqrt(self.block) / (size // self.block)

    def measure(self, sequence: Bits) -> list[Outcome]:
        ones = np.bitwise_count(sequence.blocks(self.block)).sum(axis=1, dtype=np.float64)
        return [chi_square("chi2", float(np.square(2 * ones - self.block).sum()) / self.block, len(ones))]
