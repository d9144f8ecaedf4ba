import numpy as np

from rngassay.empirical.bits._rank import narrow_ranks, rank_log_pmf
from rngassay.empirical.nist._outcomes import Outcome, pearson
from rngassay.empirical.nist._sequences import Bits, SequenceTest

_SIDE = 32
_FULL, _ONE_SHORT = np.exp(rank_log_pmf(_SIDE, _SIDE)[:-3:-1])


class NistRank(SequenceTest):
    """Are 32 × 32 matrices of the bits as often of full rank as they should be?

    NIST's binary matrix rank test. `chi2` is a chi-square that compares the ranks over GF(2) with their exact law, in
    three classes: 32, 31 and lower.
    """

    name = "nist_rank"
    nist_name = "Rank"
    flaw = "linear"
    examples = ({"n": 1, "length": 400_000},)
    min_length = 38 * _SIDE**2

    def roughness(self, size: int) -> float:
        return 0.02 + 3 * float((size // _SIDE**2) ** -0.6)

    def measure(self, sequence: Bits) -> list[Outcome]:
        shortfalls = np.minimum(_SIDE - narrow_ranks(sequence.blocks(_SIDE).ravel(), _SIDE), 2)
        return [pearson("chi2", np.bincount(shortfalls, minlength=3), [_FULL, _ONE_SHORT, 1 - _FULL - _ONE_SHORT])]
