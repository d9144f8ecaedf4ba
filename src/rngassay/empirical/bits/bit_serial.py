from functools import partial

import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, Statistic, Words, kernel, require_enough, u64
from rngassay.empirical.bits._strings import BitTest, pack, window
from rngassay.empirical.counting._cells import Cells, Tally, cell_label
from rngassay.stats.pearson import overlapping_chi_square, squared_deviation
from rngassay.stats.tables import Table

MIN_PER_CELL = 5


@kernel
def _patterns(string: Words, start: int, stop: int, step: int, length: int) -> Cells:
    patterns, right, per_window = np.empty((stop - start) // step, np.uint32), u64(64 - length), 32 // step
    for first in range(0, len(patterns), per_window):
        ahead = window(string, start + first * step)
        for i in range(first, min(first + per_window, len(patterns))):
            patterns[u64(i)] = ahead >> right
            ahead <<= u64(step)
    return patterns


class BitSerial(BitTest[tuple[Tally, Tally]]):
    """Is each pattern of successive bits equally common?

    Counts the patterns that start at each of `n` bits, read as a circle. `chi2` is Good's difference of Pearson's
    statistics, ψ²(length) - ψ²(length - 1), which is chi-square with 2^(length - 1) degrees of freedom.
    """

    name = "bit_serial"
    references = ("good1953", "lecuyer2007")
    examples = ({"n": 1 << 15, "length": 4},)

    n: Count | None = None
    """The number of bits, rounded down to whole words; by default as many as the data holds."""
    length: Count = Field(8, ge=2, le=26)
    """The number of bits in a pattern."""

    def check_parameters(self) -> None:
        if self.n is not None and self.n // self.bits * self.bits < self._fewest:
            raise ValueError(f"n must be at least {self.words_for(self._fewest) * self.bits:,}; try `bit_collision`")

    @property
    def _fewest(self) -> int:
        return max(MIN_PER_CELL << self.length, 256)

    @property
    def _step(self) -> int:
        """The number of successive patterns that are counted as one wider pattern, for speed.

        `finish` recovers the counts of the original patterns from those of the wider ones.
        """
        return 8 if self.length <= 8 else 4 if self.length <= 16 else 1

    def appetite(self) -> Appetite:
        overlap = self.words_for(self.length - 1)
        return Appetite(self.n and self.n // self.bits, overlap=overlap, cyclic=True, memory=40 << self.length)

    def start(self) -> tuple[Tally, Tally]:
        return Tally(1 << self.length), Tally(1 << self.length + self._step - 1)

    def update(self, state: tuple[Tally, Tally], words: Words) -> None:
        string, step = pack(words, self.bits), self._step
        size = (len(words) - self.words_for(self.length - 1)) * self.bits
        state[1].add(_patterns(string, 0, size - size % step, step, self.length + step - 1))
        state[0].add(_patterns(string, size - size % step, size, 1, self.length))

    def finish(self, state: tuple[Tally, Tally], words_used: int) -> list[Statistic]:
        size, cells = words_used * self.bits, 1 << self.length
        require_enough(size, self._fewest, "bits")
        counts, wide = state[0].counts().copy(), state[1].counts()
        while True:
            counts += wide.reshape(-1, cells).sum(axis=0)
            if len(wide) == cells:
                break
            wide = wide[::2] + wide[1::2]
        # ψ²(length) - ψ²(length - 1) is computed directly, from the difference between the numbers of zeros and of ones
        # that follow each pattern of length - 1 bits.
        mean, df = size / cells, cells // 2
        value = squared_deviation(counts[::2] - counts[1::2], 0.0) / (2 * mean)
        table = Table.of(counts, mean, label=partial(cell_label, radix=2, length=self.length), axis="pattern")
        return [overlapping_chi_square("chi2", value, df, mean, 2, table=table)]
