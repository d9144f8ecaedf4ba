import math
from functools import partial

import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, Statistic, Test, Words, chi_square, require_enough
from rngassay.empirical.base import AsTestU01
from rngassay.empirical.counting._cells import Tally, stretched
from rngassay.empirical.ordering._permutations import number_orders, order_label

MIN_PER_ORDER = 5


class Permutation(Test[Tally]):
    """Is each order of a few successive values equally common?

    Each of `n` disjoint groups is classified by the relative order of its values. `chi2` is Pearson's chi-square of the
    counts, with group! - 1 degrees of freedom.
    """

    name = "permutation"
    references = ("knuth1997",)
    examples = ({"n": 2000, "group": 4},)

    group: Count = Field(5, ge=2, le=11)
    """The number of values in a group. For longer groups, use `permutation_collision`."""
    as_testu01: AsTestU01 = False
    """Scale `chi2` about its mean by sqrt(n / (n - 1)), as TestU01 does."""

    def check_parameters(self) -> None:
        if self.n is not None and self.n < MIN_PER_ORDER * self.orders:
            raise ValueError(f"n must be at least {MIN_PER_ORDER * self.orders:,}, {MIN_PER_ORDER} for each order")

    @property
    def orders(self) -> int:
        return math.factorial(self.group)

    def appetite(self) -> Appetite:
        return self.groups_of(self.group, memory=Tally.BYTES_A_CELL * self.orders)

    def start(self) -> Tally:
        return Tally(self.orders)

    def update(self, tally: Tally, words: Words) -> None:
        orders = np.empty(len(words) // self.group, np.uint32)
        number_orders(words, self.group, orders)
        tally.add(orders)

    def finish(self, tally: Tally, words_used: int) -> list[Statistic]:
        require_enough(words_used, MIN_PER_ORDER * self.orders * self.group, "words")

        label = partial(order_label, group=self.group)
        chi2 = chi_square(tally.counts(), min_expected=MIN_PER_ORDER, label=label, axis="ranks")
        return [stretched(chi2, self.orders - 1, words_used // self.group) if self.as_testu01 else chi2]
