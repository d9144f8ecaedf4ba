from typing import Self

import numpy as np
from pydantic import Field, model_validator

from rngassay.core.jit import Words
from rngassay.core.parameters import Count, Integer
from rngassay.empirical.base import AsTestU01
from rngassay.empirical.counting._cells import Cells, cell_type, number_cells
from rngassay.empirical.counting._collisions import check_density, collision_statistics, most_points
from rngassay.empirical.counting._sorting import SortingTest, count_repeats
from rngassay.empirical.moments._sums import Sample
from rngassay.stats.laws import Statistic


class Collision(SortingTest):
    """Do points fall in cells that are already taken as often as they should?

    Each tuple of digits is one of radix^dimension cells, far too many to count each. The number of `collisions` is
    nearly Poisson with mean n² / (2 cells). Its law here has the true mean and variance, which for overlapping
    tuples of a small radix is much larger. Too few collisions fail as well as too many.
    """

    name = "collision"
    flaw = "repeats"
    references = ("knuth1997", "lecuyer2002")
    examples = (
        {"n": 4096, "radix": 512},
        {"n": 8192, "radix": 4, "dimension": 10, "overlapping": True},
    )

    n: Count | None = None
    """The number of points; by default as many as the data holds and the law allows, up to 2^24."""
    radix: Integer = Field(1 << 16, ge=2, le=2**64)
    """The classes of each word."""
    dimension: Count = Field(2, le=64)
    """The words in a tuple."""
    overlapping: bool = False
    """A tuple starts at every word, and the stream is read as a circle."""
    as_testu01: AsTestU01 = False
    """Judge by the Poisson law, as TestU01 does. The true law's p-value is then shown as `exact`."""

    @model_validator(mode="after")
    def _sparse(self) -> Self:
        check_density(self.n, self.cells)
        return self

    @property
    def cells(self) -> int:
        return int(self.radix**self.dimension)

    @property
    def most_points(self) -> int:
        return most_points(self.cells)

    @property
    def key_type(self) -> type[np.generic]:
        return cell_type(self.cells)

    @property
    def steps(self) -> tuple[int, int]:
        return (1, self.dimension - 1) if self.overlapping else (self.dimension, 0)

    def write_keys(self, words: Words, out: Cells) -> int:
        return number_cells(words, self.radix, self.dimension, self.overlapping, out)

    def finish(self, sample: Sample, words_used: int) -> list[Statistic]:
        count = count_repeats(sample.held)
        return collision_statistics(count, sample.count, self.cells, self.steps[1], self.as_testu01)
