import math
from dataclasses import replace

import numpy as np
from pydantic import Field

from rngassay.empirical import Count, Floats, Poisson, Statistic, Words
from rngassay.empirical.geometry._nearest import nearest_distances
from rngassay.empirical.geometry._point_sets import PointSetTest, Sets
from rngassay.stats.uniformity import anderson_darling_of

#: The number of distances kept for each set of points is at most this times the parameter `pairs`.
MOST_KEPT = 50


def _fit(name: str, uniforms: Floats) -> Statistic:
    return anderson_darling_of(np.sort(uniforms, axis=None), name)


def _respaced(ascending: Floats) -> Floats:
    """Durbin's transformation, which turns the sorted spacings of uniforms into the same number of new uniforms."""
    spacings = np.sort(np.diff(ascending, prepend=0, append=1))
    return np.cumsum(np.diff(spacings, prepend=0) * np.arange(len(spacings), 0, -1))[:-1]


class ClosePairs(PointSetTest[Floats]):
    """Are the nearest pairs of points as near as they should be?

    The distance between two points of the unit torus is the largest difference of any coordinate. Each distance is
    converted into a time: the number of pairs expected to be that close. The times of a set form a Poisson process of
    rate 1. With m = `pairs`, Anderson-Darling statistics compare these with their laws: the first time of each set
    (`np`), the intervals between the first m times, set by set (`mnp`) and pooled (`mnp1`), all the times up to m
    (`mnp2`), and their spacings (`mnp2s`). `jumps` is the number of times up to m, and is compared with the Poisson
    law. The points of a lattice are too far apart.
    """

    name = "close_pairs"
    flaw = "lattice"
    references = ("lecuyer2000",)
    examples = ({"n": 1000, "pairs": 8, "sets": 3}, {"n": 500, "dimension": 5, "pairs": 10})

    pairs: Count = Field(30, ge=8, le=256)
    """How many of the nearest pairs of each set are tested."""

    def check_parameters(self) -> None:
        if self.n < (least := math.ceil(4 * self.pairs**2 * math.sqrt(self.sets))):
            raise ValueError(f"n must be at least 4 pairs² √sets, which is {least:,}")

    def measure(self, points: Words) -> Floats:
        """Convert the smallest distances to times: the number of pairs expected to be at least that close.

        Returns every time that is at most `self.pairs`, or the first `self.pairs` times if that is more.
        """
        all_pairs = self.n * (self.n - 1) / 2
        horizon = self.pairs + 4 * math.sqrt(self.pairs)
        distances = np.empty(0, np.uint64)
        while len(distances) < self.pairs:
            radius = (horizon / all_pairs) ** (1 / self.dimension) / 2
            distances = nearest_distances(points, radius, MOST_KEPT * self.pairs)
            horizon *= 16
        times: Floats = all_pairs * (distances * 2.0**-63) ** self.dimension
        return times[: max(self.pairs, int((times <= self.pairs).sum()))]

    def finish(self, state: Sets[Floats], words_used: int) -> list[Statistic]:
        steps = -np.expm1(-np.diff([times[: self.pairs] for times in state.measures], prepend=0))
        each = [_fit("mnp", row) for row in steps]
        together = _fit("mnp1", steps)
        found = [_fit("np", steps[:, 0])]
        if self.sets > 1:
            found += [_fit("mnp", np.exp([fit.log_lower for fit in each])), together]
        else:
            found += [each[0], replace(together, judged=False)]
        jumps = np.sort(np.concatenate(state.measures)) / self.pairs
        jumps = jumps[jumps <= 1]
        found.append(Poisson(self.sets * self.pairs).statistic("jumps", len(jumps)))
        return [*found, _fit("mnp2", jumps), _fit("mnp2s", _respaced(jumps))] if len(jumps) else found
