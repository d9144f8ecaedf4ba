import math

from pydantic import Field

from rngassay.empirical import Count, Statistic, Words
from rngassay.empirical.base import AsTestU01
from rngassay.empirical.counting._cells import Cells
from rngassay.empirical.counting._collisions import CollisionTest, collision_statistics
from rngassay.empirical.counting._sorting import count_repeats
from rngassay.empirical.moments._sums import Sample
from rngassay.empirical.ordering._permutations import number_orders


class PermutationCollision(CollisionTest):
    """Do long groups of values repeat an earlier group's order as often as they should?

    Each disjoint group is a point, and the relative order of its values is one of group! cells. `collisions` is the
    number of points that fall in an occupied cell, and is compared with the same law as in the test `collision`.
    """

    name = "permutation_collision"
    references = ("knuth1997", "lecuyer2002")
    examples = ({"n": 2000, "group": 8},)

    group: Count = Field(12, ge=7, le=20)
    """The number of values in a group."""
    as_testu01: AsTestU01 = False
    """Compare `collisions` with the Poisson law, as TestU01 does, and give the true law's p-value as `exact`."""

    @property
    def cells(self) -> int:
        return math.factorial(self.group)

    @property
    def steps(self) -> tuple[int, int]:
        return self.group, 0

    def write_keys(self, words: Words, out: Cells) -> int:
        return number_orders(words, self.group, out)

    def finish(self, sample: Sample, words_used: int) -> list[Statistic]:
        return collision_statistics(count_repeats(sample.held), sample.count, self.cells, as_testu01=self.as_testu01)
