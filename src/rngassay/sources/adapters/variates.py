"""A source that pairs a sampler or a file with the distribution that its values should follow."""

import functools
import math
from contextlib import closing, suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rngassay.core.errors import InputError, SourceError
from rngassay.core.jit import Floats, Words
from rngassay.sources.adapters.distribution import Distribution, read_distribution
from rngassay.sources.adapters.partition import Partition, likeliest_resolution, partition
from rngassay.sources.adapters.resolution import Resolution
from rngassay.sources.adapters.rounding import possible_resolutions
from rngassay.sources.adapters.sampler import ArraySource, head
from rngassay.sources.adapters.vectors import RoundedVectors
from rngassay.sources.base import BLOCK, Blocks, Range, Source, Values, Wrapper
from rngassay.sources.cursor import Grouper

#: The most values of a pipe that are kept in memory, so that several rows can read them.
PIPE_VALUES = 1 << 24
#: The values that are examined before any test: the first of a sampler, the first of a program that prints them, and
#: some from every part of a file.
_PROBE, _PRINTED_PROBE, _STORED_PROBE = 1 << 10, 1 << 13, 1 << 17
#: The bits of a value that are left out of its word, because the last places of a sampler's arithmetic may be uneven.
_SPARE_BITS = 8
_ADD_STEP = "add step=1, as in 'norm(69, 2.5, step=1)'"


def _are_whole(sample: NDArray[Any]) -> bool:
    """Whether the values vary, and are whole numbers although a float32 of their size could hold a fraction."""
    is_small = len(sample) and np.abs(sample).max().item() < 2**22
    return bool(is_small and np.ptp(sample.astype(np.float64)) and (sample % 1 == 0).all())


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
            sample = self._probe()
        if sample.dtype.kind != "f" and not (self._stored or law.discrete or law.step):
            raise InputError(
                f"{self.name} gives whole numbers, and {law.text} is continuous; if they are rounded, {_ADD_STEP}"
            )
        self._may_lack_step = not (self._stored or law.discrete or law.step) and _are_whole(sample)
        self.law = law.in_turn_of(sample)
        #: How the values were rounded as they were recorded, and how they are rounded after `standardised`.
        with np.errstate(over="ignore"):
            self.recorded, *others = possible_resolutions(sample, self.law, self._stored, sampler.precision)
        self.resolution = self.recorded
        if law.turn and self.recorded.grid:
            self.law = self._likeliest_turn(sample)
        self._seam = self._join_ends()
        self._rounded_vectors = None
        if law.dimension > 1 and self.recorded.grid:
            self._rounded_vectors = RoundedVectors.of(*law.mean_and_covariance, self.recorded.grid)
            self.resolution = Resolution(self.recorded.dtype, self.recorded.bits)
        elif others and not law.laborious:
            self.recorded = self.resolution = self._likeliest([self.recorded, *others], sample)
        self.range = Range.of_bits(max(min(self.resolution.bits - _SPARE_BITS, 32), 4))
        self.denominator = self.range.size  # Its words stand for probabilities.

    def _probe(self) -> NDArray[Any]:
        """Some of the values, in whole vectors."""
        dimension = self.law.dimension
        if self.law.discrete or not self._stored:
            return head(self.inner, _PROBE * dimension)
        if not self.words:
            return head(self.inner, _PRINTED_PROBE * dimension)
        stride, vectors = self.words // _STORED_PROBE | 1, Grouper(dimension)
        parts = []
        with closing(self.values(0)) as blocks:
            for block in blocks:
                parts.append(vectors.whole_groups(block).reshape(-1, dimension)[::stride].flatten())
                if stride > 1 and dimension == 1:  # The extremes rule out a float type that is too narrow.
                    parts.append(np.array([np.fmin.reduce(block), np.fmax.reduce(block)]))
        return np.concatenate(parts)

    def _likeliest_turn(self, sample: NDArray[Any]) -> Distribution:
        """Choose the turn of rounded angles by its likelihood, because several turns may hold the same values."""
        assert self.law.turn is not None
        values, counts = np.unique(sample[np.isfinite(sample)].astype(np.float64), return_counts=True)
        if len(values) > _PROBE:  # The rounding is so fine that the extremes have shown the turn.
            return self.law
        lower, upper = self.recorded.interval(values)

        def log_likelihood(law: Distribution) -> float:
            return float(np.log((law.cdf(upper) - law.cdf(lower)).clip(1e-12)) @ counts)

        return max([self.law, *map(self.law.in_turn_from, self.law.turn.usual_starts)], key=log_likelihood)

    def _join_ends(self) -> float:
        """If rounded angles can fall on both ends of the turn, as 0 and 360 do, move the turn so that they are one.

        Returns the distance by which its start moved back.
        """
        step = self.recorded.grid.step if self.recorded.grid else None
        if not (self.law.turn and step):
            return 0.0
        if max(abs(math.remainder(end, step)) for end in (self.law.low, self.law.high)) > step / 1000:
            return 0.0
        self.law = self.law.in_turn_from(self.law.low - step / 2)
        return step / 2

    def _likeliest(self, candidates: list[Resolution], sample: NDArray[Any]) -> Resolution:
        if np.isinf(sample).any():  # Overflow is far likelier in a narrow type.
            return candidates[-1] if np.abs(sample[np.isfinite(sample)]).max() > 1e4 else candidates[0]
        with closing(self.values(0)) as blocks:
            values = blocks if self.words else [sample]
            in_turn = map(self._wrapped, values) if self.law.turn else values
            return likeliest_resolution(self.law, candidates, in_turn, self.words or len(sample))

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
        vectors, noise = Grouper(self.law.dimension), np.random.default_rng([self.noise_seed(seed), 0xD17])
        with closing(self.values(seed, size)) as blocks:
            for block in blocks:
                if not len(whole := vectors.whole_groups(block)):
                    continue
                if self._rounded_vectors:
                    whole = self._rounded_vectors.unrounded(whole, noise)
                yield self._wrapped(whole) if self.law.turn else self.law.standardise(whole)

    def _wrapped(self, angles: NDArray[Any]) -> Floats:
        """Move angles into the law's turn of the circle, except those that only rounding has put outside it."""
        low, high, values = self.law.low, self.law.high, angles.astype(np.float64)
        lower, upper = self.resolution.interval(values)
        blur = -self._seam if self._seam else self.resolution.blur(max(-low, high))
        with np.errstate(invalid="ignore"):
            return np.where((upper < low - blur) | (lower > high + blur), low + (values - low) % (high - low), values)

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
        if resolution.grid:
            lower, upper = resolution.interval(values)
            return law.cdf(lower), law.cdf(upper)
        if self.partition.slack.max() < 2**-31:
            below = law.cdf(values)
            return below, below
        # Group neighbouring floats, so that errors in the last places of a sampler's arithmetic do not matter.
        low, high = max(law.low, -resolution.largest / 2), min(law.high, resolution.largest / 2)
        first, last = low + resolution.ulp(low), high - resolution.ulp(high)
        values = values.clip(first, last)
        lower, upper = resolution.group(values)
        return law.cdf(np.where(lower <= first, -np.inf, lower)), law.cdf(np.where(upper >= last, np.inf, upper))

    @functools.cached_property
    def _shows_own_bits(self) -> bool:
        """Whether the law is flat, and the values are so fine that their leading bits can serve as the words."""
        law, resolution = self.law, self.resolution
        if law.family == "randint":
            low, high = law.exact_ends
            return high > low and Range(int(high - low + 1)).is_binary
        if law.family != "uniform":
            return False
        far, width = np.nextafter(max(-law.low, law.high), 0), law.high - law.low
        if resolution.grid and resolution.grid.gap(far) >= width * 2.0**-resolution.bits:
            return False
        return bool(resolution.ulp(far) * self.range.size <= width * 2.0 ** (1 - _SPARE_BITS))

    def _leading_bits(self, block: NDArray[Any], noise: np.random.Generator) -> Words:
        """The words of a flat law. Integers that have fewer bits than a word are followed by random bits."""
        law, size = self.law, self.range.size
        if not law.discrete:
            places = (np.nan_to_num(block.astype(np.float64)).clip(law.low, law.high) - law.low) / (law.high - law.low)
            if self.resolution.grid:  # Undo the printing of values that lay on a binary grid.
                places = np.rint(places * 2.0**self.resolution.bits) / 2.0**self.resolution.bits
            return np.asarray(np.fmin(places * size, size - 1), np.uint64)
        last = int(law.exact_ends[1] - law.exact_ends[0])
        if block.dtype.kind == "f":
            block = np.nan_to_num(block.astype(np.float64)).clip(max=np.nextafter(2.0**64, 0))
        values: Words = np.minimum(np.maximum(block, 0).astype(np.uint64), np.uint64(last))
        spare = self.range.width - last.bit_length()
        if spare <= 0:
            return values >> np.uint64(-spare)
        padding: Words = (noise.random(len(block)) * 2**spare).astype(np.uint64)
        return values << np.uint64(spare) | padding

    def blocks(self, seed: int, size: int = BLOCK) -> Blocks:
        noise = np.random.default_rng([self.noise_seed(seed), 0x5EED])
        with closing(self.standardised(seed, size)) as blocks:
            for block in blocks:
                if self._shows_own_bits:
                    yield self._leading_bits(block, noise)
                    continue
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
        if self._stored and not self.law.step and (self.recorded.grid or self.recorded.dtype is not np.float64):
            notes.append(f"The values appear to be rounded to {self.recorded}; the tests allow for that.")
        if self._may_lack_step:
            notes.append(f"The values are whole numbers. If they are meant to be rounded, {_ADD_STEP}.")
        if self.law.turn:
            low, high = self.law.low + self._seam, self.law.high + self._seam
            notes.append(f"The values were read as angles from {low:.6g} to {high:.6g}.")
        if self.law.dimension > 1:
            notes.append(
                f"Vectors of {self.law.dimension} values were whitened, then tested as standard normal values."
            )
        return notes

    def facts(self) -> dict[str, Any]:
        return self.inner.facts() | {"dist": self.law.text}
