import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, Counts, Statistic, Test, Words, chi_square, kernel, multiply_high
from rngassay.empirical._wording import digit_label, digit_unit, tuple_subject
from rngassay.empirical.counting._cells import MAX_CELLS
from rngassay.stats.findings import explained_by_counts


@kernel
def _count_digits(words: Words, radix: int, counts: Counts) -> None:
    for word in words:
        counts[multiply_high(word, radix)] += 1


class Frequency(Test[Counts]):
    """Is each digit equally common?

    Each uniform u gives the digit floor(radix * u). `chi2` is Pearson's chi-square of the digits' counts, with radix -
    1 degrees of freedom.
    """

    name = "frequency"
    flaw = "bias"
    references = ("kendall1938",)
    examples = ({"n": 2000},)

    radix: Count = Field(10, ge=2, le=MAX_CELLS)
    """The number of values of the digit taken from each word."""
    min_expected: Count = 5
    """Neighbouring digits are pooled until each class has at least this expected count."""

    def appetite(self) -> Appetite:
        return self.groups_of(1, memory=8 * self.radix)

    def start(self) -> Counts:
        return np.zeros(self.radix, np.int64)

    def update(self, counts: Counts, words: Words) -> None:
        _count_digits(words, self.radix, counts)

    def finish(self, counts: Counts, words_used: int) -> list[Statistic]:
        names = self._value_names
        label, axis = digit_label(names, self.radix), "part of the range" if digit_unit(names, self.radix) else "value"
        chi2 = chi_square(counts, min_expected=self.min_expected, label=label, axis=axis)
        return [explained_by_counts(chi2, tuple_subject(names, self.radix, 1), counts)]
