"""The Kolmogorov-Smirnov and Anderson-Darling tests of fit to the uniform law."""

import math
from dataclasses import dataclass, field

import numpy as np

from rngassay.core.jit import Floats
from rngassay.stats.laws import AndersonDarling, Law, Smirnov, Statistic
from rngassay.stats.tails import Tails

#: Values are kept this far from 0 and 1. A value of exactly 0 or 1 comes from rounding, and would make A² infinite.
MARGIN = 2**-53
#: Long samples are processed in pieces of this many values, so that the temporary arrays stay in the cache.
_PIECE = 1 << 14


def kolmogorov_smirnov(ascending: Floats) -> list[Statistic]:
    """The distances `ks+` and `ks-` of sorted values from the uniform law."""
    size = len(ascending)
    steps = np.arange(1, min(size, _PIECE) + 1) / size
    above = below = 0.0
    for start in range(0, size, _PIECE):
        piece = ascending[start : start + _PIECE]
        lead = steps[: len(piece)] - piece
        above = max(above, float(lead.max()) + start / size)
        below = max(below, (1 - start) / size - float(lead.min()))
    distances = {"ks+": above, "ks-": below}
    return [Smirnov(size).statistic(name, min(max(d, MARGIN), 1 - MARGIN)) for name, d in distances.items()]


def anderson_darling_of(ascending: Floats, name: str = "ad") -> Statistic:
    """The statistic A² of sorted uniforms, computed with one logarithm per value and no large temporary array."""
    size, descending = len(ascending), ascending[::-1]
    odd = np.arange(1.0, 2 * min(size, _PIECE), 2)
    sums = []
    for start in range(0, size, _PIECE):
        terms = np.clip(ascending[start : start + _PIECE], MARGIN, 1 - MARGIN)
        complements = 1 - descending[start : start + _PIECE]
        terms *= np.clip(complements, MARGIN, 1 - MARGIN, out=complements)
        np.log(terms, out=terms)
        sums += [2 * start * float(terms.sum()), float(np.einsum("i,i", terms, odd[: len(terms)]))]
    return AndersonDarling(size).statistic(name, -size - math.fsum(sums) / size)


@dataclass(frozen=True)
class Uniform(Law):
    """The law of a p-value. It stores the log tails, because an extreme p-value rounds to 0 or 1."""

    log_lower: float = field(repr=False)
    log_upper: float = field(repr=False)

    def tails(self, value: float) -> Tails:
        return self.log_lower, self.log_upper


def as_probability(statistic: Statistic) -> Statistic:
    """Replace the statistic's value by its upper tail, as TestU01 reports a single A². A bad fit then has p near 1."""
    law = Uniform(statistic.log_upper, statistic.log_lower)
    details = {**statistic.details, "statistic": statistic.value}
    return law.statistic(statistic.name, math.exp(statistic.log_upper), roughness=statistic.roughness, details=details)
