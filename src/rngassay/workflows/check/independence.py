"""Testing the independence of streams that a user made by splitting, forking or seeding."""

import copy
import random
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rngassay.core.errors import InputError
from rngassay.empirical.seeding._streams import compare_streams
from rngassay.engine.results import record_statistic
from rngassay.records.result import StatisticResult
from rngassay.sources.adapters.bit_generators import is_numpy_rng
from rngassay.sources.adapters.functions import gathered, results_of
from rngassay.sources.adapters.sampler import ArraySource
from rngassay.sources.adapters.variates import VariateSource
from rngassay.sources.base import BLOCK, Source
from rngassay.sources.cursor import first_values
from rngassay.workflows.check.alarms import TAILS_PER_ROW, threshold

#: The most values taken from each stream, and from all of them together.
MOST_PER_STREAM = 1 << 20
MOST_IN_ALL = 1 << 23


def _draw(stream: Any, name: str, seed: int, count: int) -> NDArray[Any]:
    if is_numpy_rng(stream) or type(stream) is random.Random:
        stream = copy.deepcopy(stream)  # Do not advance the user's generator.
    size = min(count, BLOCK)
    values = first_values(gathered(results_of(stream, seed, size), size, name), count)
    if not len(values):
        raise InputError(f"{name} has no values")
    return values


def compare_given_streams(
    streams: Sequence[Any], seed: int, false_alarm: float, dist: Any, declared: Mapping[str, int | None]
) -> tuple[list[StatisticResult], int]:
    """Test the streams for independence, and return the statistics and the number of values taken from each.

    Each stream is a generator in its present state, a function that draws from one, or an array.
    """
    if len(streams) < 2:
        raise InputError(f"independence needs at least 2 streams, not {len(streams)}")
    limits = threshold(false_alarm, TAILS_PER_ROW)
    count = max(min(MOST_PER_STREAM, MOST_IN_ALL // len(streams)), 1)
    drawn = [_draw(stream, f"stream {index}", seed + index, count) for index, stream in enumerate(streams)]
    if len({values.dtype for values in drawn}) > 1:
        raise InputError(f"the streams give different types: {', '.join(sorted({v.dtype.name for v in drawn}))}")
    length = min(map(len, drawn))
    joined = np.concatenate([values[:length] for values in drawn])
    if joined.dtype.kind == "f" and not any(declared.values()) and dist is None:
        # Only independence is tested here, so do not assume that the last bits of a float are random.
        declared = {"precision": min(np.finfo(joined.dtype).nmant, 32)}
    source: Source = ArraySource(joined, "each stream", declared)
    source = source if dist is None else VariateSource(source, dist)
    table = np.concatenate(list(source.blocks(0))).reshape(len(streams), length)
    statistics = compare_streams(table, source.range, seed).statistics
    return [record_statistic(statistic, limits) for statistic in statistics], length
