import functools

import numpy as np
from pydantic import Field

from rngassay.empirical import Count
from rngassay.empirical.nist._outcomes import Outcome, chi_square, deviance
from rngassay.empirical.nist._patterns import count_patterns
from rngassay.empirical.nist._sequences import Bits, SequenceTest

_BLOCKS = 8
_MIN_EXPECTED = 20


@functools.cache
def aperiodic_templates(width: int) -> dict[str, int]:
    """The templates of `width` bits that cannot overlap themselves, each with its value as an integer.

    >>> list(aperiodic_templates(3))
    ['001', '011', '100', '110']
    """
    templates = {f"{value:0{width}b}": value for value in range(1 << width)}
    return {t: value for t, value in templates.items() if all(t[:k] != t[-k:] for k in range(1, width))}


class NistNonOverlappingTemplate(SequenceTest):
    """Does each pattern that cannot overlap itself occur as often as it should?

    NIST's non-overlapping template matching test. Counts each aperiodic template (there are 148 of 9 bits) in each of 8
    blocks. Each template has a statistic named by its bits, such as `000000001`: the sum of its squared standardised
    counts, which is chi-square with 8 degrees of freedom.
    """

    name = "nist_non_overlapping_template"
    nist_name = "NonOverlappingTemplate"
    examples = ({"n": 1, "length": 50_000, "template": 3},)

    template: Count = Field(9, ge=2, le=10)
    """The number of bits in a template, NIST's m."""

    @property
    def shortest(self) -> int:
        return _BLOCKS * _MIN_EXPECTED << self.template

    def roughness(self, size: int) -> float:
        return 0.02 + 0.1 * self.shortest / size

    def measure(self, sequence: Bits) -> list[Outcome]:
        width, block = self.template, sequence.size // _BLOCKS
        counts = np.zeros((_BLOCKS, 1 << width), np.int64)
        for number in range(_BLOCKS):  # Matches of an aperiodic template never overlap, so all of them count.
            count_patterns(sequence.string, number * block, (number + 1) * block - width + 1, width, counts[number])
        mean, variance = (block - width + 1) / 2**width, block * (2.0**-width - (2 * width - 1) / 4**width)
        values = (np.square(counts - mean).sum(axis=0) / variance).tolist()
        ratios = deviance(counts, mean, axis=0) * mean / variance
        return [chi_square(name, values[k], _BLOCKS, ratios[k]) for name, k in aperiodic_templates(width).items()]
