"""The base of the tests that read a sampler's own values, before they are transformed to words."""

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from rngassay.empirical import Count, Counts, Floats, NotApplicable, NotEnoughData, Real, Statistic
from rngassay.empirical.base import Findings, SourceCheck
from rngassay.empirical.variates._counts import require, worst_count
from rngassay.sources.adapters.variates import VariateSource
from rngassay.sources.base import BLOCK, Source, Values

USUAL_SAMPLE = 1 << 22


class Sample:
    """The variates that one row of a battery reads, with their declared law and its partition into cells."""

    def __init__(self, source: VariateSource, seed: int, limit: int) -> None:
        self.source, self.law, self.cells = source, source.law, source.partition
        self._seed, self._limit = seed, limit
        self.size = 0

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
        if not self.law.is_unit_uniform or self.source.resolution.printed:
            raise NotApplicable("it tests uniform floats in [0, 1) that were not rounded for printing")

    def raw(self) -> Iterator[NDArray[Any]]:
        return self._limited(self.source.values(self._seed, min(BLOCK, self._limit)))

    def standardised(self) -> Iterator[NDArray[Any]]:
        return self._limited(self.source.standardised(self._seed, min(BLOCK, self._limit)))

    def counts(self) -> Counts:
        """How many values lie in each cell."""
        counts = np.zeros(len(self.cells.masses), np.int64)
        for block in self.standardised():
            counts += self.cells.count(block)
        require(int(counts.sum()))
        return counts

    def centres(self) -> Floats:
        """A representative value for each cell: its midpoint or, for the two unbounded cells, its inner edge."""
        inner = self.cells.bounds[1:-1]
        if not len(inner):
            raise NotApplicable("the law has only one likely value")
        step = 1 if self.law.discrete else 0  # A cell's smallest integer is one above its lower bound.
        middles = inner[:-1] / 2 + inner[1:] / 2 + step / 2
        return np.concatenate([inner[:1], middles, inner[-1:] + step])

    def bound(self, index: int) -> str:
        value = float(self.cells.bounds[index])
        return f"{int(value) + self.law.origin}" if self.law.discrete and abs(value) < 2**65 else f"{value:.6g}"

    def stretch(self, first: int, last: int) -> str:
        """Describe the values between the cell bounds `first` and `last` in words, such as "values are above 2"."""
        if self.law.discrete and self.cells.bounds[last] - self.cells.bounds[first] == 1:
            return f"values equal {self.bound(last)}"
        ends = [f"above {self.bound(first)}"] if first > 0 else []
        if last < len(self.cells.masses):
            ends.append(f"at most {self.bound(last)}")
        return f"values are {' and '.join(ends) or 'numbers'}"

    def worst_stretch(self, name: str, counts: Counts, first: Counts, last: Counts) -> Statistic:
        """Make a statistic of the worst-fitting count among the cell ranges from bound first[i] to bound last[i]."""
        reached = np.r_[0, np.cumsum(counts)]
        inside, bounds = reached[last] - reached[first], self.cells.probability_limits(first, last)
        return worst_count(name, inside, reached[-1], bounds, lambda at: self.stretch(first[at], last[at]))

    def label(self, cell: int) -> str:
        return self.bound(min(cell + 1, len(self.cells.masses) - 1))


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
