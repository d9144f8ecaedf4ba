import functools
import math

import numpy as np

from rngassay.empirical import Floats
from rngassay.empirical.nist._outcomes import Outcome, pearson
from rngassay.empirical.nist._sequences import Bits, SequenceTest

_BLOCK, _RUN, _MOST = 1032, 9, 5


@functools.cache
def exact_pmf() -> Floats:
    """The probabilities that a block has 0, 1, 2, 3, 4, and 5 or more matches.

    >>> exact_pmf().round(9).tolist()
    [0.364091053, 0.1856589, 0.13938113, 0.100571144, 0.070432326, 0.139865446]
    """
    pmf = np.zeros((_RUN, _MOST))  # Indexed by the block's trailing ones, and by its matches so far.
    pmf[0, 0] = 1
    for _ in range(_BLOCK):
        following = np.vstack([pmf.sum(axis=0), pmf[:-1]])
        following[-1, 1:] += pmf[-1, :-1]
        pmf = following / 2
    return np.append(pmf.sum(axis=0), 1 - pmf.sum())


@functools.cache
def _compound_poisson_pmf() -> Floats:
    clumps = (_BLOCK - _RUN + 1) / 2 ** (_RUN + 1)
    weights = [
        sum(math.comb(matches - 1, k - 1) * clumps**k / math.factorial(k) for k in range(1, matches + 1)) / 2**matches
        for matches in range(1, _MOST)
    ]
    pmf = math.exp(-clumps) * np.array([1, *weights])
    return np.append(pmf, 1 - pmf.sum())


class NistOverlappingTemplate(SequenceTest):
    """Do nine ones in a row occur as often as they should?

    NIST's overlapping template matching test. Counts the overlapping matches in each block of 1,032 bits. `chi2` is a
    chi-square that compares those counts with their exact law, or with `legacy` NIST's compound Poisson approximation.
    """

    name = "nist_overlapping_template"
    nist_name = "OverlappingTemplate"
    examples = ({"n": 1, "length": 500_000},)
    min_length = 72 * _BLOCK  # This is the length at which the rarest class has an expected count of 5.

    def roughness(self, size: int) -> float:
        return 0.02 + 4 / (size // _BLOCK) + (0.06 * size / 10**6 if self.legacy else 0)

    def measure(self, sequence: Bits) -> list[Outcome]:
        blocks = sequence.blocks(_BLOCK)
        words = blocks.ravel()  # The zeros that pad each block stop a match from crossing into the next.
        matches, following = words.copy(), np.append(words[1:], np.uint64(0))
        for shift in range(1, _RUN):
            matches &= words << np.uint64(shift) | following >> np.uint64(64 - shift)
        counts = np.minimum(np.bitwise_count(matches).reshape(blocks.shape).sum(axis=1, dtype=np.int64), _MOST)
        pmf = _compound_poisson_pmf() if self.legacy else exact_pmf()
        return [pearson("chi2", np.bincount(counts, minlength=_MOST + 1), pmf)]
