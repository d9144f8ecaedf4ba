import math
from dataclasses import dataclass

import numpy as np
from pydantic import Field
from scipy import special

from rngassay.empirical import Binomial, ChiSquare, Count, Normal, Statistic, Test, Words
from rngassay.empirical.variates._counts import require
from rngassay.empirical.variates._uniforms import normals
from rngassay.stats.laws import Law
from rngassay.stats.tails import LOG_ZERO, Tails, from_lower, from_upper

_STEP = 1 / 32
_MINIMA = np.arange(-14, 7, _STEP)
_LOG_ABOVE = special.log_ndtr(-_MINIMA)


@dataclass(frozen=True)
class NormalRange(Law):
    """The law of the range (maximum minus minimum) of `size` standard normal values."""

    size: int

    def tails(self, value: float) -> Tails:
        # Integrate over the minimum: given it, each other value is independently within `value` of it. The integrand
        # is smooth and vanishes at both ends, so the trapezoid rule is accurate to many digits.
        if value < 1e-9:
            return LOG_ZERO, 0.0
        others = self.size - 1
        weights = math.log(self.size * _STEP / math.sqrt(2 * math.pi)) - _MINIMA**2 / 2 + others * _LOG_ABOVE
        with np.errstate(divide="ignore"):
            within = others * np.log1p(-np.exp(special.log_ndtr(-_MINIMA - value) - _LOG_ABOVE))
            lower = float(np.logaddexp.reduce(weights + within))
            if lower < math.log(0.5):
                return from_lower(lower)
            return from_upper(float(np.logaddexp.reduce(weights + np.log(-np.expm1(within)))))


@dataclass
class _Group:
    total: float = 0.0
    squares: float = 0.0
    least: float = math.inf
    most: float = -math.inf
    runs: int = 0
    positive: bool | None = None


class NormalGroup(Test[_Group]):
    """Does a group of normal values have the sum, the spread, the range and the runs of signs that it should?

    These are Wold's four tests, on words converted to normal scores. `sums` is the standardised sum, with the normal
    law. `squares` is the sum of squares, with the chi-square law. `ranges` is the range, with its exact law. `signs` is
    the number of changes of sign, with the binomial law. Repeat the row to compare many groups with each law.
    """

    name = "normal_group"
    flaw = "distribution"
    references = ("wold1948",)
    examples = ({"n": 500},)

    n: Count | None = Field(None, ge=8)
    """The number of values in the group; by default all there are."""

    def start(self) -> _Group:
        return _Group()

    def update(self, group: _Group, words: Words) -> None:
        z = normals(words)
        group.total += float(z.sum())
        group.squares += float(np.square(z).sum())
        group.least, group.most = min(group.least, float(z.min())), max(group.most, float(z.max()))
        positive = z > 0
        group.runs += int(np.count_nonzero(positive[1:] != positive[:-1])) + (bool(positive[0]) != group.positive)
        group.positive = bool(positive[-1])

    def finish(self, group: _Group, words_used: int) -> list[Statistic]:
        require(words_used)
        return [
            Normal().statistic("sums", group.total / math.sqrt(words_used)),
            ChiSquare(words_used).statistic("squares", group.squares),
            NormalRange(words_used).statistic("ranges", group.most - group.least),
            Binomial(words_used - 1, 0.5).statistic("signs", group.runs - 1),
        ]
