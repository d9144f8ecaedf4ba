import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, ChiSquare, Count, Counts, Statistic, Words, kernel, popcount, u64
from rngassay.empirical.bits._strings import BitTest
from rngassay.stats.findings import explained
from rngassay.stats.laws import require_enough

MIN_PER_PHASE = 64


@kernel
def _add_products(words: Words, lag: int, bits: int, sums: Counts, squares: Counts) -> None:
    period, shift = len(sums), u64(64 - bits)
    for start in range(0, len(words) - lag, period):
        earlier, later = words[start : start + period], words[start + lag : start + lag + period]
        for j in range(period):
            first = 2 * np.int64(popcount(earlier[j] >> shift)) - bits
            product = first * (2 * np.int64(popcount(later[j] >> shift)) - bits)
            sums[j] += product
            squares[j] += product * product


class PhaseWeights(BitTest[Counts]):
    """Are the numbers of one bits in nearby words unrelated, at every position of a short cycle?

    Two streams that share the low bits of a congruential state agree or disagree in a pattern that repeats, which
    no rotation of the output hides and any average over all positions cancels. The products of the centred weights
    of words `lag` apart are summed separately for each position modulo `period`. Each sum is squared and divided by
    the sum of its squared terms, and the total, `chi2`, is chi-square with `period` degrees of freedom.
    """

    name = "phase_weights"
    flaw = "hamming"
    examples = ({"n": 2**14, "period": 32},)

    lag: Count = Field(1, le=4096)
    """How far apart the two words are."""
    period: Count = Field(256, ge=16, le=2**16)
    """The number of positions in the cycle. The products are summed separately for each position modulo this."""

    def check_parameters(self) -> None:
        if self.n is not None and self.n < MIN_PER_PHASE * self.period:
            raise ValueError(f"n must be at least {MIN_PER_PHASE * self.period:,}, {MIN_PER_PHASE} for each position")

    def appetite(self) -> Appetite:
        return Appetite(self.n and self.n - self.n % self.period + self.lag, self.period, self.lag)

    def start(self) -> Counts:
        return np.zeros((2, self.period), np.int64)

    def update(self, state: Counts, words: Words) -> None:
        _add_products(words, self.lag, self.bits, state[0], state[1])

    def finish(self, state: Counts, words_used: int) -> list[Statistic]:
        require_enough(words_used, MIN_PER_PHASE * self.period + self.lag, "words")
        each = (words_used - self.lag) // self.period
        sums, squares = state.astype(np.float64)
        value = float((sums**2 / np.maximum(squares, 1)).sum())

        def finding() -> str:
            phase = int((sums**2 / np.maximum(squares, 1)).argmax())
            return (
                f"the numbers of ones in x[k] and x[k+{self.lag}], as z-scores, have a mean product of "
                f"{sums[phase] / (each * self.bits):.2g} for k = {phase + 1:,}, {phase + 1 + self.period:,}, ...; "
                f"0 ± {2 / each**0.5:.2g} was expected"
            )

        return [explained(ChiSquare(self.period).statistic("chi2", value, roughness=1.5 / each), finding)]
