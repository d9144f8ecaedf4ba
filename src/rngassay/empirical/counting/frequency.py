import functools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, Counts, Statistic, Test, Words, chi_square, kernel, multiply_high
from rngassay.empirical._wording import digit_label, digit_unit, tuple_subject
from rngassay.empirical.counting._cells import MAX_CELLS
from rngassay.stats.findings import explained_by_counts
from rngassay.stats.laws import ChiSquare, Law
from rngassay.stats.power import chi_square_margin, critical_chi_square, noncentrality, share_to_reach, smallest
from rngassay.stats.sensitivity import DIRECTIONS, MODEST_BIAS, Conditions, Detectable, rounded_count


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

    def _faulty_share(self, trials: int, critical: float, direction: int) -> float | None:
        share = 1 / self.radix
        reach = math.sqrt(critical * trials * share * (1 - share))
        if self.radix == 2:  # The statistic depends on one count alone.
            count = direction * math.ceil(direction * trials * share + reach)
            return share_to_reach(trials, count, direction) if 0 <= count <= trials else None

        def margin(excess: float) -> float:
            return chi_square_margin(trials, self.radix, critical, share + direction * excess)

        excess = smallest(margin, reach / trials, 1 - share if direction > 0 else share)
        return excess and share + direction * excess

    def _detects(self, trials: int, law: Law, conditions: Conditions) -> Iterator[Detectable]:
        """The bias of one face, if each face has a class of its own."""
        radix, df = self.radix, self.radix - 1
        if conditions.size != radix or conditions.joined > 1 or trials < self.min_expected * radix:
            return
        plain = critical_chi_square(ChiSquare(df), df, conditions.log_fail)
        needed = noncentrality(plain, df) * df / MODEST_BIAS**2
        critical = critical_chi_square(law, df, conditions.log_fail)
        for way in DIRECTIONS:
            faulty = self._faulty_share(trials, critical, way)
            yield Detectable.of("face" if radix > 2 else "bit", way, 1 / radix, faulty, needed=rounded_count(needed))

    def finish(self, counts: Counts, words_used: int) -> list[Statistic]:
        names = self._value_names
        label, axis = digit_label(names, self.radix), "part of the range" if digit_unit(names, self.radix) else "value"
        chi2 = chi_square(counts, min_expected=self.min_expected, label=label, axis=axis)
        chi2 = replace(chi2, detects=functools.partial(self._detects, int(counts.sum()), chi2.law))
        return [explained_by_counts(chi2, tuple_subject(names, self.radix, 1), counts)]
