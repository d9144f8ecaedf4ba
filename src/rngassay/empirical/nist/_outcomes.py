"""NIST's p-values, and the corrections that make them safe to judge at 1e-10.

Each of NIST's p-values is one-sided: it is small for a bad sequence, and 1 is nothing unusual. Each is also an
approximation made for the level 0.01, and some are thousands of times too small in the far tail. So an outcome carries
a second, cautious p-value, from the likelihood ratio of the same counts, which is accurate in the far tail.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rngassay.empirical import Statistic
from rngassay.stats.laws import UpperTail
from rngassay.stats.tails import gamma_tails, normal_tails

#: NIST's p-value is used unchanged if it is at least 1e-4. A smaller one is replaced by the cautious p-value if that is
#: larger, but by no more than 1e-4.
LOG_TRUSTED = math.log(1e-4)


@dataclass(frozen=True)
class OneSided(UpperTail):
    df: int | None = None


class Outcome(NamedTuple):
    """One statistic of one sequence, with the logs of NIST's p-value and of the cautious p-value."""

    name: str
    value: float
    log_p: float
    log_cautious: float = -math.inf
    df: int | None = None

    @property
    def log_judged(self) -> float:
        return max(self.log_p, min(self.log_cautious, LOG_TRUSTED))

    def statistic(self, as_nist: bool = False, **more: Any) -> Statistic:
        log_p = self.log_p if as_nist else self.log_judged
        if log_p != self.log_p:
            more["details"] = more.get("details", {}) | {"nist_p": math.exp(self.log_p)}
        return OneSided(log_p, self.df).statistic(self.name, self.value, **more)


def log_both_tails(z: float) -> float:
    return min(math.log(2) + normal_tails(abs(z))[1], 0.0)


def normal(name: str, z: float, cautious_z: float | None = None) -> Outcome:
    return Outcome(name, z, log_both_tails(z), log_both_tails(z if cautious_z is None else cautious_z))


def chi_square(name: str, value: float, df: int, cautious_value: float | None = None) -> Outcome:
    log_p = gamma_tails(df / 2, value / 2)[1]
    if cautious_value is None or log_p >= LOG_TRUSTED:
        return Outcome(name, value, log_p, log_p, df)
    return Outcome(name, value, log_p, gamma_tails(df / 2, cautious_value / 2)[1], df)


def deviance(observed: ArrayLike, expected: ArrayLike, axis: int | None = None) -> Any:
    """The deviance (G statistic) of observed against expected counts: twice the log of their likelihood ratio."""
    return 2 * special.kl_div(observed, expected).sum(axis)


def pearson(name: str, counts: ArrayLike, pmf: ArrayLike) -> Outcome:
    """Pearson's chi-square on exactly NIST's classes: sparse ones are not pooled."""
    observed = np.asarray(counts, float)
    expected = observed.sum() * np.asarray(pmf)
    value = float((np.square(observed - expected) / expected).sum())
    return chi_square(name, value, len(observed) - 1, deviance(observed, expected))
