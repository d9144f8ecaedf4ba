import functools
import math

import numpy as np

from rngassay.core.jit import Floats
from rngassay.empirical.nist._outcomes import Outcome, pearson
from rngassay.empirical.nist._sequences import Bits, SequenceTest

_BLOCK, _RUN, _MOST = 1032, 9, 5


@functools.cache
def exact_chances() -> Floats:
    """Of 0 to 4, and of more, matches in a block.

    >>> exact_chances().round(9).tolist()
    [0.364091053, 0.1856589, 0.13938113, 0.100571144, 0.070432326, 0.139865446]
    """
    chances = np.zeros((_RUN, _MOST))  # By the ones that the block ends with, and its matches so far.
    chances[0, 0] = 1
    for _ in range(_BLOCK):
        following = np.vstack([chances.sum(axis=0), chances[:-1]])
        following[-1, 1:] += chances[-1, :-1]
        chances = following / 2
    return np.append(chances.sum(axis=0), 1 - chances.sum())


@functools.cache
def _compound_poisson_chances() -> Floats:
    clumps = (_BLOCK - _RUN + 1) / 2 ** (_RUN + 1)
    weights = [
        sum(math.comb(matches - 1, k - 1) * clumps**k / math.factorial(k) for k in range(1, matches + 1)) / 2**matches
        for matches in range(1, _MOST)
    ]
    chances = math.exp(-clumps) * np.array([1, *weights])
    return np.append(chances, 1 - chances.sum())


class NistOverlappingTemplate(SequenceTest):
    """Do nine ones in a row occur as often as they should?

    NIST's overlapping template matching test: blocks of 1,032 bits are classed by their matches, and a chi-square
    compares the classes with their exact chances. With `legacy` it uses NIST's compound Poisson approximation.
    """

    name = "nist_overlapping_template"
    nist_name = "OverlappingTemplate"
    examples = ({"n": 1, "length": 500_000},)

    @property
    def shortest(self) -> int:
        return 72 * _BLOCK  # The rarest class then expects 5.

    def roughness(self, size: int) -> float:
        return 0.02 + 4 / (size // _BLOCK) + 0.06 * self.legacy * size / 10**6

    def measure(self, sequence: Bits) -> list[Outcome]:
        blocks = sequence.blocks(_BLOCK)
        words = blocks.ravel()  # The zeros that fill up a block keep it apart from the next.
        matches, following = words.copy(), np.append(words[1:], np.uint64(0))
        for shift in range(1, _RUN):
            matches &= words << np.uint64(shift) | following >> np.uint64(64 - shift)
        counts = np.minimum(np.bitwise_count(matches).reshape(blocks.shape).sum(axis=1, dtype=np.int64), _MOST)
        chances = _compound_poisson_chances() if self.legacy else exact_chances()
        return [pearson("chi2", np.bincount(counts, minlength=_MOST + 1), chances)]
