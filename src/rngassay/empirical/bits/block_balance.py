import math

import numpy as np
from pydantic import Field

from rngassay.core.errors import NotEnoughData
from rngassay.core.jit import Counts, Floats
from rngassay.core.parameters import Count
from rngassay.empirical.bits._weights import Weighing, WeightTest
from rngassay.stats.laws import ChiSquare, Statistic


class BlockBalance(WeightTest):
    """Are ones and zeros as evenly balanced in long blocks as chance says?

    Adds up (ones - zeros)² / length over `n` blocks, which is chi-square with `n` degrees of freedom.
    """

    name = "block_balance"
    flaw = "bias"
    references = ("rukhin2010", "lecuyer2007")
    examples = ({"n": 100, "length": 4096},)

    length: Count = Field(4096, ge=64)
    """The bits in a block. A block starts on a fresh word."""

    def empty_tally(self) -> Floats:
        return np.zeros(1)

    def add(self, state: Weighing, weights: Counts) -> None:
        state.tally += np.square(2.0 * weights - self.length).sum()

    def finish(self, state: Weighing, words_used: int) -> list[Statistic]:
        blocks = state.blocks
        if not blocks:
            raise NotEnoughData(f"needs at least {self.words_for(self.length):,} words and has {words_used:,}")
        value = float(state.tally[0]) / self.length
        log_atom = blocks / 2 * math.log(2 / (math.pi * self.length)) - value / 2
        # The variance falls short by one part in `length`, and with few blocks the values are far apart.
        roughness = 0.2 / self.length + (blocks * self.length / 4) ** (-blocks / (blocks + 1))
        return [ChiSquare(blocks, log_atom).statistic("chi2", value, roughness=roughness)]
