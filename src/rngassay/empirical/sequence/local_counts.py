import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import special

from rngassay.core.text import came_up
from rngassay.empirical import Floats, Statistic, kernel
from rngassay.empirical.held_sample import HeldSample, SampleCheck
from rngassay.empirical.sequence import _search
from rngassay.empirical.sequence._search import Candidate, Explanation

#: The shortest step between windows, in values. Each longer step is twice the one before.
_FINEST_STEP = 16
_STEPS_IN_A_WINDOW = 4

#: For each step along the sample, the count of each group.
StepCounts = NDArray[np.int32]


@kernel
def _count_steps(classes: NDArray[np.uint8], group_of: NDArray[np.int64], out: StepCounts) -> None:
    for i in range(len(out) * _FINEST_STEP):
        out[i // _FINEST_STEP, group_of[classes[i]]] += 1


@kernel
def _worst_window(counts: StepCounts, expected: Floats) -> tuple[float, int]:
    """The largest log likelihood ratio of a window's counts against `expected`, and that window's first step."""
    best, best_start = 0.0, 0
    window, inverses = np.zeros(len(expected)), 1 / expected
    for step in range(len(counts)):
        pearson = 0.0
        for group in range(len(expected)):
            window[group] += counts[step, group]
            if step >= _STEPS_IN_A_WINDOW:
                window[group] -= counts[step - _STEPS_IN_A_WINDOW, group]
            pearson += (window[group] - expected[group]) ** 2 * inverses[group]
        # Pearson's statistic is at least the log ratio and needs no logarithms, so it rules out most windows quickly.
        if pearson > best and step + 1 >= _STEPS_IN_A_WINDOW:
            log_ratio = 0.0
            for group in range(len(expected)):
                log_ratio += window[group] * math.log(window[group] * inverses[group]) if window[group] else 0.0
            if log_ratio > best:
                best, best_start = log_ratio, step + 1 - _STEPS_IN_A_WINDOW
    return best, best_start


def log_tail_of_ratio(log_ratio: float, groups: int) -> float:
    """Agrawal's bound on the upper tail of a multinomial log likelihood ratio. It holds for a sample of any size."""
    df = groups - 1
    return df * (1 + math.log(log_ratio / df)) - log_ratio if log_ratio > df else 0.0


def _worst_windows(sample: HeldSample, group_of: NDArray[np.int64]) -> Iterator[Candidate[slice]]:
    shares = np.bincount(group_of, sample.shares).astype(np.float64)
    counts, step = np.zeros((sample.size // _FINEST_STEP, len(shares)), np.int32), _FINEST_STEP
    _count_steps(sample.classes, group_of, counts)
    lengths = (len(counts) // (2 * _STEPS_IN_A_WINDOW)).bit_length()
    for _ in range(lengths):
        log_ratio, start = _worst_window(counts, shares * step * _STEPS_IN_A_WINDOW)
        log_bound = log_tail_of_ratio(log_ratio, len(shares)) + math.log(len(counts) * lengths)
        yield Candidate(log_bound, 2 * log_ratio, slice(start * step, (start + _STEPS_IN_A_WINDOW) * step))
        counts, step = counts[:-1:2] + counts[1::2], 2 * step


class LocalCounts(SampleCheck):
    """Does every stretch of the sample have the same mixture of values as the whole?

    Windows of 64, 128, 256, ... values slide along the sample. In each, every value is counted or, where there are
    more than 16, every eighth of the distribution. `counts` is the largest likelihood-ratio statistic G of a window
    against the whole sample. It shows a stretch that lacks several values at once, which `scan` can miss. Its p-value
    is Agrawal's bound, with Bonferroni's allowance for every window.
    """

    name = "local_counts"
    flaw = "locality"

    def measure(self, sample: HeldSample) -> list[Statistic]:
        group_of = sample.group_of_class
        shares = np.bincount(group_of, sample.shares)

        def explain(worst: Candidate[slice]) -> Explanation:
            start, stop = worst.place.start, worst.place.stop
            counts = np.bincount(group_of[sample.classes[worst.place]], minlength=len(shares))
            # Name all the single values that are too rare, or else the one range of values that fits worst.
            chosen = counts < shares * (stop - start)
            if not sample.symbols_are_values or len(shares) < len(sample.shares):
                chosen = np.arange(len(shares)) == special.kl_div(counts, shares * (stop - start)).argmax()
            named = [sample.values_in_words((group_of == group)[sample.classes]) for group in np.flatnonzero(chosen)]
            counted = came_up(
                " or ".join(named), int(counts[chosen].sum()), stop - start, shares[chosen].sum() * (stop - start)
            )
            details = {
                "finding": f"in {_search.stretch_in_words(start, stop)}, {counted}",
                "first": start + 1,
                "last": stop,
            }
            return details, _search.plot_of_stretch(sample, start, stop)

        return _search.worst_of("counts", _worst_windows(sample, group_of), explain)
