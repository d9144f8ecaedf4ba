import math

import numpy as np
from pydantic import Field

from rngassay.empirical import Count
from rngassay.empirical.nist._outcomes import Outcome, chi_square, deviance
from rngassay.empirical.nist._patterns import cyclic_counts, shortened
from rngassay.empirical.nist._sequences import Bits, SequenceTest


class NistApproximateEntropy(SequenceTest):
    """Is each bit unpredictable from the few before it?

    NIST's approximate entropy test. Estimates the entropy H of a bit, given the m bits before it. `chi2` is 2 × length
    × (ln 2 - H), which is chi-square with 2^m degrees of freedom.
    """

    name = "nist_approximate_entropy"
    nist_name = "ApproximateEntropy"
    examples = ({"n": 1, "length": 20_000, "context": 4},)

    context: Count | None = Field(None, le=24)
    """How many bits before each bit are used to predict it, NIST's m. By default 10, or for a short sequence the most
    that NIST allows, floor(log2(length)) - 6."""

    @property
    def shortest(self) -> int:
        return 64 << (self.context or 2)

    def _context(self, size: int) -> int:
        return self.context or min(10, size.bit_length() - 7)

    def _excess(self, size: int) -> float:
        """How far the statistic's mean is above its degrees of freedom."""
        return 4.0 ** self._context(size) / (2 * size) * 1.1

    def roughness(self, size: int) -> float:
        return super().roughness(size) + 1.5 * self._excess(size) / math.sqrt(2 << self._context(size))

    def measure(self, sequence: Bits) -> list[Outcome]:
        context = self._context(sequence.size)
        counts = cyclic_counts(sequence, context + 1)
        value = float(deviance(counts, np.repeat(shortened(counts) / 2, 2)))
        return [chi_square("chi2", value, 1 << context, value - self._excess(sequence.size))]
