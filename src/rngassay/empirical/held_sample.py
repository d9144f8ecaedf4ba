"""Tests that need all their data at once, and the sample that the engine holds in memory for them.

These tests ask only whether the values are in a random order. They compare the sample with other orderings of the
same values, so neither a wrong distribution nor rounding can make them fail, and the same tests serve any law.
"""

import functools
import math
from abc import abstractmethod
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from scipy import special

from rngassay.core.errors import NotApplicable
from rngassay.core.jit import Counts, Floats, kernel
from rngassay.core.parameters import Count
from rngassay.empirical.base import Check
from rngassay.sources.base import BLOCK, Source
from rngassay.sources.cursor import first_values
from rngassay.sources.naming import ValueNames
from rngassay.stats.laws import Statistic, require_enough

FEWEST_VALUES = 16
MOST_VALUES = 1 << 27
#: The peak memory for each value: the sample's own arrays, and those of a Fourier transform.
BYTES_PER_VALUE = 48
#: Integers in a range of up to this size are each a symbol of their own. Other values are grouped by quantile.
MOST_SYMBOLS = 1 << 20
_QUANTILES = 2048
_MOST_CLASSES = 64
#: Each value is counted separately if there are at most this many. Otherwise each eighth of the sample is.
_MOST_COUNTED = 16


@dataclass(frozen=True)
class Feature:
    """A score for each class of values, scaled to mean 0 and variance 1 over the sample."""

    #: `level` is the normal score, `spread` its square, and `count` says whether a value is among `members`.
    kind: str
    scores: Floats
    #: For a `count`, whether each class is counted.
    members: NDArray[np.bool_] | None = None


@kernel
def _count_edges_below(values: Floats, edges: Floats, out: NDArray[Any]) -> None:
    """A binary search without branches. The number of edges is a power of two, and the last one is infinite."""
    for i in range(len(values)):
        position, step = 0, len(edges) >> 1
        while step:
            position += step if edges[np.uint64(position + step - 1)] < values[i] else 0
            step >>= 1
        out[i] = position


@kernel
def _histogram(symbols: NDArray[Any], counts: Counts) -> None:
    for symbol in symbols:
        counts[symbol] += 1


@kernel
def _look_up(table: NDArray[Any], indices: NDArray[Any], out: NDArray[Any]) -> None:
    for i in range(len(indices)):
        out[i] = table[indices[i]]


def _symbols(values: NDArray[Any]) -> tuple[NDArray[np.uint32], int]:
    """A small number for each value, in the same order as the values, and a bound on those numbers."""
    symbols = np.empty(len(values), np.uint32)
    if values.dtype.kind != "f" and (span := int(values.max()) - int(low := values.min())) < MOST_SYMBOLS:
        np.subtract(values, low, out=symbols, dtype=np.uint32, casting="unsafe")
        return symbols, span + 1
    ordered = np.sort(values[:: len(values) // BLOCK | 1].astype(np.float64))
    distinct = np.unique(ordered[np.isfinite(ordered)])
    if len(distinct) >= _QUANTILES:
        distinct = np.unique(ordered[np.arange(1, _QUANTILES) * len(ordered) // _QUANTILES])
    edges = np.full(_QUANTILES, np.inf)
    edges[: len(distinct)] = np.nan_to_num(distinct, nan=np.inf)
    for start in range(0, len(values), BLOCK):
        _count_edges_below(values[start : start + BLOCK].astype(np.float64), edges, symbols[start : start + BLOCK])
    return symbols, _QUANTILES


class HeldSample:
    """Consecutive values of a source, at three resolutions: as they came, as symbols, and in up to 64 classes."""

    def __init__(
        self, values: NDArray[Any], names: ValueNames | None = None, layouts: Mapping[int, str] | None = None
    ) -> None:
        """`names` is given for the words of a range, and not for variates. `layouts` are those of the `Source`."""
        self.values, self.size = values, len(values)
        self.names = names or ValueNames(denominator=1)
        #: The number of equally likely values that the source claims to give, or None for variates.
        self.radix = names.size if names else None
        self.layouts = dict(layouts or {})
        self.symbols, bound = _symbols(values)
        self.symbol_counts = np.zeros(bound, np.int64)
        _histogram(self.symbols, self.symbol_counts)
        if self.symbol_counts.max() == self.size:
            raise NotApplicable("the values do not vary, so they have no order to test")

        present = np.flatnonzero(self.symbol_counts)
        counts = self.symbol_counts[present]
        normal_scores = special.ndtri((np.cumsum(counts) - counts / 2) / self.size)
        class_of = np.arange(len(present))
        if len(present) > _MOST_CLASSES:
            steps = np.floor(normal_scores * 10).clip(-_MOST_CLASSES // 2, _MOST_CLASSES // 2 - 1)
            class_of = np.unique(steps, return_inverse=True)[1]
        table = np.zeros(bound, np.uint8)
        table[present] = class_of
        self.classes = self.by_symbol(table)
        #: The share of the sample in each class.
        self.shares: Floats = np.bincount(class_of, counts) / self.size
        self.level = self._feature("level", np.bincount(class_of, counts * normal_scores) / self.size / self.shares)

    @classmethod
    def read(cls, source: Source, seed: int, count: int, size: int = BLOCK) -> "HeldSample":
        """The first `count` values of a source's stream for this seed, drawn `size` at a time."""
        if not source.rereadable:
            raise NotApplicable("it needs data that can be read again; save the pipe to a file")
        variates = source.variates
        if variates is None:
            stream, dtype = source.blocks(seed, size), np.dtype(f"u{source.range.word_bytes}")
        else:
            stream, dtype = (variates.standardised if variates.law.dimension > 1 else variates.values)(seed, size), None
        with closing(stream):
            values = first_values((np.asarray(block, dtype) for block in stream), count)
        require_enough(len(values), FEWEST_VALUES, "values")
        return cls(values, None if variates else source.value_names, source.layouts(size))

    def _feature(self, kind: str, scores: Floats, members: NDArray[np.bool_] | None = None) -> Feature:
        centred = scores - scores @ self.shares
        return Feature(kind, centred / math.sqrt(centred**2 @ self.shares), members)

    @functools.cached_property
    def moments(self) -> list[Feature]:
        """The level and the spread. With only two classes, the spread would say nothing more."""
        if len(self.shares) == 2:
            return [self.level]
        return [self.level, self._feature("spread", self.level.scores**2)]

    @functools.cached_property
    def group_of_class(self) -> NDArray[np.int64]:
        """A number for each class: its own if there are few, and otherwise that of its eighth of the sample."""
        if len(self.shares) <= _MOST_COUNTED:
            return np.arange(len(self.shares))
        return np.unique((8 * (np.cumsum(self.shares) - self.shares / 2)).astype(int), return_inverse=True)[1]

    @functools.cached_property
    def counts(self) -> list[Feature]:
        """A feature for each group of classes. With only two classes, these would say no more than the level."""
        groups = self.group_of_class
        if len(groups) == 2:
            return []
        return [self._feature("count", 1.0 * (groups == group), groups == group) for group in np.unique(groups)]

    @functools.cached_property
    def symbols_are_values(self) -> bool:
        """Whether two values with the same symbol are equal, as far as the start of the sample shows."""
        return len(np.unique(self.values[:BLOCK])) == len(np.unique(self.symbols[:BLOCK]))

    @functools.cached_property
    def surprisals(self) -> Floats:
        """For each symbol, minus the logarithm of its share of the sample."""
        return np.asarray(-np.log(np.maximum(self.symbol_counts, 1) / self.size))

    def by_symbol(self, table: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """The entry of `table` for the symbol of each value."""
        entries = np.empty(self.size, np.uint8)
        _look_up(table, self.symbols, entries)
        return entries

    def scores(self, feature: Feature, length: int | None = None) -> NDArray[np.float32]:
        """The score of each value, followed by zeros up to `length`."""
        scores = np.zeros(length or self.size, np.float32)
        _look_up(feature.scores.astype(np.float32), self.classes, scores)
        return scores

    def numbers(self, values: NDArray[Any]) -> Floats:
        """Some of `values` as the user knows them. Infinities and NaN become the largest floats and 0."""
        return np.asarray(np.nan_to_num(values.astype(np.float64) + self.names.lowest) / self.names.denominator)

    def written(self, value: Any) -> str:
        """One of `values` as the user would write it."""
        return f"{value:.6g}" if self.values.dtype.kind == "f" else self.names.value(int(value))

    def values_in_words(self, chosen: NDArray[np.bool_]) -> str:
        """The range of the values at the chosen positions: `6`, or `a value from 0.32 to 0.67`."""
        values = self.values[chosen]
        low, high = self.written(values.min()), self.written(values.max())
        return low if low == high else f"a value from {low} to {high}"


class SampleCheck(Check):
    """A test of the order of the values, which needs them all in memory. Rows of a shared pass share one sample."""

    examples: ClassVar[tuple[dict[str, Any], ...]] = ({"n": 500},)
    skipped_views = ("widen",)
    #: The number of values that a function is asked for in each call.
    batch: ClassVar[int] = BLOCK

    n: Count | None = None
    """The number of values. By default all of the data, up to 2^27 values."""

    @abstractmethod
    def measure(self, sample: HeldSample) -> list[Statistic]:
        """The statistics of the sample."""
