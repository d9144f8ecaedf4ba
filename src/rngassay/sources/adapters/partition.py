"""A distribution cut into cells: about a thousand in its bulk, and ever finer ones far into each tail.

The cells are found by bisection with the distribution function alone, so any support will do, however wide or uneven.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rngassay.core.errors import InputError
from rngassay.core.jit import Counts, Floats
from rngassay.sources.adapters.distribution import Distribution
from rngassay.sources.adapters.resolution import Resolution

#: If the bulk of a discrete distribution spans at most this many values, each value gets its own cell.
MAX_SINGLE_VALUES = 1 << 16
#: When float types are compared, the cells are taken in groups of this size, and the widest type has this advantage in
#: its log likelihood.
_NEIGHBOURS = 8
_PREFERENCE = 4


@dataclass(frozen=True)
class Partition:
    """The cells into which a distribution is divided.

    Cell i holds the values above bounds[i], up to and including bounds[i + 1]. The outer bounds are infinite.
    """

    bounds: Floats
    #: The distribution function at each bound.
    below: Floats
    #: How far a correct sampler may deviate from `below` at each bound, because of its own rounding and scipy's.
    slack: Floats

    @property
    def masses(self) -> Floats:
        return np.diff(self.below)

    def count(self, values: NDArray[Any]) -> Counts:
        """How many values lie in each cell. NaN lies in none."""
        ordered = np.sort(values if values.itemsize > 2 else values.astype(np.float32)).astype(np.float64, copy=False)
        reached = np.searchsorted(ordered, self.bounds, side="right")
        reached[0] = 0
        return np.diff(reached)

    def probability_limits(self, first: Any, last: Any) -> tuple[Floats, Floats]:
        """Lower and upper limits on the probability of a value between the bounds with indices `first` and `last`."""
        mass, slack = self.below[last] - self.below[first], self.slack[first] + self.slack[last]
        return np.clip(mass - slack, 0, 1), np.clip(mass + slack, 0, 1)


def _outermost(law: Distribution, side: int, depth: float, largest: float) -> list[float]:
    """Points ever further from the median, until the support ends or the tail's probability is at most `depth`."""
    below_support = law.low - 1 if law.discrete else law.low
    end = law.last_known if side > 0 else below_support
    low, middle, high = law.quartiles.tolist()
    spread = max(high - low, abs(middle) * 1e-9, 1.0 if law.discrete else 1e-300)
    points: list[float] = []
    growth = 2.0
    while True:
        point = middle + side * spread
        point = float(np.floor(point)) if law.discrete else point
        if not abs(point) < largest or side * point >= side * end:
            return [*points, max(-largest, min(end, largest))]
        points.append(point)
        below = float(law.cdf(point))
        if not depth < (below if side < 0 else 1 - below):
            return points
        spread *= growth
        if len(points) > 8:
            growth *= 2


def _midpoints(left: Floats, right: Floats, smallest: float) -> Floats:
    """The midpoint of each cell: the geometric mean if the cell spans several powers of two, and 0 if it contains 0."""
    near, far = np.minimum(abs(left), abs(right)).clip(smallest), np.maximum(abs(left), abs(right))
    geometric = np.sign(left / 2 + right / 2) * np.sqrt(near) * np.sqrt(far)
    middle = np.where(far / 4 > near, geometric, left / 2 + right / 2)
    return np.where((left < 0) & (right > 0), 0.0, middle)


def _edges(law: Distribution, resolution: Resolution, cells: int, depth: float) -> tuple[Floats, Floats]:
    largest = resolution.largest / 2
    outer = [point for side in (-1, 1) for point in _outermost(law, side, depth, largest)]
    edges = np.unique([*outer, *law.quartiles.clip(-largest, largest)])
    if law.discrete and edges[-1] - edges[0] <= MAX_SINGLE_VALUES:
        edges = np.arange(edges[0], edges[-1] + 1)
        return edges, law.cdf(edges)
    below = law.cdf(edges)
    for _ in range(200):
        left, right = edges[:-1], edges[1:]
        middle = _midpoints(left, right, 1.0 if law.discrete else float(resolution.ulp(0)))
        middle = np.floor(middle) if law.discrete else middle
        tail = np.minimum(below[1:], 1 - below[:-1])
        wide_enough = np.minimum(middle - left, right - middle) > resolution.blur(middle)
        split = wide_enough & (np.diff(below) > np.clip(tail / 2, depth, 1 / cells))
        if not split.any() or len(edges) > 16 * cells:
            break
        places = np.flatnonzero(split) + 1
        edges, below = np.insert(edges, places, middle[split]), np.insert(below, places, law.cdf(middle[split]))
    return edges, below


def _trusted(law: Distribution, edges: Floats, below: Floats) -> slice:
    """Select the cell edges at which scipy's CDF can be trusted.

    Each tail is cut at the first cell whose probability disagrees with the integral of the density.

    scipy's incomplete gamma function, for one, is far too small beyond 4.5 standard deviations when its shape is huge.
    """
    far = np.flatnonzero(np.minimum(below[1:], 1 - below[:-1]) < 1e-4)
    if not (len(far) and law.smooth) or law.laborious:
        return slice(None)
    nodes, weights = np.polynomial.legendre.leggauss(5)
    widths = edges[far + 1] - edges[far]
    points = edges[far, None] + widths[:, None] * ((nodes + 1) / 2)
    densities = law.density(np.floor(points) + 1 if law.discrete else points)
    masses = below[far + 1] - below[far]
    with np.errstate(all="ignore"):
        wrong = far[np.abs(densities @ weights * widths / 2 - masses) > 0.2 * masses + 1e-14]
    return slice(wrong[below[wrong] < 0.5].max(initial=-1) + 1, wrong[below[wrong] >= 0.5].min(initial=len(edges)) + 1)


def _on_boundaries(law: Distribution, resolution: Resolution, edges: Floats) -> tuple[Floats, Floats]:
    """Move each edge to the nearest boundary between two rounded values, where its probability is exact."""
    assert resolution.grid is not None
    lower, upper = resolution.grid.cell(edges)
    lower, upper = np.where(lower > law.low, lower, upper), np.where(upper < law.high, upper, lower)
    edges = np.unique(np.where(edges - lower < upper - edges, lower, upper))
    # One boundary may have been computed from both sides, with different rounding errors.
    edges = edges[np.diff(edges, prepend=-np.inf) > resolution.grid.gap(edges) / 100]
    below = law.cdf(resolution.threshold(edges))
    known = ~np.isnan(below)
    return edges[known], np.maximum.accumulate(below[known])


def partition(law: Distribution, resolution: Resolution) -> Partition:
    cells, depth = (128, 1e-5) if law.laborious else (768, 1e-9)
    edges, below = _edges(law, resolution, cells, depth)
    known = ~np.isnan(below)
    edges, below = edges[known], np.maximum.accumulate(below[known])
    if not len(edges):
        raise InputError(f"scipy gives no distribution function for {law.text}")
    trusted = _trusted(law, edges, below)
    edges, below = edges[trusted], below[trusted]
    if resolution.grid:
        edges, below = _on_boundaries(law, resolution, edges)
    useful = (edges < law.high) & (edges >= law.low if law.discrete else edges > law.low)
    useful &= (below > depth / 8) & (below < 1 - depth / 8)
    edges, below = edges[useful], below[useful]
    blur = resolution.blur(edges)
    blurred = blur >= 1 if law.discrete else np.ones(len(edges), bool)
    slack = np.full(len(edges), max(resolution.grain, law.error))
    if blurred.any():
        lower, upper = (law.cdf(resolution.threshold(edges[blurred]) + side * blur[blurred]) for side in (-1, 1))
        slack[blurred] += np.nan_to_num(np.maximum(upper - below[blurred], below[blurred] - lower), nan=1).clip(0)
    return Partition(np.r_[-np.inf, edges, np.inf], np.r_[0.0, below, 1.0], np.r_[0.0, slack, 0.0])


def likeliest_resolution(
    law: Distribution, candidates: Sequence[Resolution], blocks: Iterable[NDArray[Any]], size: int
) -> Resolution:
    """Choose among resolutions that differ in their float type, by the likelihood of `size` values in `blocks`.

    A narrow type moves the boundaries between printed values a little. The first candidate is kept unless the counts
    favour another, in which case they would also have spoilt the fit to the first.
    """
    cells = partition(law, candidates[0])
    edges = cells.bounds[1:-1]
    masses = np.array([np.diff(np.r_[0, law.cdf(each.threshold(edges)), 1]) for each in candidates])
    masses = np.nan_to_num(masses).clip(1e-12)
    if size * ((masses - masses[0]) ** 2 / masses[0]).sum() < 0.1:
        return candidates[0]
    counts = sum((cells.count(block) for block in blocks), np.zeros(len(edges) + 1))
    # Compare each count with those of its neighbours only, so that a wrong shape is not mistaken for rounding.
    starts = np.arange(0, len(counts), _NEIGHBOURS)
    totals = np.add.reduceat(masses, starts, axis=1)
    scores = np.log(masses) @ counts - np.log(totals) @ np.add.reduceat(counts, starts)
    scores[0] += _PREFERENCE
    return candidates[int(scores.argmax())]
