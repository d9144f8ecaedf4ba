import math
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from rngassay.core.jit import Words
from rngassay.core.parameters import Count
from rngassay.empirical.base import AsTestU01
from rngassay.empirical.counting._cells import Cells, cell_type
from rngassay.empirical.counting._collisions import check_density, collision_statistics, most_points
from rngassay.empirical.counting._sorting import SortingTest, count_repeats
from rngassay.empirical.moments._sums import Sample
from rngassay.empirical.ordering._permutations import number_orders
from rngassay.stats.laws import Statistic


class PermutationCollision(SortingTest):
    """Do long groups of values repeat an earlier group's order as often as they should?

    The order of each disjoint group is one of group! cells, and the `collisions` have the law of `collision`.
    """

    name = "permutation_collision"
    references = ("knuth1997", "lecuyer2002")
    examples = ({"n": 2000, "group": 8},)

    n: Count | None = None
    """The number of groups; by default as many as the data holds and the law allows, up to 2^24."""
    group: Count = Field(12, ge=7, le=20)
    """The values in a group."""
    as_testu01: AsTestU01 = False
    """Judge by the Poisson law, as TestU01 does. The true law's p-value is then shown as `exact`."""

    @model_validator(mode="after")
    def _sparse(self) -> Self:
        check_density(self.n, self.orders)
        return self

    @property
    def orders(self) -> int:
        return math.factorial(self.group)

    @property
    def most_points(self) -> int:
        return most_points(self.orders)

    @property
    def key_type(self) -> type[np.generic]:
        return cell_type(self.orders)

    @property
    def steps(self) -> tuple[int, int]:
        return self.group, 0

    def write_keys(self, words: Words, out: Cells) -> int:
        return number_orders(words, self.group, out)

    def finish(self, sample: Sample, words_used: int) -> list[Statistic]:
        return collision_statistics(count_repeats(sample.held), sample.count, self.orders, as_testu01=self.as_testu01)
