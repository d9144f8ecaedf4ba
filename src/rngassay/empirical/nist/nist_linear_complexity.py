import numpy as np
from pydantic import Field

from rngassay.empirical import Count
from rngassay.empirical.bits._complexity import linear_complexities
from rngassay.empirical.nist._outcomes import Outcome, pearson
from rngassay.empirical.nist._sequences import Bits, SequenceTest

_PMF = np.array([1, 3, 12, 48, 24, 6, 2]) / 96
_NIST_PMF = np.array([0.01047, 0.03125, 0.125, 0.5, 0.25, 0.0625, 0.020833])


class NistLinearComplexity(SequenceTest):
    """Does each block need a shift register of about half its length?

    NIST's linear complexity test. The Berlekamp-Massey algorithm finds the linear complexity of each block. `chi2` is a
    chi-square on seven classes of complexity around half the block's length. With `legacy` the probability of the first
    class is NIST's 0.01047 instead of 1/96.
    """

    name = "nist_linear_complexity"
    nist_name = "LinearComplexity"
    flaw = "linear"
    examples = ({"n": 1, "length": 200_000},)

    block: Count = Field(500, ge=500, le=5000)
    """The number of bits in a block, NIST's M."""

    @property
    def shortest(self) -> int:
        return 200 * self.block

    def roughness(self, size: int) -> float:
        return 0.02 + 20 / (size // self.block)

    def measure(self, sequence: Bits) -> list[Outcome]:
        excess = linear_complexities(sequence.blocks(self.block), self.block) - (self.block + 1) // 2
        classes = np.clip(-excess if self.block % 2 else excess, -3, 3) + 3
        return [pearson("chi2", np.bincount(classes, minlength=7), _NIST_PMF if self.legacy else _PMF)]
