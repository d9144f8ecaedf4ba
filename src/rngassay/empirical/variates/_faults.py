"""The faults of a law whose sizes the tests of variates report: a shift, a change of scale, and a missing tail.

A continuous law is moved, or stretched about a fixed point. A discrete law stays on the integers, and is tilted: each
probability is multiplied by exp(θ s) for a score s of the value.
"""

import functools
import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import special

from rngassay.empirical import Counts, Floats
from rngassay.empirical.variates._values import Sample
from rngassay.sources.adapters.partition import Partition
from rngassay.stats.power import smallest
from rngassay.stats.sensitivity import DIRECTIONS, Detectable, Kind, rounded

#: Cells are merged into groups that end near these probabilities, which keeps the search cheap for any partition.
_GROUP_ENDS = special.expit(np.linspace(-21, 21, 1001))
#: The distribution function is interpolated between the bounds of the cells, after large cells are cut into this many.
_PARTS = 16
#: A tail is not cut up if it is expected to hold fewer values than this.
_NEGLIGIBLE = 0.01
#: A tilt does not tell apart values that are more than this many interquartile ranges from the median or, for a change
#: of scale, more than this many standard deviations from the mean. Otherwise a heavy tail could not be tilted upwards.
_TILTED_RANGES, _TILTED_DEVIATIONS = 10, 4
#: The search ends at this tilt, or logarithm of a scale factor.
_LARGEST = 50.0

#: Takes the probabilities of the groups under a fault, and is at least 0 if that fault is caught nine times in ten.
Margin = Callable[[Floats], float]


class Faults:
    """The faulty laws near the law of a sample, after the sample has been read."""

    def __init__(self, sample: Sample) -> None:
        self.sample, self.law, cells = sample, sample.law, sample.cells
        last = len(cells.masses)
        #: The bounds of the cells that are also bounds of `groups`.
        self.edges: Counts = np.unique(np.r_[0, np.searchsorted(cells.below, _GROUP_ENDS).clip(1, last), last])
        self.groups = Partition(cells.bounds[self.edges], cells.below[self.edges], cells.slack[self.edges])
        low, self.median, high = self.law.quartiles.tolist()
        self.spread = max(high - low, 1.0 if self.law.discrete else 1e-300)
        #: The point that a change of scale leaves fixed.
        self.about = next((end for end in (self.law.low, self.law.high) if math.isfinite(end)), self.median)

    def grouped(self, scores: Floats) -> Floats:
        """The mean of the cells' scores in each group."""
        weights = self.sample.cells.masses + 1e-200
        return np.asarray(
            np.add.reduceat(scores * weights, self.edges[:-1]) / np.add.reduceat(weights, self.edges[:-1])
        )

    @functools.cached_property
    def _curve(self) -> tuple[Floats, Floats]:
        """Points of a continuous law, and its distribution function there, which is nearly linear between them."""
        law, cells = self.law, self.sample.cells
        points, below = np.r_[law.low, cells.bounds[1:-1], law.high], cells.below
        is_sparse = self.sample.source.resolution.grid is not None and not law.laborious
        if is_sparse:  # Rounding may leave few bounds, or none on one side.
            reach = self.median + self.spread * np.outer(DIRECTIONS, 2.0 ** np.arange(-1, 4, 0.5)).ravel()
            points = np.unique(np.r_[points, reach.clip(law.low, law.high)])
            below = law.cdf(points)
        points, below = points[np.isfinite(points)], below[np.isfinite(points)]
        masses, tails = np.diff(below), np.minimum(below[1:], 1 - below[:-1])
        large = np.flatnonzero((masses > tails / _PARTS) & (tails > _NEGLIGIBLE / self.sample.size))

        def inside_large_cells(at_bounds: Floats) -> Floats:
            return (at_bounds[large, None] + np.diff(at_bounds)[large, None] * (np.arange(1, _PARTS) / _PARTS)).ravel()

        # Some laws are slow to compute in their tails. Within a small cell, the log odds are nearly linear.
        added, log_odds = inside_large_cells(points), special.logit(below.clip(1e-16, 1 - 1e-16))
        shares = law.cdf(added) if is_sparse else special.expit(inside_large_cells(log_odds))
        places = np.repeat(large + 1, _PARTS - 1)
        return np.insert(points, places, added), np.fmax.accumulate(np.insert(below, places, shares))

    def point_with_tail(self, shares: Floats | float, side: int) -> Floats:
        """The points of a continuous law beyond which it has these probabilities, or NaN where that is not known."""
        points, below = self._curve
        return np.asarray(np.interp(shares if side < 0 else 1 - shares, below, points, left=np.nan, right=np.nan))

    def _moved(self, kind: Kind, amount: float) -> Floats:
        """The probabilities of the groups after a shift by `amount`, or a stretch by the factor exp(`amount`)."""
        law, bounds = self.law, self.groups.bounds[1:-1]
        if law.turn:
            turns, places = np.divmod(np.r_[law.low, bounds, law.high] - amount - law.low, law.high - law.low)
            return np.asarray(np.diff(turns + np.interp(law.low + places, *self._curve))).clip(0)
        with np.errstate(over="ignore"):
            origins = bounds - amount if kind == "shift" else self.about + (bounds - self.about) * math.exp(-amount)
        below = np.zeros(len(bounds) + 2)
        below[1:-1], below[-1] = np.interp(origins, *self._curve), 1
        return below[1:] - below[:-1]

    @functools.cached_property
    def _values(self) -> Floats:
        """The value that stands for each group of a discrete law, less the median."""
        reach = _TILTED_RANGES * self.spread
        return self.grouped((self.sample.centres() - self.median).clip(-reach, reach))

    def _moments(self, masses: Floats) -> tuple[float, float]:
        mean = float(self._values @ masses)
        return mean, math.sqrt((self._values - mean) ** 2 @ masses)

    @functools.cached_property
    def _tilts(self) -> dict[Kind, Floats]:
        """The score of each tilt, with variance 1. That for the scale is uncorrelated with the value."""
        masses = self.groups.masses
        mean, deviation = self._moments(masses)
        if not deviation:
            return {}
        z = (self._values - mean) / deviation
        squares = np.minimum(z**2, _TILTED_DEVIATIONS**2)
        squares = squares - squares @ masses - z * ((squares * z) @ masses)
        size = math.sqrt(
            squares**2 @ masses
        )  # It is 0 for a law of two values, which has no scale apart from its mean.
        return {"shift": z, "scale": squares / size} if size > 1e-6 else {"shift": z}

    def _tilted(self, kind: Kind, amount: float) -> Floats:
        exponents = amount * self._tilts[kind] + np.log(self.groups.masses + 1e-300)
        weights = np.exp(exponents - exponents.max())
        return np.asarray(weights / weights.sum())

    def _figure(self, kind: Kind, direction: int, faulty: float | None) -> Detectable:
        about = self.about if kind == "scale" and not self.law.discrete else None
        sound = 1.0 if kind == "scale" else 0.0
        return Detectable.of(kind, direction, sound, faulty, about=about, whitened=self.law.dimension > 1)

    def _size(self, kind: Kind, amount: float) -> float:
        """The change of the mean, or the factor of the scale, that a fault with this parameter makes."""
        if not self.law.discrete:
            return amount if kind == "shift" else math.exp(amount)
        sound, faulty = self._moments(self.groups.masses), self._moments(self._tilted(kind, amount))
        return faulty[0] - sound[0] if kind == "shift" else faulty[1] / sound[1]

    def search(self, kind: Kind, margin: Margin) -> Iterator[Detectable]:
        """The smallest fault of a kind in each direction for which the `margin` is at least 0."""
        law, guess, limit = self.law, 8 / math.sqrt(self.sample.counted), _LARGEST
        if kind not in self._tilts if law.discrete else law.turn and kind == "scale":
            return
        if kind == "shift" and not law.discrete:
            points = self._curve[0]
            guess, limit = guess * self.spread, (points[-1] / 2 - points[0] / 2) * (1 if law.turn else 2)
        masses = self._tilted if law.discrete else self._moved
        for direction in DIRECTIONS:

            def margin_at(size: float, direction: int = direction) -> float:
                return margin(masses(kind, direction * size))

            size = smallest(margin_at, guess, limit)
            faulty = size and self._size(kind, direction * size)
            # A strong tilt of a very skewed law may move the mean so far that the scale changes the other way.
            yield self._figure(
                kind, direction, None if kind == "scale" and direction * ((faulty or 1) - 1) <= 0 else faulty
            )

    def moving(self, points: Floats, targets: Floats | float) -> Iterator[Detectable]:
        """The smallest shifts and changes of scale that take any of the `points` of a continuous law to its target."""
        if self.law.discrete or self.law.turn:
            return
        with np.errstate(all="ignore"):
            stretches = np.log((targets - self.about) / (points - self.about))
            amounts: dict[Kind, Floats] = {"shift": np.ravel(targets - points), "scale": np.ravel(stretches)}
        for kind, each in amounts.items():
            for direction in DIRECTIONS:
                sizes = (
                    direction * each[(direction * each > 0) & (abs(each) < (_LARGEST if kind == "scale" else 1e300))]
                )
                if len(sizes):
                    yield self._figure(kind, direction, self._size(kind, direction * float(sizes.min())))

    def last_point_with_tail(self, share: float, side: int) -> float | None:
        """The outermost point with at least this probability beyond it that divides two possible values."""
        law, cells, resolution = self.law, self.sample.cells, self.sample.source.resolution
        points, tails = cells.bounds[::side], (1 - cells.below if side > 0 else cells.below)[::side]
        at = int(np.flatnonzero(tails >= share)[-1])
        inner, outer = float(points[at]), float(points[at + 1])
        if not math.isfinite(inner):
            return None
        for _ in range(2 if math.isfinite(outer) and not law.laborious else 0):
            points = np.linspace(inner, outer, _PARTS + 1)
            points = np.floor(points) if law.discrete else points
            below = law.cdf(points[1:-1])
            at = int(((1 - below if side > 0 else below) >= share).sum())
            inner, outer = float(points[at]), float(points[at + 1])
        if law.discrete:
            return inner
        if resolution.grid:
            lower, upper = (float(end[0]) for end in resolution.grid.cell(np.array([inner])))
            is_boundary = abs(inner - (upper if side > 0 else lower)) < 1e-9 * (upper - lower)
            return inner if is_boundary else lower if side > 0 else upper
        return inner - side * float(resolution.blur(inner))

    def missing_tail(self, point: float | None, side: int) -> Detectable:
        """The figure for a sample that fails if it has no value beyond a `last_point_with_tail`."""
        law, cut = self.law, None
        if point is not None:
            # Go from the boundary to the last value that is kept.
            kept = point + (side < 0) if law.discrete else point - side * self.sample.step(point) * (0.5 - 1e-9)
            magnitude = max(abs(kept - self.median), self.spread / 2, 10 if law.discrete else 0)
            if side * (kept - self.median) >= 0:  # Otherwise the whole of that side could be missing.
                cut = rounded(kept, magnitude, -side)
        return Detectable("tail", side, self.median, cut, whitened=law.dimension > 1)
