from functools import partial
from typing import Self

from pydantic import Field, model_validator

from rngassay.core.errors import NotEnoughData
from rngassay.core.jit import Counts, Words
from rngassay.core.parameters import Count
from rngassay.empirical.base import Appetite, AsTestU01, Test
from rngassay.empirical.counting._cells import MAX_CELLS, Tally, cell_label, stretched
from rngassay.stats.laws import Statistic
from rngassay.stats.pearson import chi_square, overlapping_chi_square, squared_deviation
from rngassay.stats.tables import Table

MIN_PER_CELL = 5


def _psi_squared(counts: Counts) -> float:
    mean = int(counts.sum()) / len(counts)
    return squared_deviation(counts, mean) / mean


class Serial(Test[Tally]):
    """Is each tuple of successive digits equally common?

    Disjoint tuples give Pearson's chi-square with radix^dimension - 1 degrees of freedom. Overlapping tuples are
    read cyclically, and their Pearson statistic ψ²(t) is not chi-square. Good's correction ψ²(t) - ψ²(t-1) is,
    with radix^t - radix^(t-1) degrees of freedom, and so is the second difference, with radix^(t-2) (radix-1)².
    """

    name = "serial"
    references = ("good1953", "knuth1997")
    examples = ({"n": 5000}, {"n": 5000, "radix": 4, "dimension": 3, "overlapping": True})

    radix: Count = Field(10, ge=2)
    """The classes of each word."""
    dimension: Count = Field(2, le=28)
    """The words in a tuple."""
    overlapping: bool = False
    """A tuple starts at every word, with Good's correction."""
    as_testu01: AsTestU01 = False
    """Stretch the statistic about its mean by the root of n / (n - 1), as TestU01 does."""

    @model_validator(mode="after")
    def _table_fits(self) -> Self:
        if self.cells > MAX_CELLS:
            raise ValueError(f"radix^dimension is {self.cells:,} cells and the limit is 2^28; try `collision`")
        if self.n is not None and self.n < MIN_PER_CELL * self.cells:
            raise ValueError(f"n must be at least {MIN_PER_CELL * self.cells:,}, {MIN_PER_CELL} for each cell")
        return self

    @property
    def cells(self) -> int:
        return int(self.radix**self.dimension)

    def appetite(self) -> Appetite:
        memory = (Tally.BYTES_A_CELL + 6 * self.overlapping) * self.cells
        if self.overlapping:
            return Appetite(self.n, overlap=self.dimension - 1, cyclic=True, memory=memory)
        return self.groups_of(self.dimension, memory=memory)

    def start(self) -> Tally:
        return Tally(self.cells)

    def update(self, tally: Tally, words: Words) -> None:
        tally.add_tuples(words, self.radix, self.dimension, self.overlapping)

    def finish(self, tally: Tally, words_used: int) -> list[Statistic]:
        needed = MIN_PER_CELL * self.cells * (1 if self.overlapping else self.dimension)
        if words_used < needed:
            raise NotEnoughData(f"needs at least {needed:,} words and has {words_used:,}")
        label = partial(cell_label, radix=self.radix, length=self.dimension)
        counts = tally.counts()
        if not self.overlapping or self.dimension == 1:
            chi2 = chi_square(counts, min_expected=MIN_PER_CELL, label=label, axis="tuple")
            return [stretched(chi2, self.cells - 1, words_used // self.dimension) if self.as_testu01 else chi2]
        shorter = counts.reshape(self.radix, -1).sum(axis=0)
        psi = [_psi_squared(table) for table in (counts, shorter, shorter.reshape(self.radix, -1).sum(axis=0))]
        mean = words_used / self.cells
        difference = partial(overlapping_chi_square, mean=mean, radix=self.radix)
        first_df = self.cells - len(shorter)
        chi2 = difference("chi2", psi[0] - psi[1], first_df, table=Table.of(counts, mean, label=label, axis="tuple"))
        return [
            stretched(chi2, first_df - 1, words_used) if self.as_testu01 else chi2,
            difference(
                "second difference", psi[0] - 2 * psi[1] + psi[2], first_df - first_df // self.radix, judged=False
            ),
        ]
