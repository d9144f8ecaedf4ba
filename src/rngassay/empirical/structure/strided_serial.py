import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from rngassay.empirical import Appetite, Count, Counts, Statistic, Words, kernel, require_enough, u64
from rngassay.empirical._wording import tuple_label, tuple_subject
from rngassay.empirical.bits._strings import BitTest
from rngassay.stats.findings import explained, worst_count
from rngassay.stats.pearson import overlapping_chi_square

_MIN_EXPECTED = 50
_MAX_CELL_BITS = 24

#: The state of the test: the latest tuple at each position modulo `stride`, the count of each tuple, and the number of
#: words so far.
State = tuple[NDArray[np.uint32], Counts, Counts]


@kernel
def _extend(words: Words, bits: int, counted: bool, tuples: NDArray[np.uint32], counts: Counts) -> None:
    left, right, mask = u64(bits), u64(64 - bits), u64(len(counts) - 1)
    for k in range(len(words)):
        tuples[k] = (u64(tuples[k]) << left | words[k] >> right) & mask
    for k in range(len(words) if counted else 0):
        counts[tuples[k]] += 1


class StridedSerial(BitTest[State]):
    """Does a word depend on the words at long, equal steps before it?

    Counts overlapping tuples of the top bits of words that are `stride` apart. Under a modulus 2^e, values a large
    power of two apart follow a polynomial of low degree, which many output functions fail to hide. `chi2` is Pearson's
    statistic for the last digit of a tuple, given those before it. It is chi-square with d^dimension - d^(dimension-1)
    degrees of freedom, where d = 2^bits.
    """

    name = "strided_serial"
    flaw = "lattice"
    examples = ({"n": 8000, "bits": 2, "dimension": 3, "stride": 1000},)

    bits: Count = Field(2, le=12)
    """How many bits at the top of each word make its digit."""
    dimension: Count = Field(6, ge=2, le=_MAX_CELL_BITS)
    """The number of words in a tuple."""
    stride: Count = Field(2**16, ge=64, le=2**28)
    """The distance, in words, between successive words of a tuple."""

    def check_parameters(self) -> None:
        if self.bits * self.dimension > _MAX_CELL_BITS:
            raise ValueError(f"bits * dimension must be at most {_MAX_CELL_BITS}")

    @property
    def _history(self) -> int:
        return (self.dimension - 1) * self.stride

    def appetite(self) -> Appetite:
        memory = 4 * self.stride + (32 << self.bits * self.dimension)
        return Appetite(self.n and self.n + self._history, memory=memory)

    def start(self) -> State:
        cells = 1 << self.bits * self.dimension
        return np.zeros(self.stride, np.uint32), np.zeros(cells, np.int64), np.zeros(1, np.int64)

    def update(self, state: State, words: Words) -> None:
        tuples, counts, seen = state
        while len(words):
            place = int(seen[0]) % self.stride
            part, words = words[: self.stride - place], words[self.stride - place :]
            _extend(part, self.bits, int(seen[0]) >= self._history, tuples[place:], counts)
            seen += len(part)

    def finish(self, state: State, words_used: int) -> list[Statistic]:
        counts = state[1].reshape(-1, 1 << self.bits)
        require_enough(words_used, self._history + _MIN_EXPECTED * counts.size, "words")
        mean = (words_used - self._history) / counts.size
        value = float(np.square(counts - counts.mean(axis=1, keepdims=True)).sum()) / mean
        df = counts.size - len(counts)
        chi2 = overlapping_chi_square("chi2", value, df, mean, 1 << self.bits, details={"lags": [self.stride]})

        def name(cell: int) -> str:
            shape = self._value_names, 1 << self.bits, self.dimension
            return f"{tuple_subject(*shape).format(tuple_label(*shape)(cell))}, at steps of {self.stride:,} words,"

        return [explained(chi2, lambda: worst_count(state[1], mean, name))]
