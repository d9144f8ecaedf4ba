import math
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from rngassay.core.errors import NotEnoughData
from rngassay.core.jit import Words, kernel, u64
from rngassay.core.parameters import Count, Integer
from rngassay.empirical.base import AsTestU01
from rngassay.empirical.counting._cells import Cells, cell_type, number_cells
from rngassay.empirical.counting._sorting import SortingTest, count_repeats
from rngassay.empirical.moments._sums import Sample
from rngassay.stats.laws import Poisson, Statistic

MIN_BIRTHDAYS = 128


@kernel
def _to_spacings(days: Cells, year: int) -> None:
    """Replace ascending days by the steps from each to the next, round the year."""
    around = year - u64(days[-1]) + u64(days[0])
    for i in range(len(days) - 1):
        days[i] = days[i + 1] - days[i]
    days[-1] = around


def expected_repeats(birthdays: int, days: int) -> float:
    """n³ / (4 days), corrected for a finite n and for spacings that occur three times or more."""
    crowding = birthdays**2 / days
    return birthdays * (birthdays - 1) ** 2 / (4 * days) * (1 - 2 * crowding / 9 + crowding**2 / 24)


class BirthdaySpacings(SortingTest):
    """Are the spacings between sorted points equal more often than chance allows?

    Each tuple of digits is a birthday in a year of radix^dimension days. Among the spacings between the n sorted
    birthdays, the number of `repeats` is Poisson with a mean near n³ / (4 days). Points on a lattice give far more.
    """

    name = "birthday_spacings"
    flaw = "lattice"
    references = ("marsaglia1985", "lecuyer2001")
    examples = ({"n": 4096, "radix": 1 << 15},)

    n: Count | None = None
    """The number of birthdays; by default as many as the data holds and the law allows, up to 2^24."""
    radix: Integer = Field(1 << 30, ge=2, le=2**64)
    """The classes of each word."""
    dimension: Count = Field(2, le=64)
    """The words in a birthday."""
    as_testu01: AsTestU01 = False
    """Take the mean to be n³ / (4 days), as TestU01 does. This needs a longer year."""

    @model_validator(mode="after")
    def _long_year(self) -> Self:
        if not 2**20 <= self.days <= 2**64:
            raise ValueError(f"radix^dimension must be from 2^20 to 2^64 days, not {self.days:,}")
        if not MIN_BIRTHDAYS <= self.points <= self.most_points:
            raise ValueError(f"n must be from {MIN_BIRTHDAYS} to {self.most_points:,} for a year of {self.days:,} days")
        return self

    @property
    def days(self) -> int:
        return int(self.radix**self.dimension)

    @property
    def most_points(self) -> int:
        # At days^(3/7) birthdays, the limit n³ / (4 days) is a ninth of a standard deviation above the mean.
        return min(math.isqrt(self.days // 16), int(self.days ** (3 / 7)) if self.as_testu01 else 2**32)

    @property
    def key_type(self) -> type[np.generic]:
        return cell_type(self.days)

    @property
    def steps(self) -> tuple[int, int]:
        return self.dimension, 0

    def write_keys(self, words: Words, out: Cells) -> int:
        return number_cells(words, self.radix, self.dimension, False, out)

    def finish(self, sample: Sample, words_used: int) -> list[Statistic]:
        if sample.count < MIN_BIRTHDAYS:
            raise NotEnoughData(f"needs at least {MIN_BIRTHDAYS} birthdays and has {sample.count}")
        sample.held.sort()
        spacings = sample.held if self.n else sample.held.copy()
        _to_spacings(spacings, u64(self.days % 2**64))
        mean = sample.count**3 / (4 * self.days) if self.as_testu01 else expected_repeats(sample.count, self.days)
        return [Poisson(mean).statistic("repeats", count_repeats(spacings), details={"expected": mean})]
