from functools import partial

from pydantic import Field

from rngassay.empirical import Appetite, Count, Counts, Statistic, Test, Words, chi_square, require_enough
from rngassay.empirical._wording import lowest_digit, tuple_label, tuple_subject
from rngassay.empirical.base import AsTestU01
from rngassay.empirical.counting._cells import MAX_CELLS, Tally, cell_label, stretched
from rngassay.stats.findings import explained_by_counts
from rngassay.stats.pearson import overlapping_chi_square, squared_deviation
from rngassay.stats.tables import Table

MIN_PER_CELL = 5


def _psi_squared(counts: Counts) -> float:
    mean = int(counts.sum()) / len(counts)
    return squared_deviation(counts, mean) / mean


class Serial(Test[Tally]):
    """Is each tuple of successive digits equally common?

    For disjoint tuples of t digits, `chi2` is Pearson's chi-square, with radix^t - 1 degrees of freedom. For
    overlapping tuples, Pearson's statistic ψ²(t) does not have the chi-square law, so `chi2` is Good's difference ψ²(t)
    - ψ²(t-1), which is chi-square with radix^t - radix^(t-1) degrees of freedom. The `second difference` of ψ² is then
    shown but not judged; it is chi-square with radix^(t-2) (radix-1)² degrees of freedom.
    """

    name = "serial"
    references = ("good1953", "knuth1997")
    examples = ({"n": 5000}, {"n": 5000, "radix": 4, "dimension": 3, "overlapping": True})

    radix: Count = Field(10, ge=2)
    """The number of values of the digit taken from each word."""
    dimension: Count = Field(2, le=28)
    """The number of words in a tuple."""
    overlapping: bool = False
    """Start a tuple at every word, read the stream as a circle, and use Good's difference."""
    as_testu01: AsTestU01 = False
    """Scale `chi2` about its mean by sqrt(n / (n - 1)), as TestU01 does."""

    def check_parameters(self) -> None:
        if self.cells > MAX_CELLS:
            raise ValueError(f"radix^dimension is {self.cells:,} cells and the limit is 2^28; try `collision`")
        if self.n is not None and self.n < MIN_PER_CELL * self.cells:
            raise ValueError(f"n must be at least {MIN_PER_CELL * self.cells:,}, {MIN_PER_CELL} for each cell")

    @property
    def cells(self) -> int:
        return int(self.radix**self.dimension)

    def appetite(self) -> Appetite:
        memory = Tally.BYTES_A_CELL * self.cells
        if self.overlapping:  # The counts of the shorter tuples take up to 6 more bytes for each cell.
            return Appetite(self.n, overlap=self.dimension - 1, cyclic=True, memory=memory + 6 * self.cells)
        return self.groups_of(self.dimension, memory=memory)

    def start(self) -> Tally:
        return Tally(self.cells)

    def update(self, tally: Tally, words: Words) -> None:
        tally.add_tuples(words, self.radix, self.dimension, self.overlapping)

    def finish(self, tally: Tally, words_used: int) -> list[Statistic]:
        require_enough(words_used, MIN_PER_CELL * self.cells * (1 if self.overlapping else self.dimension), "words")
        names, counts = self._value_names, tally.counts()
        label = partial(cell_label, radix=self.radix, length=self.dimension, lowest=lowest_digit(names, self.radix))
        subject, long_label = (
            tuple_subject(names, self.radix, self.dimension),
            tuple_label(names, self.radix, self.dimension),
        )
        if not self.overlapping or self.dimension == 1:
            chi2 = chi_square(counts, min_expected=MIN_PER_CELL, label=label, axis="tuple")
            chi2 = stretched(chi2, self.cells - 1, words_used // self.dimension) if self.as_testu01 else chi2
            return [explained_by_counts(chi2, subject, counts, long_label)]
        shorter = counts.reshape(self.radix, -1).sum(axis=0)
        psi = [_psi_squared(table) for table in (counts, shorter, shorter.reshape(self.radix, -1).sum(axis=0))]
        mean = words_used / self.cells
        difference = partial(overlapping_chi_square, mean=mean, radix=self.radix)
        first_df = self.cells - len(shorter)
        second_df = first_df - first_df // self.radix
        chi2 = difference("chi2", psi[0] - psi[1], first_df, table=Table.of(counts, mean, label=label, axis="tuple"))
        second = difference("second difference", psi[0] - 2 * psi[1] + psi[2], second_df, judged=False)
        chi2 = stretched(chi2, first_df - 1, words_used) if self.as_testu01 else chi2
        return [explained_by_counts(chi2, subject, counts, long_label), second]
