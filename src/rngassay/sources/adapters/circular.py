"""Laws of angles, whose values may be written in any one turn of the circle."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rngassay.core.jit import Floats

#: For each circular family of scipy, where its own turn starts, in turns from `loc`.
CIRCULAR = {"vonmises": -0.5, "wrapcauchy": 0.0}


@dataclass(frozen=True)
class Turn:
    """A circular law of scipy, as a law on the one turn from `start` to `start + period`."""

    law: Any
    loc: float
    period: float
    start: float

    @classmethod
    def of(cls, law: Any) -> "Turn":
        given = dict(zip(("shape", "loc", "scale"), law.args, strict=False)) | law.kwds
        loc, period = float(given.get("loc", 0)), 2 * math.pi * float(given.get("scale", 1))
        return cls(law, loc, period, loc + CIRCULAR[law.dist.name] * period)

    @property
    def usual_starts(self) -> tuple[float, ...]:
        """Angles are written about `loc`, about 0, from 0, or from `loc`."""
        return self.loc - self.period / 2, -self.period / 2, 0.0, self.loc

    def _unwound(self, values: ArrayLike) -> tuple[Floats, Floats]:
        """The whole turns from the start of scipy's own turn to each value, and the same angle in that turn."""
        own_start = self.loc + CIRCULAR[self.law.dist.name] * self.period
        turns, rest = np.divmod(np.asarray(values, np.float64) - own_start, self.period)
        return turns, own_start + rest

    def _wound_cdf(self, values: ArrayLike) -> Floats:
        turns, angles = self._unwound(values)
        return np.asarray(turns + self.law.cdf(angles))

    def support(self) -> tuple[float, float]:
        return self.start, self.start + self.period

    def cdf(self, values: ArrayLike) -> Floats:
        return self._wound_cdf(np.clip(values, *self.support())) - self._wound_cdf(self.start)

    def pdf(self, values: ArrayLike) -> Floats:
        return np.asarray(self.law.pdf(self._unwound(values)[1]))

    def ppf(self, shares: Floats) -> Floats:
        points = np.full(len(shares), self.start + self.period / 2)
        for step in self.period / 2.0 ** np.arange(2, 42):
            points += np.where(self.cdf(points) < shares, step, -step)
        return points
