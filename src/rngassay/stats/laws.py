"""Null laws, and the statistic: a value placed in its law."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from rngassay.stats import tails
from rngassay.stats.anderson_darling import anderson_darling_tails
from rngassay.stats.sparse_tail import Squares, sparse_tails
from rngassay.stats.tables import Table
from rngassay.stats.tails import Tails


@dataclass(frozen=True)
class Statistic:
    """One number computed from the data, with log P(X <= value) and log P(X >= value) for a sound source."""

    name: str
    value: float
    law: "Law"
    log_lower: float
    log_upper: float
    table: Table | None = None
    #: How far the true distribution function may be from the law's. It limits a second level.
    roughness: float = 0.0
    #: How far its true mean may be from the law's, in standard deviations. The sum of many blocks allows for it.
    bias: float = field(default=0.0, kw_only=True)
    #: False for a statistic that is only shown: it does not count towards the verdict.
    judged: bool = True
    #: The name of the statistic whose p-value comes from another program's inexact law, if this one gives the exact
    #: p-value for it. This one then decides the status of both.
    corrects: str | None = field(default=None, kw_only=True)
    #: Findings for the report, as JSON values: the bits affected, a lattice vector, a lag.
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def p(self) -> float:
        """The upper tail if it is the smaller, else 1 minus the lower if that is under 0.5, else 0.5."""
        if self.log_upper < self.log_lower:
            return math.exp(self.log_upper)
        return max(-math.expm1(self.log_lower), 0.5)


class Law(ABC):
    """The distribution of a statistic when the source is sound."""

    #: Its p-values are not uniform, so a second level does not compare them with the uniform law.
    discrete: ClassVar[bool] = False
    #: How many of its tails can raise an alarm.
    sides: ClassVar[int] = 2

    @abstractmethod
    def tails(self, value: float) -> Tails: ...

    def moments(self) -> tuple[float, float] | None:
        """The mean and the variance, if they are known."""
        return None

    def add(self, statistics: Sequence[Statistic]) -> "tuple[float, Law] | None":
        """The sum of independent statistics of this family with its law, if that is known."""
        return None

    def statistic(self, name: str, value: float, **more: Any) -> Statistic:
        """Place `value` in this law; `more` sets the other fields of `Statistic`."""
        lower, upper = (math.nan, math.nan) if math.isnan(value) else self.tails(value)
        if not (lower < 1e-9 and upper < 1e-9):
            raise ArithmeticError(f"the statistic {name} = {value} has no p-value between 0 and 1 under {self}")
        value = max(-1e300, min(float(value), 1e300))
        lower, upper = (max(tails.LOG_ZERO, min(float(tail), 0.0)) for tail in (lower, upper))
        return Statistic(name, value, self, lower, upper, **more)


def _total(statistics: Sequence[Statistic]) -> float:
    return math.fsum(statistic.value for statistic in statistics)


def _sum_of(parameter: str, statistics: Sequence[Statistic]) -> Any:
    return sum(getattr(statistic.law, parameter) for statistic in statistics)


@dataclass(frozen=True)
class ChiSquare(Law):
    df: int
    #: log of the chance of the very counts observed. A perfect fit of counts is no rarer than that.
    log_atom: float = field(default=tails.LOG_ZERO, compare=False, repr=False)
    #: For a statistic made of counts, the sizes of its classes. Small ones make the far tails heavier.
    squares: tuple[Squares, ...] = field(default=(), compare=False, repr=False)

    def tails(self, value: float) -> Tails:
        lower, upper = sparse_tails(self.squares, self.df, value)
        return max(lower, min(self.log_atom, 0.0)), upper

    def moments(self) -> tuple[float, float]:
        return self.df, 2 * self.df

    def add(self, statistics: Sequence[Statistic]) -> tuple[float, Law]:
        atom = max(_sum_of("log_atom", statistics), tails.LOG_ZERO)
        df = _sum_of("df", statistics)
        copies = np.diff(np.rint(np.cumsum([0, *(each.copies for each in self.squares)]) * (df / self.df)))
        squares = tuple(each._replace(copies=int(c)) for each, c in zip(self.squares, copies, strict=True))
        return _total(statistics), ChiSquare(df, atom, squares)


@dataclass(frozen=True)
class Normal(Law):
    """The standard normal law. Sums are standardised again."""

    #: The statistic's skewness, and the distance between its possible values. They make the far tails heavier.
    skew: float = field(default=0.0, compare=False, repr=False)
    step: float = field(default=0.0, compare=False, repr=False)

    def tails(self, value: float) -> Tails:
        return tails.skewed_normal_tails(value, self.skew, self.step)

    def moments(self) -> tuple[float, float]:
        return 0.0, 1.0

    def add(self, statistics: Sequence[Statistic]) -> tuple[float, Law]:
        root = math.sqrt(len(statistics))
        return _total(statistics) / root, Normal(self.skew / root, self.step / root)


@dataclass(frozen=True)
class Poisson(Law):
    mean: float
    discrete = True

    def tails(self, value: float) -> Tails:
        return tails.poisson_tails(self.mean, round(value))

    def moments(self) -> tuple[float, float]:
        return self.mean, self.mean

    def add(self, statistics: Sequence[Statistic]) -> tuple[float, Law]:
        return _total(statistics), Poisson(_sum_of("mean", statistics))


@dataclass(frozen=True)
class Binomial(Law):
    trials: int
    chance: float
    discrete = True

    def tails(self, value: float) -> Tails:
        return tails.binomial_tails(self.trials, self.chance, round(value))

    def moments(self) -> tuple[float, float]:
        return self.trials * self.chance, self.trials * self.chance * (1 - self.chance)

    def add(self, statistics: Sequence[Statistic]) -> tuple[float, Law]:
        return _total(statistics), Binomial(_sum_of("trials", statistics), self.chance)


@dataclass(frozen=True)
class Smirnov(Law):
    """The one-sided Kolmogorov-Smirnov distance of `size` uniforms."""

    size: int

    def tails(self, value: float) -> Tails:
        return tails.smirnov_tails(self.size, value)


@dataclass(frozen=True)
class AndersonDarling(Law):
    size: int

    def tails(self, value: float) -> Tails:
        return anderson_darling_tails(self.size, value)

    def statistic(self, name: str, value: float, **more: Any) -> Statistic:
        return super().statistic(name, value, **{"roughness": 0.1 / self.size**3 * (self.size > 1)} | more)


@dataclass(frozen=True)
class Computed(Law):
    """A discrete law of a test's own, given by its two log tails at the value observed."""

    log_lower: float = field(repr=False)
    log_upper: float = field(repr=False)
    discrete = True

    def tails(self, value: float) -> Tails:
        return self.log_lower, self.log_upper


@dataclass(frozen=True)
class UpperBound(Law):
    """A one-sided test, given by a bound on its log upper tail: the worst of many comparisons, say."""

    log_upper: float = field(repr=False)
    discrete = True
    sides = 1

    def tails(self, value: float) -> Tails:
        return 0.0, min(self.log_upper, 0.0)
