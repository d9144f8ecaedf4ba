from rngassay.empirical.nist._outcomes import Outcome, pearson
from rngassay.empirical.nist._sequences import Bits
from rngassay.empirical.nist._walk import FARTHEST, MOST_VISITS, ExcursionTest


def _visits_pmf(state: int) -> list[float]:
    """The probabilities that a cycle visits `state` 0, 1, 2, 3, 4, and 5 or more times."""
    leaving = 1 / (2 * abs(state))
    at_least = [1.0, *(leaving * (1 - leaving) ** k for k in range(MOST_VISITS)), 0.0]
    return [at_least[k] - at_least[k + 1] for k in range(MOST_VISITS + 1)]


class NistRandomExcursions(ExcursionTest):
    """Does the walk of the bits, between returns to zero, visit each nearby state as often as it should?

    NIST's random excursions test. A cycle is the walk between two returns to zero. For each state but 0, a chi-square
    (`x=-4` to `x=+4`) compares the visits in each cycle with their exact law. A sequence with fewer than 500 cycles is
    left out, as are 38% of sound sequences of a million bits. If all are left out and the last is far from balanced,
    the frequency test's normal score is reported as `drift`.
    """

    name = "nist_random_excursions"
    nist_name = "RandomExcursions"

    def measure(self, sequence: Bits) -> list[Outcome]:
        classes = self.cycles(sequence)[2]
        return [pearson(f"x={x:+}", classes[x + FARTHEST], _visits_pmf(x)) for x in range(-4, 5) if x]
