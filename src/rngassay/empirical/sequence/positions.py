import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rngassay.empirical import Counts, Floats, Statistic, kernel, u64
from rngassay.empirical.held_sample import Feature, HeldSample, SampleCheck
from rngassay.empirical.sequence import _search
from rngassay.empirical.sequence._search import Candidate, Explanation
from rngassay.stats.plots import Plot
from rngassay.stats.score_sums import log_tail_of_sum

#: Groups of these lengths are always tried. One count modulo `_CYCLE` serves all of them.
_USUAL_LENGTHS = (2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 16)
_CYCLE = 5040
_FEWEST_GROUPS = 8
_LONGEST_GROUP = 1 << 16
#: Columns are compared in pairs only in a table of up to this many, and in as many rows as take this many products.
_MOST_PAIRED = 512
_MOST_PRODUCTS = 1 << 33


class _Grouping(NamedTuple):
    """Groups of `length` values. With `within`, the groups start again in each row or batch of that many values."""

    length: int
    within: int | None = None

    def members(self, position: int, size: int) -> _search.Selection:
        """The values at this position of each group, in a sample of this size."""
        if self.within is None:
            return slice(position, None, self.length)
        places = np.add.outer(np.arange(0, size, self.within), np.arange(position, self.within, self.length))
        return np.asarray(places[places < size])


class _Position(NamedTuple):
    feature: Feature
    grouping: _Grouping
    position: int


class _Pair(NamedTuple):
    """Two columns of the same row, or a column with itself one row later."""

    length: int
    first: int
    second: int


@kernel
def _count_by_position(classes: NDArray[np.uint8], table: Counts) -> None:
    for start in range(0, len(classes), len(table)):
        group = classes[start : start + len(table)]
        for position in range(len(group)):
            table[u64(position), group[u64(position)]] += 1


def _table(sample: HeldSample, length: int) -> Counts:
    """The count of each class at each position of the groups of this length."""
    table = np.zeros((length, len(sample.shares)), np.int64)
    _count_by_position(sample.classes, table)
    return table


def _folded(table: Counts, length: int) -> Counts:
    """Add up the positions of a table that are equal modulo `length`."""
    return np.array([table[position::length].sum(axis=0) for position in range(length)])


def _tables(sample: HeldSample, declared: list[int], longest: int) -> dict[_Grouping, Counts]:
    tables = {_Grouping(length): _table(sample, length) for length in declared}
    cycle = _table(sample, _CYCLE)
    for length in (length for length in _USUAL_LENGTHS if length <= longest):
        tables.setdefault(_Grouping(length), _folded(cycle, length))
        for within in declared:
            if within % length and within >= _FEWEST_GROUPS * length:
                tables[_Grouping(length, within)] = _folded(tables[_Grouping(within)], length)
    return tables


def _worst_positions(
    sample: HeldSample, grouping: _Grouping, table: Counts, features: list[Feature], lengths: int
) -> Iterator[Candidate[_Position]]:
    sizes = table.sum(axis=1)
    for feature in features:
        totals = table @ feature.scores
        for index in (int(totals.argmin()), int(totals.argmax())):
            total, size = float(totals[index]), int(sizes[index])
            log_tail = _search.log_tail_of_subset(sample, feature, total, size)
            log_bound = log_tail + math.log(2 * len(table) * len(features) * lengths)
            yield Candidate(log_bound, _search.subset_z(sample, total, size), _Position(feature, grouping, index))


def _worst_pairs(sample: HeldSample, length: int, lengths: int) -> Iterator[Candidate[_Pair]]:
    rows = min(sample.size // length, _MOST_PRODUCTS // length**2)
    scores = sample.scores(sample.level)[: rows * length].reshape(rows, length)
    sums: Floats = np.zeros((length, length))
    for start in range(0, rows, 4096):  # Sums in single precision are accurate only over a limited number of rows.
        sums += scores[start : start + 4096].T @ scores[start : start + 4096]
    np.fill_diagonal(sums, np.einsum("ij,ij->j", scores[1:], scores[:-1], dtype=np.float64))
    log_comparisons = math.log(length * (length + 1) * lengths)
    for flat in (int(sums.argmin()), int(sums.argmax())):
        first, second = sorted(divmod(flat, length))
        weights = np.bincount(sample.classes[first : rows * length : length], minlength=len(sample.shares))
        total, level = float(sums[first, second]), sample.level.scores
        log_tail = log_tail_of_sum(total, level, weights.astype(np.float64), level, sample.shares)
        yield Candidate(log_tail + log_comparisons, total / rows, _Pair(length, first, second))


def _evenness_of_totals(sample: HeldSample, length: int, lengths: int) -> Candidate[int]:
    """Maurer's bound on how little the totals of the groups vary. It holds for any sum of non-negative terms."""
    groups = sample.size // length
    totals = sample.scores(sample.level)[: groups * length].reshape(groups, length).sum(axis=1, dtype=np.float64)
    variance = float(totals @ totals) / (length * (groups - 1))
    kurtosis = 3 + (float(sample.level.scores**4 @ sample.shares) - 3) / length
    log_tail = -(groups - 1) * max(1 - variance, 0) ** 2 / (2 * kurtosis)
    return Candidate(log_tail + math.log(lengths), variance, length)


def _explain_totals(sample: HeldSample, worst: Candidate[int]) -> Explanation:
    group = f"{sample.layouts[worst.place]} of {worst.place:,}"
    finding = f"the mean of each {group} varies only {math.sqrt(worst.value):.2g} times as much as it should"
    return {"finding": finding, "length": worst.place}, None


def _explain_position(sample: HeldSample, worst: Candidate[_Position]) -> Explanation:
    feature, grouping, index = worst.place
    length, noun = grouping.length, sample.layouts.get(grouping.length, "group")
    if noun == "row":
        where, x_axis = f"column {index + 1:,} of {length:,}", "column"
    else:
        where, x_axis = f"position {index + 1:,} of each {noun} of {length:,}", f"position in each {noun} of {length:,}"
    if grouping.within:
        where += f" within a {sample.layouts[grouping.within]}"
    finding = _search.contrast_in_words(sample, feature, grouping.members(index, sample.size), where)
    shown = range(max(index - 50, 0), min(max(index + 50, 100), length))
    heights = _search.rounded([_search.summary(sample, feature, grouping.members(at, sample.size)) for at in shown])
    measure, usual = _search.measure_in_words(sample, feature), _search.summary(sample, feature, slice(None))
    places, title = [at + 1.0 for at in shown], f"The {measure} at each position"
    plot = Plot(title, x_axis, measure, places, heights, "points", usual, marked=(index + 1, index + 1))
    return {"finding": finding, "position": index + 1, "length": length}, plot


def _explain_pair(sample: HeldSample, worst: Candidate[_Pair]) -> Explanation:
    length, first, second = worst.place
    noun = "column" if sample.layouts[length] == "row" else "position"
    names = (
        f"{noun} {first + 1}",
        f"{noun} {second + 1}" if second != first else f"the next value in {noun} {first + 1}",
    )
    later = sample.values[second if second != first else first + length :: length][: _search.MOST_POINTS]
    earlier = sample.values[first::length][: len(later)]
    x, y = (_search.rounded(sample.numbers(values)) for values in (earlier, later))
    finding = f"{names[0]} and {names[1]} have correlation {min(max(worst.value, -1), 1):#.2g}"
    return {"finding": finding, "columns": [first + 1, second + 1]}, Plot("The first rows", *names, x, y)


class Positions(SampleCheck):
    """Are the values alike in every column of a table, and at every position of a batch?

    The values are cut into the rows of a table or the batches of a function, and also into groups of 2 to 10, 12 and
    16, counted from the start of the sample and from the start of each row or batch. `position` is the z-score of the
    position that differs most from the whole: in its level, its spread, or the count of one value or one eighth of the
    distribution. For a table of up to 512 columns, `columns` is the strongest correlation between two of them, or
    between successive values in one. `totals` is the variance of the totals of the rows or batches, relative to that of
    independent values; it fails if they are too alike, as when each batch has been centred. Each p-value is a bound of
    Chernoff's kind, by the sample's own distribution, with Bonferroni's allowance for every comparison.
    """

    name = "positions"
    flaw = "locality"
    specificity = 1
    batch = 4096  # Small batches give many values at each position.

    def measure(self, sample: HeldSample) -> list[Statistic]:
        longest = min(sample.size // _FEWEST_GROUPS, _LONGEST_GROUP)
        declared = [length for length in sample.layouts if 2 <= length <= longest]
        tables, features = _tables(sample, declared, longest), [*sample.moments, *sample.counts]
        positions = (each for pair in tables.items() for each in _worst_positions(sample, *pair, features, len(tables)))
        paired = [length for length in declared if length <= _MOST_PAIRED]
        pairs = (each for length in paired for each in _worst_pairs(sample, length, len(paired)))
        totals = (_evenness_of_totals(sample, length, len(declared)) for length in declared)
        return [
            *_search.worst_of("position", positions, lambda worst: _explain_position(sample, worst)),
            *_search.worst_of("columns", pairs, lambda worst: _explain_pair(sample, worst)),
            *_search.worst_of("totals", totals, lambda worst: _explain_totals(sample, worst)),
        ]
