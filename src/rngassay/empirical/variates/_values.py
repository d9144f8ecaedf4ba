"""The base of the tests that read a sampler's own values, before they are transformed to words."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from rngassay.empirical import Count, Counts, Floats, NotApplicable, NotEnoughData, Real, Statistic
from rngassay.empirical.base import Findings, SourceCheck
from rngassay.empirical.variates._counts import require, worst_count
from rngassay.sources.adapters.variates import VariateSource
from rngassay.sources.base import BLOCK, Source, Values
from rngassay.stats.plots import Plot
from rngassay.stats.tables import Table
from rngassay.stats.tails import LOG_FAR

USUAL_SAMPLE = 1 << 22
_PLOTTED_QUANTILES = 200
_SHOWN_CLASSES = 64


class Sample:
    """The variates that one row of a battery reads, with their declared law and its partition into cells."""

    def __init__(self, source: VariateSource, seed: int, limit: int) -> None:
        self.source, self.law, self.cells = source, source.law, source.partition
        self._seed, self._limit = seed, limit
        self.size = 0
        #: Set by `counts`: the number of values other than NaN, and each extreme value with its position from 1.
        self.counted = 0
        self.least, self.greatest = (math.inf, 0), (-math.inf, 0)
        self.noun = "values" if self.law.dimension == 1 else "whitened values"

    def _limited(self, stream: Values) -> Iterator[NDArray[Any]]:
        with closing(stream):
            for block in stream:
                block = block[: self._limit - self.size]
                self.size += len(block)
                yield block
                if self.size == self._limit:
                    return
        if self.source.words is None:
            raise NotEnoughData(f"needs {self._limit:,} values, and the data ran out after {self.size:,}")

    def require_unit_floats(self) -> None:
        if not self.law.is_unit_uniform or self.source.resolution.grid:
            raise NotApplicable("it tests uniform floats in [0, 1) that were not rounded to fewer digits")

    def raw(self) -> Iterator[NDArray[Any]]:
        return self._limited(self.source.values(self._seed, min(BLOCK, self._limit)))

    def standardised(self) -> Iterator[NDArray[Any]]:
        return self._limited(self.source.standardised(self._seed, min(BLOCK, self._limit)))

    def counts(self) -> Counts:
        """How many values lie in each cell."""
        counts = np.zeros(len(self.cells.masses), np.int64)
        for block in self.standardised():
            counts += self.cells.count(block)
            self._note_extremes(block)
        self.counted = int(counts.sum())
        require(self.counted)
        return counts

    def _note_extremes(self, block: NDArray[Any]) -> None:
        start = self.size - len(block) + 1
        if (least := np.fmin.reduce(block).item()) < self.least[0]:
            self.least = least, start + int((block == least).argmax())
        if (greatest := np.fmax.reduce(block).item()) > self.greatest[0]:
            self.greatest = greatest, start + int((block == greatest).argmax())

    def step(self, value: float) -> float:
        """The distance between neighbouring values here, or 0 if they are continuous."""
        grid = self.source.resolution.grid
        return 1.0 if self.law.discrete else float(grid.gap(value)) if grid else 0.0

    def centres(self) -> Floats:
        """A representative value for each cell: its midpoint or, for the two unbounded cells, its innermost value."""
        inner = self.cells.bounds[1:-1]
        if not len(inner):
            raise NotApplicable("the law has only one likely value")
        middles = inner[:-1] / 2 + inner[1:] / 2
        if self.law.discrete:  # A cell's smallest integer is one above its lower bound.
            return np.concatenate([inner[:1], middles + 0.5, inner[-1:] + 1])
        return np.concatenate([inner[:1] - self.step(inner[0]) / 2, middles, inner[-1:] + self.step(inner[-1]) / 2])

    def written(self, value: float) -> str:
        """One of the `standardised` values as the user would write it."""
        if self.law.discrete and abs(value) < 2**65 and value % 1 == 0:
            return f"{int(value) + self.law.origin}"
        low, middle, high = self.law.quartiles.tolist()
        # Values that are close together, far from 0, need more digits to be told apart.
        more = math.log10(max(abs(middle) / max(high - low, 1e-300), 1))
        return f"{value + self.law.origin + 0.0:.{6 + int(min(more, 10))}g}"

    def _tidy(self, bound: float) -> float:
        """A cell's bound, or 0 if it differs from that only by rounding error within the bulk of the law."""
        low, _, high = self.law.quartiles.tolist()
        return 0.0 if self.law.low < 0 < self.law.high and abs(bound) < 1e-12 * (high - low) else bound

    def _beside(self, index: int, side: int) -> float:
        """The value next to a bound: the first above it if `side` is 1, or the last up to it if `side` is -1."""
        bound, grid = float(self.cells.bounds[index]), self.source.resolution.grid
        if self.law.discrete:
            return bound + 1 if side > 0 else bound
        return float(grid.nearest(np.array(bound + side * self.step(bound) / 4))) if grid else self._tidy(bound)

    def stretch(self, first: int, last: int) -> str:
        """Describe the values between the cell bounds `first` and `last` in words, such as "values are above 2"."""
        low = self.written(self._beside(first, 1)) if first > 0 else None
        high = self.written(self._beside(last, -1)) if last < len(self.cells.masses) else None
        if self.step(0) and (low == self.written(self.law.high) or high == self.written(self.law.low)):
            return f"{self.noun} equal {low or high}"
        if low is None:
            return f"{self.noun} are {f'at most {high}' if high else 'numbers'}"
        if high is None:
            return f"{self.noun} are {'at least' if self.step(0) else 'above'} {low}"
        return f"{self.noun} equal {low}" if low == high else f"{self.noun} are from {low} to {high}"

    def worst_stretch(self, name: str, counts: Counts, first: Counts, last: Counts) -> Statistic:
        """Make a statistic of the worst-fitting count among the cell ranges from bound first[i] to bound last[i]."""
        reached = np.r_[0, np.cumsum(counts)]
        inside, bounds = reached[last] - reached[first], self.cells.probability_limits(first, last)
        return worst_count(name, inside, reached[-1], bounds, lambda at: self.stretch(first[at], last[at]))

    def label(self, cell: int) -> str:
        is_last = cell + 1 == len(self.cells.masses)
        return self.written(self._beside(cell, 1) if is_last else self._beside(cell + 1, -1))

    def _quantile_plot(self, counts: Counts) -> Plot | None:
        """The sample's quantiles against the law's, at some of the bounds and at the extreme values."""
        bounds, below, total = self.cells.bounds[1:-1], self.cells.below[1:-1], self.counted
        reached = np.cumsum(counts)[:-1]
        inside = (reached > 0) & (reached < total) & (counts[:-1] > 0)
        values = np.r_[self.least[0], bounds[inside], self.greatest[0]].clip(-1e300, 1e300)
        shares = np.r_[0.5, reached[inside], total - 0.5] / total
        # Space the points evenly in log odds, which keeps the tails.
        odds = np.log(shares / (1 - shares))
        chosen = np.unique(np.searchsorted(odds, np.linspace(odds[0], odds[-1], _PLOTTED_QUANTILES)))
        if len(bounds) < 2:
            return None
        return Plot(
            f"Q-Q plot of {total:,} {self.noun}",
            f"quantile of {self.law.text if self.law.dimension == 1 else 'norm'}",
            f"quantile of the {self.noun}",
            np.interp(shares[chosen], below, bounds).tolist(),
            values[chosen].tolist(),
            expected="diagonal",
        )

    def _count_table(self, counts: Counts) -> Table:
        """The counts of the likely values, with each tail in one class."""
        rare = 0.1 / self.counted
        first, last = np.searchsorted(self.cells.below, [rare, 1 - rare])
        inner = np.arange(first, last, max(-(-(last - first) // _SHOWN_CLASSES), 1))
        edges = np.unique(np.r_[0, inner, len(counts)])
        expected = self.counted * np.diff(self.cells.below[edges])
        return Table(np.add.reduceat(counts, edges[:-1]), expected, edges, self.label, "value")

    def illustrated(self, statistics: list[Statistic], counts: Counts) -> list[Statistic]:
        """Give each extreme statistic a picture: the counts for a discrete law, and otherwise a Q-Q plot."""

        def with_picture(statistic: Statistic) -> Statistic:
            if statistic.log_tail > LOG_FAR:
                return statistic
            if self.law.discrete or (plot := self._quantile_plot(counts)) is None:
                return replace(statistic, table=statistic.table or self._count_table(counts))
            return replace(statistic, plot=plot)

        return [with_picture(statistic) for statistic in statistics]


class ValueCheck(SourceCheck):
    """A test that compares a sampler's raw values with the distribution that their source declares."""

    flaw = "distribution"

    n: Count | None = None
    """The number of values; by default all of a file, or 2^22 from a sampler."""
    share: Real = Field(1, gt=0, le=1024)
    """A multiplier of `n`: a sampler is asked for share * n values. It does not apply to a file."""

    def examine(self, source: Source, seed: int) -> Findings:
        if source.variates is None:
            raise NotApplicable("it tests untransformed variates: give --dist, and no --view")
        if source.words:
            limit = min(self.n or source.words, source.words)
        else:
            limit = max(round((self.n or USUAL_SAMPLE) * self.share), 1)
        sample = Sample(source.variates, seed, limit)
        statistics = self.measure(sample)
        return Findings(statistics, words=sample.size)

    @abstractmethod
    def measure(self, sample: Sample) -> list[Statistic]:
        """Compute the statistics of the sample. Each describes its result in a sentence, `details["finding"]`."""
