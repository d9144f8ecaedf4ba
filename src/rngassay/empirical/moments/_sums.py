"""Words as uniforms, the exact law of their sums, and the fit of a whole sample."""

import functools
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rngassay.core.jit import Floats, kernel, u64
from rngassay.stats.laws import Statistic
from rngassay.stats.uniformity import anderson_darling_of, kolmogorov_smirnov

MAX_SAMPLE = 1 << 30


@kernel
def uniform(word: np.uint64) -> float:
    return float(np.int64(word >> u64(11))) * 2.0**-53


def sum_at_most(terms: int, bound: Fraction) -> Fraction:
    """The chance that `terms` uniforms add up to `bound` or less (Irwin and Hall)."""
    parts = ((-1) ** j * math.comb(terms, j) * (bound - j) ** terms for j in range(min(int(bound), terms) + 1))
    return sum(parts, Fraction(0)) / math.factorial(terms)


@functools.cache
def sum_polynomials(terms: int) -> Floats:
    """Row k holds the coefficients of P(sum <= k + x) as a polynomial in x, for the lower half of the law."""

    def coefficient(k: int, power: int) -> float:
        total = sum((-1) ** j * math.comb(terms, j) * (k - j) ** (terms - power) for j in range(k + 1))
        return float(total * math.comb(terms, power) / math.factorial(terms))

    return np.array([[coefficient(k, power) for power in range(terms + 1)] for k in range(terms // 2 + 1)])


@dataclass
class Sample:
    """Values that are gathered block by block."""

    values: NDArray[Any]
    count: int = 0

    @property
    def held(self) -> NDArray[Any]:
        return self.values[: self.count]

    @property
    def free(self) -> NDArray[Any]:
        return self.values[self.count :]

    def next(self, count: int) -> NDArray[Any]:
        """Room for `count` more."""
        self.count += count
        return self.values[self.count - count : self.count]

    def fit(self, distances: bool = True) -> list[Statistic]:
        """Kolmogorov-Smirnov and Anderson-Darling, for values that should be uniform. It sorts them."""
        self.held.sort()
        return [*(kolmogorov_smirnov(self.held) if distances else []), anderson_darling_of(self.held)]
