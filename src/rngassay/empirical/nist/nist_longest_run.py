import functools

import numpy as np

from rngassay.empirical import Floats
from rngassay.empirical.bits._longest import LongestRuns, longest_run_pmf
from rngassay.empirical.nist._outcomes import Outcome, pearson
from rngassay.empirical.nist._sequences import Bits, SequenceTest

#: Maps a minimum sequence length to NIST's settings for it: the block length, and the run lengths of the first and last
#: classes.
_CLASSES = {750_000: (10_000, 10, 16), 6272: (128, 4, 9), 128: (8, 1, 4)}
_NIST_PMF = np.array([0.0882, 0.2092, 0.2483, 0.1933, 0.1208, 0.0675, 0.0727])


@functools.cache
def _class_pmf(block: int, first: int, last: int) -> Floats:
    if block == 8:
        runs = [max(map(len, f"{byte:b}".split("0"))) for byte in range(256)]
        return np.bincount(np.clip(runs, first, last) - first) / 256
    pmf = longest_run_pmf(block, last)
    return np.append(pmf[: first + 1].sum(), pmf[first + 1 :])


def _classes(size: int) -> tuple[int, int, int]:
    return next(classes for least, classes in _CLASSES.items() if size >= least)


class NistLongestRun(SequenceTest):
    """Is the longest run of ones in each block as long as it should be?

    NIST's longest run test, on blocks of 8, 128 or 10,000 bits according to the sequence's length. `chi2` is a
    chi-square that compares the longest run of ones in each block with its exact law, in NIST's classes. With `legacy`
    the probabilities for blocks of 10,000 bits are NIST's, which are off by up to 2%.
    """

    name = "nist_longest_run"
    nist_name = "LongestRun"
    examples = ({"n": 1, "length": 50_000},)
    min_length = 128

    def roughness(self, size: int) -> float:
        return 0.03 + 5 / (size // _classes(size)[0]) + (0.002 * size / 10**6 if self.legacy else 0)

    def measure(self, sequence: Bits) -> list[Outcome]:
        block, first, last = _classes(sequence.size)
        runs = np.clip(LongestRuns(block)(*sequence), first, last) - first
        pmf = _NIST_PMF if self.legacy and block == 10_000 else _class_pmf(block, first, last)
        return [pearson("chi2", np.bincount(runs, minlength=len(pmf)), pmf)]
