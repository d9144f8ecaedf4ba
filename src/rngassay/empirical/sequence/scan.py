import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rngassay.empirical import Floats, NotApplicable, Statistic, kernel
from rngassay.empirical.held_sample import Feature, HeldSample, SampleCheck
from rngassay.empirical.sequence import _search
from rngassay.empirical.sequence._search import Candidate, Explanation
from rngassay.stats.plots import Plot

#: A window is 4 or 6 steps long, and moves one step at a time. A step is a power of two, so every stretch is close to
#: some window.
_STEPS_IN_A_WINDOW = (4, 6)
#: The smallest step, in values, for the level or spread and for a count.
_FINEST_STEP, _FINEST_COUNT_STEP = 2, 8


class _Window(NamedTuple):
    feature: Feature
    start: int
    stop: int


@kernel
def _running_sums(classes: NDArray[np.uint8], scores: Floats, unit: int, out: Floats) -> None:
    """The sum of the scores before each multiple of `unit`."""
    out[0] = 0.0
    for i in range(len(out) - 1):
        part = 0.0
        for value in classes[i * unit : (i + 1) * unit]:
            part += scores[value]
        out[i + 1] = out[i] + part


@kernel
def _extreme_windows(sums: Floats, width: int, step: int) -> tuple[int, int]:
    """Where the windows with the smallest and the largest sum start. The last window ends at the end of the data."""
    last = len(sums) - 1 - width
    low = high = sums[-1] - sums[last]
    lowest = highest = last
    for start in range(0, last, step):
        total = sums[start + width] - sums[start]
        if total < low:
            low, lowest = total, start
        if total > high:
            high, highest = total, start
    return lowest, highest


def _sums_of(sample: HeldSample, feature: Feature) -> tuple[Floats, int]:
    unit = _FINEST_STEP if feature.members is None else _FINEST_COUNT_STEP
    sums = np.empty(sample.size // unit + 1)
    _running_sums(sample.classes, feature.scores, unit, sums)
    return sums, unit


def _worst_windows(sample: HeldSample, feature: Feature, features: int) -> Iterator[Candidate[_Window]]:
    """The two extreme windows of each length. Each length, and each of the statistic's features, has equal weight."""
    sums, unit = _sums_of(sample, feature)
    steps = (1 << power for power in range(sample.size.bit_length()))
    shapes = [(count * step, step) for step in steps for count in _STEPS_IN_A_WINDOW]
    shapes = [(width, step) for width, step in shapes if width <= 0.6 * (len(sums) - 1)]
    for width, step in shapes:
        windows = -(-(len(sums) - 1 - width) // step) + 1
        for start in _extreme_windows(sums, width, step):
            total, size = float(sums[start + width] - sums[start]), width * unit
            log_tail = _search.log_tail_of_subset(sample, feature, total, size)
            log_bound = log_tail + math.log(2 * windows * len(shapes) * features)
            yield Candidate(
                log_bound, _search.subset_z(sample, total, size), _Window(feature, start * unit, start * unit + size)
            )


def _with_best_edges(sample: HeldSample, window: _Window) -> _Window:
    """Move each edge of the window to where its z-score is largest, to say more exactly where the fault is."""
    sums, unit = _sums_of(sample, window.feature)
    edges, count = [window.start // unit, window.stop // unit], len(sums) - 1
    sign = np.sign(sums[edges[1]] - sums[edges[0]])
    for side in (0, 1, 0, 1):
        reach = edges[1] - edges[0]
        tried = np.arange(max(edges[side] - reach, 0), min(edges[side] + reach, count) + 1)
        starts, stops = (tried, edges[1]) if side == 0 else (edges[0], tried)
        sizes = stops - starts
        z = sign * (sums[stops] - sums[starts]) / np.sqrt(np.maximum(sizes * (count - sizes), 1))
        edges[side] = int(tried[np.where((sizes > 1) & (sizes < count), z, -np.inf).argmax()])
    return _Window(window.feature, edges[0] * unit, sample.size if edges[1] == count else edges[1] * unit)


def _explain(sample: HeldSample, worst: Candidate[_Window]) -> Explanation:
    feature, start, stop = _with_best_edges(sample, worst.place)
    finding = _search.contrast_in_words(sample, feature, slice(start, stop), _search.stretch_in_words(start, stop))
    block = max((stop - start) // 8, 4)
    first, last = max(start - 24 * block, 0), min(stop + 24 * block, sample.size)
    blocks = [slice(*pair) for pair in itertools.pairwise(range(first, last + 1, block))]
    middles = [(part.start + 1 + part.stop) / 2 for part in blocks]
    heights = _search.rounded([_search.summary(sample, feature, part) for part in blocks])
    measure, usual = _search.measure_in_words(sample, feature), _search.summary(sample, feature, slice(None))
    title = f"The {measure} in blocks of {block:,} values"
    plot = Plot(title, "position in the sequence", measure, middles, heights, "line", usual, marked=(start + 1, stop))
    return {"finding": finding, "first": start + 1, "last": stop}, plot


def _neighbours(sample: HeldSample) -> list[Statistic]:
    """Scan the products of the scores in disjoint pairs of successive values. Such products are independent."""
    products = np.rint(4 * np.outer(sample.level.scores, sample.level.scores)).clip(-31, 31).astype(np.int8)
    try:
        pairs = HeldSample(products[sample.classes[:-1:2], sample.classes[1::2]])
    except NotApplicable:  # Every pair has the same product. Other rows judge whether that is a fault.
        return []

    def explain(worst: Candidate[_Window]) -> Explanation:
        start, stop = (2 * edge for edge in _with_best_edges(pairs, worst.place)[1:])
        scores = sample.level.scores[sample.classes[start:stop]]
        correlation = float(scores[1:] @ scores[:-1]) / max(float(scores @ scores), 1e-300)
        finding = f"in {_search.stretch_in_words(start, stop)}, successive values have correlation {correlation:#.2g}"
        return {"finding": finding, "first": start + 1, "last": stop}, _search.plot_of_stretch(sample, start, stop)

    return _search.worst_of("neighbours", _worst_windows(pairs, pairs.level, 1), explain)


class Scan(SampleCheck):
    """Is every stretch of the sample, long or short, like the rest?

    Windows of every length from 8 values to over half the sample slide along it, which shows a drift, a step or one bad
    stretch. `level` is the z-score of the window whose normal scores have the most extreme sum, and `spread` is the
    same for their squares. `counts` is the same for the count of each single value or, where there are more than 16, of
    each eighth of the distribution. `neighbours` is the same for the products of successive scores, which shows a
    stretch that is correlated. Each p-value is Chernoff's bound, by the sample's own distribution, with Bonferroni's
    allowance for every window.
    """

    name = "scan"
    flaw = "locality"

    def measure(self, sample: HeldSample) -> list[Statistic]:
        groups = {feature.kind: [feature] for feature in sample.moments} | {"counts": sample.counts}
        statistics = []
        for name, features in groups.items():
            windows = (window for feature in features for window in _worst_windows(sample, feature, len(features)))
            statistics += _search.worst_of(name, windows, lambda worst: _explain(sample, worst))
        return statistics + _neighbours(sample)
