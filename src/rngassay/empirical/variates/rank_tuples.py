import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, Counts, Words
from rngassay.empirical.variates._uniforms import EqualClasses


class RankTuples(EqualClasses):
    """Do successive values fall evenly over a grid of quantiles?

    This is the serial test on disjoint tuples. The grid is halved along each axis in turn, and `chi2` is the sum of
    squares of the exact binomial scores of the halves, so it has the chi-square law far into the tail for a sample of
    any size. A small sample is tested on a coarser grid.
    """

    name = "rank_tuples"
    specificity = -1
    references = ("knuth1997",)
    examples = ({"n": 300, "dimension": 2, "bits": 3},)

    dimension: Count = Field(2, le=16)
    """The number of values in a tuple."""
    bits: Count = Field(4, le=16)
    """The number of leading bits used from each value, so that each axis of the grid has 2^bits classes."""

    def check_parameters(self) -> None:
        if self.dimension * self.bits > 16:
            raise ValueError("dimension * bits may be at most 16")

    def appetite(self) -> Appetite:
        return self.groups_of(self.dimension)

    def axes(self) -> dict[str, str]:
        return {"chi2": "cell, in Z order"}

    def class_count(self) -> int:
        return 1 << self.dimension * self.bits

    def describe(self, name: str, first: int, last: int) -> str:
        def on_axis(cell: int, axis: int) -> int:
            return sum((cell >> (bit + 1) * self.dimension - 1 - axis & 1) << bit for bit in range(self.bits))

        percent = 100 / 2**self.bits
        sides = [
            f"{on_axis(first, axis) * percent:.3g}–{(on_axis(last - 1, axis) + 1) * percent:.3g}"
            for axis in range(self.dimension)
        ]
        return f"groups of {self.dimension} successive values lie in the percentiles {', then '.join(sides)}"

    def classify(self, words: Words) -> list[Counts]:
        digits = np.arange(1 << self.bits)
        spread = sum((digits >> bit & 1) << bit * self.dimension for bit in range(self.bits))
        tuples = np.asarray(spread)[(words >> np.uint64(64 - self.bits)).view(np.int64)].reshape(-1, self.dimension)
        return [np.asarray(sum(tuples[:, axis] << self.dimension - 1 - axis for axis in range(self.dimension)))]
