import math

import numpy as np
from pydantic import Field

from rngassay.core.jit import summing_kernel
from rngassay.empirical import Appetite, Binomial, Count, Counts, Statistic, Test, Words, u64
from rngassay.empirical.moments._sums import uniform


@summing_kernel
def _count_inside(words: Words, dimension: int) -> int:
    inside = 0
    for first in range(0, len(words), dimension):
        squared = 0.0
        for j in range(dimension):
            squared += (uniform(words[u64(first + j)]) - 0.5) ** 2
        inside += squared < 0.25
    return inside


class Hypersphere(Test[Counts]):
    """Does the ball inside the unit cube get its due share of points?

    `inside` is how many of `n` points fall in the ball inscribed in the unit cube. It is compared with the binomial law
    whose probability is the ball's volume.
    """

    name = "hypersphere"
    references = ("davis1956",)
    examples = ({"n": 2000, "dimension": 3},)

    dimension: Count = Field(3, ge=2, le=16)
    """The number of coordinates of a point. Each coordinate is one word."""

    def appetite(self) -> Appetite:
        return self.groups_of(self.dimension)

    def start(self) -> Counts:
        return np.zeros(1, np.int64)

    def update(self, inside: Counts, words: Words) -> None:
        inside[0] += _count_inside(words, self.dimension)

    def finish(self, inside: Counts, words_used: int) -> list[Statistic]:
        points = words_used // self.dimension
        volume = (math.pi / 4) ** (self.dimension / 2) / math.gamma(self.dimension / 2 + 1)
        details = {"share": int(inside[0]) / points, "volume": volume}
        return [Binomial(points, volume).statistic("inside", int(inside[0]), details=details)]
