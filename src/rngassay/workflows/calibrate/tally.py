"""Comparing many replications of one statistic with its law."""

import math
from array import array
from collections.abc import Callable

import numpy as np

from rngassay.core.jit import Floats
from rngassay.records.calibration import CalibratedStatistic, Estimate
from rngassay.stats.laws import Computed, Law, Statistic, UpperBound
from rngassay.stats.tails import binomial_tails

QUANTILES = (0.01, 0.05, 0.5, 0.95, 0.99)
TAIL_LEVELS = (0.1, 0.01, 0.001, 0.0001)
#: A statistic is marked `off` if the p-value of its departure from its law is below this.
OFF_BEYOND = 1e-5


def _quantile_of(law: Law, level: float, values: Floats) -> float | None:
    """The least value whose lower tail reaches `level`, if that lies within the range of `values`."""
    low, high = float(values.min()) - law.discrete, float(values.max())
    if not law.tails(low)[0] < math.log(level) <= law.tails(high)[0]:
        return None
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (low, middle) if law.tails(middle)[0] >= math.log(level) else (middle, high)
    return round(high + 1e-3) if law.discrete else high


class Tally:
    """Takes the replications of a statistic one at a time, and keeps a few numbers of each."""

    def __init__(self, first: Statistic) -> None:
        self._first = first
        self._values, self._lower, self._upper = array("d"), array("d"), array("d")
        self._moments = array("d")
        self._one_law, self._roughness = True, 0.0
        # Some statistics display one value (a variance, say) but apply their law to another (its chi-square).
        in_law = math.isclose(first.law.tails(first.value)[1], first.log_upper, rel_tol=1e-6, abs_tol=1e-9)
        self._has_law = in_law and not isinstance(first.law, Computed | UpperBound)

    def add(self, statistic: Statistic) -> None:
        self._values.append(statistic.value)
        self._lower.append(math.exp(statistic.log_lower))
        self._upper.append(math.exp(statistic.log_upper))
        self._moments.extend(statistic.law.moments() or ())
        self._one_law = self._one_law and statistic.law == self._first.law
        self._roughness = max(self._roughness, statistic.roughness)

    def _mean_and_variance(self, values: Floats) -> tuple[Estimate, Estimate]:
        mean = variance = None
        if self._has_law and len(self._moments) == 2 * len(values):
            means, variances = np.reshape(self._moments, (-1, 2)).T
            mean, variance = float(means.mean()), float(variances.mean() + means.var())
        values, root = values.clip(-1e70, 1e70), math.sqrt(len(values))
        squares = (values - values.mean()) ** 2 * len(values) / max(len(values) - 1, 1)
        return (
            Estimate(observed=values.mean(), error=math.sqrt(squares.mean()) / root, expected=mean),
            Estimate(observed=squares.mean(), error=squares.std() / root, expected=variance),
        )

    def _quantile(self, values: Floats, level: float) -> Estimate:
        """Estimate a quantile.

        Its standard error is half the distance between the order statistics whose ranks are one standard deviation to
        either side.
        """
        spread = math.sqrt(level * (1 - level) / len(values))
        levels = np.clip([level - spread, level, level + spread], 0, 1)
        below, found, above = np.quantile(values, levels, method="inverted_cdf").tolist()
        expected = _quantile_of(self._first.law, level, values) if self._has_law and self._one_law else None
        return Estimate(observed=found, error=(above - below) / 2, expected=expected)

    def _departure(self, lower: Floats, upper: Floats) -> tuple[float, float]:
        """The Kolmogorov-Smirnov distance from the law, and a p-value for the worst departure from it.

        A valid tail probability is at most t in no more than a share t of the replications. Checking both tails bounds
        a continuous law from both sides. The declared roughness is allowed for, but adds at most half of a tail level.
        """
        count = len(lower)
        distance = max(float((np.arange(1, count + 1) / count - np.sort(tail)).max()) for tail in (lower, upper))
        # The Dvoretzky-Kiefer-Wolfowitz bound, with Massart's constant.
        logs = [-2 * count * max(distance - self._roughness, 0) ** 2 + math.log(2)]
        for level in (*TAIL_LEVELS, 1e-6, 1e-8):
            allowed = level + min(self._roughness, level / 2)
            logs += [binomial_tails(count, allowed, int((tail <= level).sum()))[1] for tail in (lower, upper)]
        return max(distance, 0.0), min(len(logs) * math.exp(min(logs)), 1.0)

    def summary(self, judged: bool) -> CalibratedStatistic:
        values, lower, upper = (np.array(column) for column in (self._values, self._lower, self._upper))

        def by_level(levels: tuple[float, ...], estimate: Callable[[float], Estimate]) -> dict[str, Estimate]:
            return {f"{level:g}": estimate(level) for level in levels}

        def rate(tail: Floats, level: float) -> Estimate:
            share = float(np.mean(tail <= level))
            error = math.sqrt(max(share * (1 - share), level * (1 - level)) / len(tail))
            return Estimate(observed=share, error=error, expected=level)

        mean, variance = self._mean_and_variance(values)
        distance, p = self._departure(lower, upper)
        return CalibratedStatistic(
            name=self._first.name,
            law=repr(self._first.law),
            discrete=self._first.law.discrete,
            judged=judged,
            count=len(values),
            mean=mean,
            variance=variance,
            quantiles=by_level(QUANTILES, lambda level: self._quantile(values, level)),
            lower_rates=by_level(TAIL_LEVELS, lambda level: rate(lower, level)) if self._first.law.sides == 2 else {},
            upper_rates=by_level(TAIL_LEVELS, lambda level: rate(upper, level)),
            distance=distance,
            p=p,
            status="off" if p < OFF_BEYOND else "ok",
        )
