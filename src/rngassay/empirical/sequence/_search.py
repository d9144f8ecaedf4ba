"""What the searches over lags, windows and positions share: their bounds, and the words for what they find."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from rngassay.core.text import came_up
from rngassay.empirical import Floats, Statistic, UpperBound
from rngassay.empirical.held_sample import Feature, HeldSample
from rngassay.stats.findings import LOG_NOTABLE
from rngassay.stats.plots import Plot
from rngassay.stats.score_sums import log_tail_of_sum

#: Means and standard deviations in a finding are taken over about this many values at most.
_MOST_SUMMARISED = 1 << 20
MOST_POINTS = 240

Place = TypeVar("Place")
#: Some positions in a sample.
Selection = slice | NDArray[np.int64]


@dataclass(frozen=True)
class Candidate(Generic[Place]):
    """The most extreme comparison of one group, such as the windows of one length."""

    #: Its log tail probability, divided by its weight in Bonferroni's bound. All the weights add up to at most 1.
    log_bound: float
    value: float
    place: Place


Explanation = tuple[dict[str, Any], Plot | None]


def worst_of(
    name: str, candidates: Iterable[Candidate[Place]], explain: Callable[[Candidate[Place]], Explanation]
) -> list[Statistic]:
    """The statistic for the candidate with the smallest bound. The list is empty if there is no candidate."""
    worst = min(candidates, key=lambda candidate: candidate.log_bound, default=None)
    if worst is None:
        return []
    details, plot = explain(worst) if worst.log_bound < LOG_NOTABLE else ({}, None)
    return [UpperBound(worst.log_bound).statistic(name, worst.value, details=details, plot=plot)]


def log_tail_of_subset(sample: HeldSample, feature: Feature, total: float, size: int) -> float:
    """The bound for the sum of a feature's scores at `size` chosen positions, in contrast with all the others."""
    share = size / sample.size
    weights, counts = np.array([1 - share, -share]), np.array([size, sample.size - size])
    return log_tail_of_sum(total, weights, counts, feature.scores, sample.shares)


def subset_z(sample: HeldSample, total: float, size: int) -> float:
    return total / math.sqrt(size * (1 - size / sample.size))


def summary(sample: HeldSample, feature: Feature, chosen: Selection) -> float:
    """What a feature measures, for the chosen values in the user's units: their mean, deviation, or share."""
    step = len(sample.classes[chosen]) // _MOST_SUMMARISED | 1
    if feature.members is not None:
        return float(feature.members[sample.classes[chosen][::step]].mean())
    numbers = sample.numbers(sample.values[chosen][::step]).clip(-1e150, 1e150)
    return float(numbers.mean() if feature.kind == "level" else numbers.std())


def members_in_words(sample: HeldSample, feature: Feature) -> str:
    """The values that a `count` feature counts: `6`, or `a value from 0.32 to 0.67`."""
    assert feature.members is not None
    return sample.values_in_words(feature.members[sample.classes])


def measure_in_words(sample: HeldSample, feature: Feature) -> str:
    if feature.members is not None:
        return f"share of {members_in_words(sample, feature)}"
    return "mean" if feature.kind == "level" else "standard deviation"


def contrast_in_words(sample: HeldSample, feature: Feature, chosen: Selection, where: str) -> str:
    """How the chosen values, which `where` names, differ from the whole sample."""
    if feature.members is not None:
        classes = sample.classes[chosen]
        seen, expected = int(feature.members[classes].sum()), len(classes) * sample.shares[feature.members].sum()
        return f"in {where}, {came_up(members_in_words(sample, feature), seen, len(classes), expected)}"
    own, usual = (summary(sample, feature, part) for part in (chosen, slice(None)))
    digits = next((digits for digits in range(3, 17) if abs(own - usual) >= 10 ** (2 - digits) * abs(usual)), 3)
    measure = measure_in_words(sample, feature)
    return f"in {where} the {measure} is {own:.{digits}g}; in the whole sample it is {usual:.{digits}g}"


def stretch_in_words(start: int, stop: int) -> str:
    """The values `[start:stop]`, counted from 1."""
    return f"values {start + 1:,} to {stop:,}"


def rounded(numbers: Floats | NDArray[Any] | list[float]) -> list[float]:
    """The coordinates of a plot, with enough digits to draw and few enough to store."""
    return [float(f"{number:.9g}") for number in numbers]


def plot_of_stretch(sample: HeldSample, start: int, stop: int) -> Plot:
    """The values in and around a stretch."""
    margin = max(stop - start, 20)
    first, last = max(start - margin, 0), min(stop + margin, sample.size)
    places = np.unique(np.linspace(first, last - 1, MOST_POINTS).astype(np.int64))
    numbers = rounded(sample.numbers(sample.values[places]))
    title = "The values around the fault"
    return Plot(title, "position in the sequence", "value", rounded(places + 1), numbers, marked=(start + 1, stop))
