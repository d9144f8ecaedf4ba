from pydantic import Field

from rngassay.core.parameters import Integer
from rngassay.empirical import Count, Words
from rngassay.empirical._wording import points_in_words
from rngassay.empirical.counting._cells import Cells, number_cells
from rngassay.empirical.counting._collisions import CollisionTest


class Collision(CollisionTest):
    """Do points fall in cells that are already taken as often as they should?

    Each tuple of digits is a point in one of radix^dimension cells, which are far too many to keep a count for each.
    `collisions` is the number of points that fall in an occupied cell, and is nearly Poisson with mean n² / (2 cells).
    It is compared with a binomial or Pólya-Aeppli law fitted to its true mean and variance; for overlapping tuples of a
    small radix the variance is well above the mean. Too few collisions fail, as do too many.
    """

    name = "collision"
    flaw = "repeats"
    references = ("knuth1997", "lecuyer2002")
    examples = (
        {"n": 4096, "radix": 512},
        {"n": 8192, "radix": 4, "dimension": 10, "overlapping": True},
    )

    radix: Integer = Field(1 << 16, ge=2, le=2**64)
    """The number of values of the digit taken from each word."""
    dimension: Count = Field(2, le=64)
    """The number of words in a tuple."""
    overlapping: bool = False
    """Start a tuple at every word, and read the stream as a circle."""

    @property
    def cells(self) -> int:
        return int(self.radix**self.dimension)

    @property
    def steps(self) -> tuple[int, int]:
        return (1, self.dimension - 1) if self.overlapping else (self.dimension, 0)

    @property
    def point_noun(self) -> str:
        return points_in_words(self._value_names, self.radix, self.dimension)

    def write_keys(self, words: Words, out: Cells) -> int:
        return number_cells(words, self.radix, self.dimension, self.overlapping, out)
