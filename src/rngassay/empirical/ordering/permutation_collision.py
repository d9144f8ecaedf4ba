import math

from pydantic import Field

from rngassay.empirical import Count, Words
from rngassay.empirical.counting._cells import Cells
from rngassay.empirical.counting._collisions import CollisionTest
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

    @property
    def cells(self) -> int:
        return math.factorial(self.group)

    @property
    def steps(self) -> tuple[int, int]:
        return self.group, 0

    def write_keys(self, words: Words, out: Cells) -> int:
        return number_orders(words, self.group, out)
