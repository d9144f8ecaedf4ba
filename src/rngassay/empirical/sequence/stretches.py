import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rngassay.empirical import Floats, Statistic, kernel
from rngassay.empirical.held_sample import HeldSample, SampleCheck
from rngassay.empirical.sequence._search import Candidate, Explanation, plot_of_stretch, stretch_in_words, worst_of

Symbols = NDArray[np.uint32]
Stretch = tuple[int, int]


@kernel
def _most_surprising_run(symbols: Symbols, surprisals: Floats) -> Stretch:
    """The start and stop of the run of equal symbols that is least likely, given its first symbol."""
    best, best_stop, best_repeats, repeats = -1.0, 1, 0, 0
    for i in range(1, len(symbols)):
        repeats = repeats + 1 if symbols[i] == symbols[i - 1] else 0
        if repeats * surprisals[symbols[i]] > best:
            best, best_stop, best_repeats = repeats * surprisals[symbols[i]], i + 1, repeats
    return best_stop - best_repeats - 1, best_stop


@kernel
def _longest_ordered_run(symbols: Symbols, direction: int) -> Stretch:
    """The start and stop of the longest run that never falls (`direction` 1) or never rises (-1)."""
    best, best_stop, length = 1, 1, 1
    for i in range(1, len(symbols)):
        # A product, because a branch here would be mispredicted half the time.
        length = length * int(direction * (np.int64(symbols[i]) - np.int64(symbols[i - 1])) >= 0) + 1
        if length > best:
            best, best_stop = length, i + 1
    return best_stop - best, best_stop


@kernel
def _longest_equal_run(values: NDArray[Any]) -> Stretch:
    best, best_stop, length = 1, 1, 1
    for i in range(1, len(values)):
        length = length + 1 if values[i] == values[i - 1] else 1
        if length > best:
            best, best_stop = length, i + 1
    return best_stop - best, best_stop


def _stuck_runs(sample: HeldSample) -> Iterator[Candidate[Stretch]]:
    """The least likely run of equal symbols, and the longest run of values that are exactly equal."""
    start, stop = _most_surprising_run(sample.symbols, sample.surprisals)
    surprisal = (stop - start - 1) * sample.surprisals[sample.symbols[start]]
    yield Candidate(math.log(2 * sample.size) - surprisal, stop - start, (start, stop))
    bits = sample.values.view(f"u{sample.values.itemsize}")  # Compared as bits, NaN equals itself.
    start, stop = _longest_equal_run(bits)
    if stop - start > 1:
        # In a random order, this is the probability that so many more of the same value follow a given one.
        total, later = int(np.count_nonzero(bits == bits[start])), np.arange(1, stop - start)
        log_probability = float(np.log((total - later) / (sample.size - later)).sum())
        yield Candidate(math.log(2 * sample.size) + log_probability, stop - start, (start, stop))


def _log_ordered(sample: HeldSample, length: int) -> float:
    """A bound on the log probability that `length` values are in order.

    That probability is the coefficient of t^length in the product of 1 / (1 - t f) over the symbols' shares f. So it
    is at most the product divided by t^length, for any t at which the product converges.
    """
    counts, symbols = np.unique(sample.symbol_counts, return_counts=True)
    relative, low, high = counts / counts[-1], 0.0, 1.0
    for _ in range(50):
        scale = (low + high) / 2
        low, high = (scale, high) if symbols @ (scale * relative / (1 - scale * relative)) < length else (low, scale)
    return float(-(symbols @ np.log1p(-low * relative)) - length * math.log(low * sample.size / counts[-1]))


def _explain(sample: HeldSample, start: int, stop: int, fault: str) -> Explanation:
    finding = f"{stretch_in_words(start, stop)} {fault}"
    return {"finding": finding, "first": start + 1, "last": stop}, plot_of_stretch(sample, start, stop)


def _explain_stuck(sample: HeldSample, worst: Candidate[Stretch]) -> Explanation:
    values = sample.values[slice(*worst.place)]
    low, high = sample.written(values.min()), sample.written(values.max())
    return _explain(sample, *worst.place, f"are all {low}" if low == high else f"all lie between {low} and {high}")


def _explain_sorted(sample: HeldSample, worst: Candidate[Stretch]) -> Explanation:
    start, stop = worst.place
    order = "rising" if sample.symbols[start] <= sample.symbols[stop - 1] else "falling"
    return _explain(sample, start, stop, f"are sorted in {order} order")


class Stretches(SampleCheck):
    """Is the sample free of stretches that are stuck or sorted?

    `stuck` is the length of the least likely run of equal values, and `sorted` is the length of the longest run that
    never falls or never rises. Values that are not small integers count as equal if they lie in the same one of 2,048
    quantiles, and a run of exactly equal values is judged apart. Each p-value is a bound: the probability of such a run
    by the sample's own distribution, times the number of places where it could start.
    """

    specificity = 2
    name = "stretches"
    flaw = "locality"

    def measure(self, sample: HeldSample) -> list[Statistic]:
        ordered = []
        for direction in (1, -1):
            start, stop = _longest_ordered_run(sample.symbols, direction)
            log_bound = math.log(2 * sample.size) + _log_ordered(sample, stop - start)
            ordered.append(Candidate(log_bound, stop - start, (start, stop)))
        return [
            *worst_of("stuck", _stuck_runs(sample), lambda worst: _explain_stuck(sample, worst)),
            *worst_of("sorted", ordered, lambda worst: _explain_sorted(sample, worst)),
        ]
