import math
from functools import cached_property, reduce
from typing import Any

import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, Counts, Floats, Statistic, Words, kernel, popcount, require_enough, u64
from rngassay.empirical.bits._strings import BitTest
from rngassay.empirical.bits._weights import weight_pmf
from rngassay.empirical.structure._comparisons import worst_normal
from rngassay.stats.findings import explained, worst_count
from rngassay.stats.pearson import counted_chi_square

_MIN_EXPECTED = 20
_MIN_SAMPLES = 2**14


@kernel
def _count_patterns(words: Words, bits: int, group: int, light: int, length: int, counts: Counts) -> None:
    unused, heavy = u64(64 - bits), bits * group - light
    classes = np.empty(len(words) // group, np.uint8)
    if group == 1:
        for k in range(len(words)):
            weight = np.int64(popcount(words[k] >> unused))
            classes[k] = (weight > light) + (weight >= heavy)
    else:
        for k in range(len(classes)):
            weight, part = np.int64(0), words[k * group :]
            for j in range(group):
                weight += np.int64(popcount(part[j] >> unused))
            classes[k] = (weight > light) + (weight >= heavy)
    cells = np.zeros(len(classes) - length + 1, np.uint32)
    for place in range(length):
        later = classes[place:]
        for k in range(len(cells)):
            cells[k] = cells[k] * np.uint32(3) + later[k]
    for cell in cells:
        counts[cell] += 1


class WeightPatterns(BitTest[Counts]):
    """Do the Hamming weights of nearby words depend on each other?

    Classes each word, or group of words, as light, middling or heavy by its number of ones, and counts the overlapping
    patterns of `length` classes. The counts are transformed into uncorrelated standard normal contrasts. At each place
    of the pattern a contrast ignores the class (.), compares heavy with light (w), or compares both with middling (e);
    the last place is never ignored. `worst pattern` is the largest contrast, under the law of the worst of that many
    independent normal scores. `chi2` is the sum of their squares, which is chi-square with 2 × 3^(length-1) degrees of
    freedom.
    """

    name = "weight_patterns"
    flaw = "hamming"
    references = ("blackman2022",)
    examples = ({"n": 20_000, "length": 4}, {"n": 20_000, "length": 2, "group": 2})

    length: Count = Field(8, le=15)
    """The number of successive weights in a pattern."""
    group: Count = Field(1, le=2**14)
    """The number of successive words whose ones are counted together as one weight."""

    def check_parameters(self) -> None:
        if self.bits * self.group < 2:
            raise ValueError("three classes of weight need bits * group of 2 or more")
        if self.n is not None and self.n < self._needed:
            raise ValueError(f"n must be at least {self._needed:,} for patterns of this length")

    @cached_property
    def _light(self) -> tuple[int, float]:
        """The greatest weight that counts as light, and the probability of that class, which is near 1/3."""
        below = np.cumsum(weight_pmf(self.bits * self.group))[: self.bits * self.group // 2]
        weight = int(np.abs(below - 0.32).argmin())
        return weight, float(below[weight])

    @property
    def _needed(self) -> int:
        rarest = min(self._light[1], 1 - 2 * self._light[1])
        return max(math.ceil(_MIN_EXPECTED / rarest**self.length), _MIN_SAMPLES)

    def appetite(self) -> Appetite:
        overlap = (self.length - 1) * self.group
        return Appetite(self.n and self.n * self.group + overlap, self.group, overlap, memory=40 * 3**self.length)

    def start(self) -> Counts:
        return np.zeros(3**self.length, np.int64)

    def update(self, counts: Counts, words: Words) -> None:
        _count_patterns(words, self.bits, self.group, self._light[0], self.length, counts)

    def _contrasts(self, counts: Counts) -> Floats:
        outer = 2 * self._light[1]
        slope, edge = 1 / math.sqrt(outer), math.sqrt((1 - outer) / outer)
        sums = counts.astype(np.float64)
        for _ in range(self.length):  # Each pass transforms the first place of the pattern, and moves it to the end.
            light, middling, heavy = sums.reshape(3, -1)
            resolved = light + middling + heavy, (heavy - light) * slope, (light + heavy) * edge - middling / edge
            sums = np.stack(resolved, axis=1)
        return sums[:, 1:] / math.sqrt(counts.sum())

    def _finding(self, counts: Counts, pattern: str) -> str:
        """Name the most unusual combination of classes at the places that the contrast `pattern` does not ignore."""
        pattern = pattern.rjust(self.length, ".")
        places = [place for place, letter in enumerate(pattern) if letter != "."]
        ignored = tuple(place for place in range(self.length) if place not in places)
        observed = counts.reshape([3] * self.length).sum(axis=ignored).ravel()
        light, outer = self._light
        shares = reduce(np.kron, [np.array([outer, 1 - 2 * outer, outer])] * len(places))
        heavy = self.bits * self.group - light
        classes = f"≤ {light}", f"{light + 1}–{heavy - 1}", f"≥ {heavy}"
        where = ", ".join(f"k-{self.length - 1 - place}".removesuffix("-0") for place in places)
        unit = "word" if self.group == 1 else f"{self.group}-word group"

        def name(cell: int) -> str:
            weights = ", ".join(classes[index] for index in np.unravel_index(cell, [3] * len(places)))
            return f"a count of ones of {weights} in {unit} {where}"

        return worst_count(observed, shares * counts.sum(), name)

    def finish(self, counts: Counts, words_used: int) -> list[Statistic]:
        samples = int(counts.sum())
        require_enough(samples, self._needed, "samples")
        z = self._contrasts(counts)

        def describe(earlier: Counts, last: Counts) -> dict[str, Any]:
            digits = np.base_repr(3 * int(earlier[0]) + int(last[0]) + 1, 3)
            lags = [place * self.group for place, digit in enumerate(reversed(digits)) if place and digit != "0"]
            return {"lags": lags, "pattern": digits.translate(str.maketrans("012", ".we"))}

        value, mean = float(np.square(z).sum()), samples / len(counts)
        log_atom = -z.size / 2 * math.log(math.pi * mean / 2) - value / 2
        worst = worst_normal("worst pattern", z, describe, kurtosis=8 * 2**self.length / samples)
        chi2 = counted_chi_square("chi2", value, z.size, mean, log_atom)
        return [explained(each, lambda: self._finding(counts, worst.details["pattern"])) for each in (worst, chi2)]
