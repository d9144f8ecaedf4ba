import math

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from rngassay.empirical import Appetite, Count, Counts, Floats, Statistic, Words, kernel, leading_zeros, u64
from rngassay.empirical.bits._strings import BitTest
from rngassay.stats.findings import explained_by_counts
from rngassay.stats.laws import require_enough
from rngassay.stats.pearson import counted_chi_square, pool
from rngassay.stats.tables import Table

#: The shortest gap in each class. Each gap up to 63 has its own class; above that, the gaps between successive powers
#: of two are divided into 32 classes.
_STARTS = np.array([*range(32), *(lead << shift for shift in range(27) for lead in range(32, 64))])
#: The initial entry of `last_seen`. It makes a value's first appearance a gap of 2^31 or more, which is not counted.
_UNSEEN = 2**31
_MIN_VISITS = 16
_MIN_EXPECTED = 50
_BATCH = 512

#: The state of the test: the position where each value was last seen (mod 2^32), the number of gaps in each class, and
#: the number of values so far.
State = tuple[NDArray[np.uint32], Counts, Counts]


@kernel
def _count_gaps(
    words: Words, bits: int, piece: int, position: int, last_seen: NDArray[np.uint32], counts: Counts
) -> None:
    pieces, mask = bits // piece, u64(len(last_seen) - 1)
    gaps = np.empty(_BATCH * pieces, np.uint32)
    for start in range(0, len(words), _BATCH):
        made = 0
        for word in words[start : start + _BATCH]:
            rest = word >> u64(64 - bits)
            for _ in range(pieces):
                gaps[u64(made)] = position + made - last_seen[rest & mask]
                last_seen[rest & mask] = position + made
                rest >>= u64(piece)
                made += 1
        position += made
        for k in range(made):
            shift = u64(58) - leading_zeros(u64(gaps[k]) | u64(32))
            gaps[k] = (shift << u64(5)) + (u64(gaps[k]) >> shift)
        for k in range(made):
            counts[gaps[k]] += 1


class RepeatGaps(BitTest[State]):
    """Does each 16-bit value come back after as long as it should?

    Cuts each word into pieces, lowest first, and measures the gap from each piece back to the last piece with the same
    value. `chi2` is a chi-square that compares the gaps with the geometric law. The number of gaps and their total
    length are almost fixed, so those two components are removed, and the degrees of freedom are the classes minus 2.
    """

    name = "repeat_gaps"
    flaw = "repeats"
    references = ("maurer1992",)
    examples = ({"n": 4000, "piece": 8},)

    piece: Count = Field(16, ge=8, le=24)
    """The number of bits in each of the pieces that a word is cut into."""

    def check_parameters(self) -> None:
        if self.piece > self.bits:
            raise ValueError(f"a piece of {self.piece} bits does not fit in {self.bits}")

    def appetite(self) -> Appetite:
        return self.groups_of(1, memory=4 << self.piece)

    def start(self) -> State:
        return np.full(1 << self.piece, _UNSEEN, np.uint32), np.zeros(len(_STARTS), np.int64), np.zeros(1, np.int64)

    def update(self, state: State, words: Words) -> None:
        last_seen, counts, position = state
        _count_gaps(words, self.bits, self.piece, int(position[0]), last_seen, counts)
        position += len(words) * (self.bits // self.piece)

    def _expected(self, values: int, starts: Counts) -> Floats:
        """The expected count of each class, given that a gap of g is expected (values - g) p (1 - p)^(g-1) times."""
        p = 2.0**-self.piece
        shortest = np.minimum(np.append(starts, values), values)
        at_least = np.exp((shortest - 1) * math.log1p(-p)) * (values - shortest + 1 - 1 / p)
        return np.asarray(np.maximum(-np.diff(at_least), 0.0))

    def finish(self, state: State, words_used: int) -> list[Statistic]:
        pieces = self.bits // self.piece
        require_enough(words_used, -(-(_MIN_VISITS << self.piece) // pieces), "words")
        counted = slice(1, int(np.searchsorted(_STARTS, _UNSEEN)))
        starts, expected = _STARTS[counted], self._expected(words_used * pieces, _STARTS[counted])
        edges = pool(expected, _MIN_EXPECTED)
        observed, lengths, expected = (
            np.add.reduceat(column, edges[:-1])
            for column in (state[1][counted], expected * (starts + _STARTS[1:][counted] - 1) / 2, expected)
        )
        root = np.sqrt(expected)
        residuals = (observed - expected) / root
        for fixed in np.linalg.qr(np.stack([root, lengths / root], axis=1))[0].T:
            residuals -= fixed * (fixed * residuals).sum()
        table = Table.of(observed, expected, np.append(starts[edges[:-1]], _UNSEEN), axis="gap")
        value = float(np.square(residuals).sum())
        bias = 100 / (words_used * pieces)  # Simulations at the smallest n allowed show a bias of 0.01.
        chi2 = counted_chi_square("chi2", value, len(observed) - 2, expected, -math.inf, table=table, bias=bias)
        return [explained_by_counts(chi2, f"a distance of {{}} between equal {self.piece}-bit pieces")]
