import math

import numpy as np
from pydantic import Field

from rngassay.empirical import ChiSquare, Count, Counts, Statistic, require_enough
from rngassay.empirical.bits._weights import WeightState, WeightTest
from rngassay.stats.findings import explained


class BlockBalance(WeightTest):
    """Are ones and zeros as evenly balanced in long blocks as they should be?

    `chi2` is the sum of (ones - zeros)² / length over `n` blocks, which is chi-square with `n` degrees of freedom.
    """

    name = "block_balance"
    flaw = "bias"
    references = ("rukhin2010", "lecuyer2007")
    examples = ({"n": 100, "length": 4096},)

    length: Count = Field(4096, ge=64)
    """The number of bits in a block. Each block starts on a new word."""

    def add(self, state: WeightState, weights: Counts) -> None:
        state.tally += np.square(2.0 * weights - self.length).sum()

    def finish(self, state: WeightState, words_used: int) -> list[Statistic]:
        require_enough(words_used, self.words_for(self.length), "words")
        blocks = state.blocks
        value = float(state.tally[0]) / self.length
        log_atom = blocks / 2 * math.log(2 / (math.pi * self.length)) - value / 2
        # The chi-square law is inexact for two reasons: the true variance is smaller by one part in `length`, and with
        # few blocks the statistic has few possible values.
        roughness = 0.2 / self.length + (blocks * self.length / 4) ** (-blocks / (blocks + 1))
        chi2 = ChiSquare(blocks, log_atom).statistic("chi2", value, roughness=roughness)

        def finding() -> str:
            apart, expected = math.sqrt(value / blocks * self.length), math.sqrt(self.length)
            return (
                f"in blocks of {self.length:,} bits, the numbers of ones and zeros differ by {apart:,.1f} "
                f"(root mean square); {expected:,.1f} was expected"
            )

        return [explained(chi2, finding, either_tail=True)]
