import math

from pydantic import Field

from rngassay.empirical import Count, Counts, Normal, Statistic, kernel, require_enough
from rngassay.empirical.bits._weights import WeightState, WeightTest

#: With fewer blocks the far tails are much heavier than the normal law's.
MIN_BLOCKS = 1000


@kernel
def _sum_of_products(weights: Counts, length: int) -> int:
    total, later = 0, weights[1:]
    for i in range(len(later)):
        total += (2 * weights[i] - length) * (2 * later[i] - length)
    return total


class HammingCorrelation(WeightTest):
    """Is the number of ones in a block correlated with that in the next?

    `z` is the correlation between the ones in `n` successive blocks, times √(n - 1). Its law is the standard normal.
    """

    name = "hamming_correlation"
    references = ("lecuyer1999", "lecuyer2007")
    examples = ({"n": 10_000},)

    n: Count | None = Field(None, ge=MIN_BLOCKS)
    """The number of blocks; by default as many as the data holds."""

    def add(self, state: WeightState, weights: Counts) -> None:
        across_edge = (2 * state.previous - self.length) * (2 * int(weights[0]) - self.length) if state.blocks else 0
        state.tally += across_edge + _sum_of_products(weights, self.length)

    def finish(self, state: WeightState, words_used: int) -> list[Statistic]:
        require_enough(state.blocks, MIN_BLOCKS, "blocks")
        root = math.sqrt(state.blocks - 1)
        step = (4 if self.length % 2 == 0 else 2) / (self.length * root)
        value = float(state.tally[0]) / (self.length * root)
        return [Normal().statistic("z", value, roughness=0.2 * step + 0.5 / state.blocks)]
