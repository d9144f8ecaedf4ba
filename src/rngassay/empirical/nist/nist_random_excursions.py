from rngassay.empirical.nist._outcomes import Outcome, pearson
from rngassay.empirical.nist._sequences import Bits
from rngassay.empirical.nist._walk import FARTHEST, MOST_VISITS, ExcursionTest


def _chances(state: int) -> list[float]:
    """Of 0 to 4, and of more, visits in a cycle."""
    leaving = 1 / (2 * abs(state))
    at_least = [1.0, *(leaving * (1 - leaving) ** k for k in range(MOST_VISITS)), 0.0]
    return [at_least[k] - at_least[k + 1] for k in range(MOST_VISITS + 1)]


class NistRandomExcursions(ExcursionTest):
    """Does the walk of the bits, between returns to zero, visit each nearby state as often as it should?

    NIST's random excursions test: for each state from -4 to 4, cycles are classed by their visits to it, by
    chi-square. A sequence with under 500 cycles is left out, as are 38% of sound ones of a million bits.
    """

    name = "nist_random_excursions"
    nist_name = "RandomExcursions"

    def measure(self, sequence: Bits) -> list[Outcome]:
        classes = self.cycles(sequence)[2]
        return [pearson(f"x={x:+}", classes[x + FARTHEST], _chances(x)) for x in range(-4, 5) if x]
