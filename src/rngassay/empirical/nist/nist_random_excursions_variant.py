import math

from rngassay.empirical.nist._outcomes import Outcome, normal
from rngassay.empirical.nist._sequences import Bits
from rngassay.empirical.nist._walk import FARTHEST, ExcursionTest


def _outcome(state: int, visits: int, cycles: int) -> Outcome:
    spread = math.sqrt(4 * abs(state) - 2)
    # Visits come in geometric bursts, which skews their number. Its square root is nearly normal even in the far tail.
    cautious = 2 * (math.sqrt(visits) - math.sqrt(cycles)) / spread
    return normal(f"x={state:+}", (visits - cycles) / (spread * math.sqrt(cycles)), cautious)


class NistRandomExcursionsVariant(ExcursionTest):
    """Does the walk of the bits visit each nearby state as often as it returns to zero?

    NIST's random excursions variant test. In J cycles (returns to zero), the visits to the state x have mean J and
    variance J (4 |x| - 2). The standardised counts, `x=-9` to `x=+9` without 0, are compared with the normal law. A
    sequence with fewer than 500 cycles is left out, and `drift` may be reported, as in `nist_random_excursions`.
    """

    name = "nist_random_excursions_variant"
    nist_name = "RandomExcursionsVariant"

    def measure(self, sequence: Bits) -> list[Outcome]:
        cycles, visits, _ = self.cycles(sequence)
        return [_outcome(x, int(visits[x + FARTHEST]), cycles) for x in range(-FARTHEST, FARTHEST + 1) if x]
