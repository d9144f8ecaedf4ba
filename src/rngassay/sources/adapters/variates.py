"""A source that pairs a sampler or a file with the distribution that its values should follow."""

import functools
from contextlib import closing, suppress
from typing import Any

import numpy as np

from rngassay.core.errors import InputError, SourceError
from rngassay.core.jit import Floats
from rngassay.sources.adapters.distribution import read_distribution
from rngassay.sources.adapters.partition import Partition, partition
from rngassay.sources.adapters.resolution import resolution_of
from rngassay.sources.adapters.sampler import ArraySource, head
from rngassay.sources.base import BLOCK, Blocks, Range, Source, Values, Wrapper
from rngassay.sources.cursor import Grouper

#: The most values of a pipe that are kept in memory, so that several rows can read them.
PIPE_VALUES = 1 << 24
_PROBE = 1024


class _Buffered(Wrapper):
    """The first values of a pipe, held in memory so that every row can read them."""

    rereadable = restarts = True
    may_end = False

    def __init__(self, pipe: Source) -> None:
        super().__init__(pipe)
        self._held = ArraySource(head(pipe, PIPE_VALUES), pipe.name)
        self.words = self._held.words

    def values(self, seed: int, size: int = BLOCK) -> Values:
        return self._held.values(seed, size)

    def notes(self) -> list[str]:
        if self.words == PIPE_VALUES:
            return [*self.inner.notes(), f"Only the first {PIPE_VALUES:,} values of the pipe were read."]
        return self.inner.notes()


class VariateSource(Wrapper):
    """A source whose words are the probability integral transform F(x), which is uniform if the sampler is correct.

    A value that stands for an interval of probability (an integer, or a coarsely rounded float) is mapped to a random
    point in that interval.
    """

    gives_words = False
    lowest = 0

    def __init__(self, sampler: Source, dist: Any) -> None:
        self.law = law = read_distribution(dist)
        if sampler.gives_words and sampler.precision is None and not law.discrete:
            raise InputError(
                f"{sampler.name} gives {sampler.range}, not values of {law.text}; leave out --dist, or name a sampler "
                "(numpy:PCG64.standard_normal, cmd_double:COMMAND)"
            )
        super().__init__(sampler if sampler.rereadable else _Buffered(sampler))
        self._stored = not sampler.fresh_streams or sampler.printed
        if self.words and self.words % law.dimension:
            raise InputError(f"{self.name} has {self.words:,} values, which are not vectors of {law.dimension}")
        sample = np.zeros(0)
        with suppress(SourceError):  # Ignore the error here: each row raises it again and reports it.
            sample = head(self.inner, _PROBE)
        self.resolution = resolution_of(sample, law, self._stored, sampler.precision)
        self.range = Range.of_bits(max(min(self.resolution.bits - 8, 32), 4))
        self.denominator = self.range.size  # Its words stand for probabilities.

    @property
    def variates(self) -> "VariateSource":  # type: ignore[override]
        return self

    @functools.cached_property
    def partition(self) -> Partition:
        return partition(self.law, self.resolution)

    def values(self, seed: int, size: int = BLOCK) -> Values:
        with closing(self.inner.values(seed, size)) as blocks:
            for block in blocks:
                yield block.view(np.uint8) if block.dtype.kind == "b" else block

    def standardised(self, seed: int, size: int = BLOCK) -> Values:
        """The values after `Distribution.standardise`, in blocks of whole vectors."""
        vectors = Grouper(self.law.dimension)
        with closing(self.values(seed, size)) as blocks:
            for block in blocks:
                if len(whole := vectors.whole_groups(block)):
                    yield self.law.standardise(whole)

    @functools.cached_property
    def _tabulated(self) -> bool:
        """Whether to look F(x) up in the partition instead of calling `cdf`.

        This is done if the partition is nearly exact, or if `cdf` is slow or does not cover the whole support.
        """
        cells = self.partition
        if self.law.discrete and cells.masses[1:-1][np.diff(cells.bounds[1:-1]) > 1].sum() < 2**-20:
            return True
        return self.law.laborious or self.law.last_known < self.law.high

    def _probability_intervals(self, values: Floats) -> tuple[Floats, Floats]:
        """P(X < x) and P(X <= x) for each value x, allowing for the rounding of x."""
        law, resolution = self.law, self.resolution
        if self._tabulated:
            cells = np.searchsorted(self.partition.bounds[1:-1], values)
            return self.partition.below[cells], self.partition.below[cells + 1]
        if law.discrete:
            return law.cdf(values - 1), law.cdf(values)
        if resolution.printed:
            half = resolution.printed_step(values) / 2
            return law.cdf(values - half), law.cdf(values + half)
        if self.partition.slack.max() < 2**-31:
            below = law.cdf(values)
            return below, below
        # Group neighbouring floats, so that errors in the last places of a sampler's arithmetic do not matter.
        low, high = max(law.low, -resolution.largest / 2), min(law.high, resolution.largest / 2)
        values = values.clip(low + resolution.ulp(low), high - resolution.ulp(high))
        ulp = resolution.ulp(values)
        step = ulp * 2.0 ** (np.finfo(resolution.dtype).nmant // 4)
        start = np.floor(values / step) * step - ulp / 2
        stop = start + step
        ends = np.where(start <= low + ulp, -np.inf, start), np.where(stop >= high - ulp, np.inf, stop)
        return law.cdf(ends[0]), law.cdf(ends[1])

    def blocks(self, seed: int, size: int = BLOCK) -> Blocks:
        noise = np.random.default_rng([self.noise_seed(seed), 0x5EED])
        with closing(self.standardised(seed, size)) as blocks:
            for block in blocks:
                values = np.nan_to_num(block.astype(np.float64), nan=-1e308).clip(-1e308, 1e308)
                below, up_to = self._probability_intervals(values)
                places = below if below is up_to else below + (up_to - below) * noise.random(len(block))
                yield np.fmin(places * self.range.size, self.range.size - 1).astype(np.uint64)

    def default_battery(self) -> str:
        return "variates"

    def fingerprint(self) -> object:
        # Hash the whole source, because a distribution's text does not identify it uniquely.
        return Source.fingerprint(self)

    def notes(self) -> list[str]:
        notes = list(self.inner.notes())
        if self._stored and (self.resolution.printed or self.resolution.dtype is not np.float64):
            notes.append(f"The values show no more than {self.resolution}; the tests allow for that rounding.")
        if self.law.dimension > 1:
            notes.append(
                f"Vectors of {self.law.dimension} values were whitened, then tested as standard normal values."
            )
        return notes

    def facts(self) -> dict[str, Any]:
        return self.inner.facts() | {"dist": self.law.text}
