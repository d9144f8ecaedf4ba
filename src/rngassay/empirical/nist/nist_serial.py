from pydantic import Field

from rngassay.empirical import Count
from rngassay.empirical.nist._outcomes import Outcome, chi_square
from rngassay.empirical.nist._patterns import cyclic_counts, shortened
from rngassay.empirical.nist._sequences import Bits, SequenceTest
from rngassay.stats.pearson import squared_deviation


class NistSerial(SequenceTest):
    """Is each overlapping pattern of bits equally common?

    NIST's serial test. Computes Pearson's ψ² for the circular patterns of m, m - 1 and m - 2 bits. Their
    `first difference` and `second difference` are chi-square with 2^(m-1) and 2^(m-2) degrees of freedom.
    """

    name = "nist_serial"
    nist_name = "Serial"
    references = ("rukhin2010", "good1953")
    examples = ({"n": 1, "length": 20_000, "pattern": 8},)
    bytes_per_bit = 3

    pattern: Count | None = Field(None, ge=3, le=26)
    """The number of bits in a pattern, NIST's m. By default 16, or for a short sequence the most that NIST allows,
    floor(log2(length)) - 3."""

    @property
    def shortest(self) -> int:
        return max(8 << (self.pattern or 0), 128)

    def measure(self, sequence: Bits) -> list[Outcome]:
        width = self.pattern or min(16, sequence.size.bit_length() - 4)
        tables = [cyclic_counts(sequence, width)]
        tables += [shortened(tables[0]), shortened(shortened(tables[0]))]
        psi = [squared_deviation(table, sequence.size / len(table)) * len(table) / sequence.size for table in tables]
        return [
            chi_square("first difference", psi[0] - psi[1], 1 << (width - 1)),
            chi_square("second difference", psi[0] - 2 * psi[1] + psi[2], 1 << (width - 2)),
        ]
