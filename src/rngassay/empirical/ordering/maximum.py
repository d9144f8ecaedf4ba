import numpy as np
from pydantic import Field

from rngassay.core.vectors import LANES, gather, maximum, splat, store
from rngassay.empirical import Appetite, Count, Counts, Floats, Statistic, Test, Words, chi_square, kernel, u64
from rngassay.empirical.base import AsTestU01
from rngassay.empirical.counting._sorting import USUAL_POINTS
from rngassay.empirical.moments._sums import Sample, uniform
from rngassay.stats.uniformity import as_probability

_BATCH = 256


@kernel
def _take_maxima(words: Words, group: int, counts: Counts, out: Floats) -> int:
    """Raise the maximum of each group to the power `group`, which makes it uniform, and count it in its class.

    The powers are also stored in `out` until it is full. Returns the number stored.
    """
    groups, kept = len(words) // group, 0
    largest, base, power = np.zeros(_BATCH, np.uint64), np.empty(_BATCH), np.empty(_BATCH)
    for first in range(0, groups, _BATCH):
        size = min(groups - first, _BATCH)
        for i in range(0, size - LANES + 1, LANES):
            most = splat(u64(0))
            for j in range(group):
                most = maximum(most, gather(words, (first + i) * group + j, group))
            store(largest, i, most)
        for i in range(size - size % LANES, size):
            largest[i] = 0
            for j in range(group):
                largest[i] = max(largest[i], words[(first + i) * group + j])
        for i in range(size):
            base[i], power[i] = uniform(largest[i]), 1.0
        exponent = group
        while exponent:
            for i in range(size):
                power[i] *= base[i] if exponent & 1 else 1.0
                base[i] *= base[i]
            exponent >>= 1
        for i in range(size):
            counts[u64(np.int64(power[i] * len(counts)))] += 1
        stored = out[kept : kept + size]
        for i in range(len(stored)):
            stored[i] = power[i]
        kept += len(stored)
    return kept


class Maximum(Test[tuple[Counts, Sample]]):
    """Is the largest of a few values as large as it should be?

    The maximum of a group of t uniforms, raised to the power t, is uniform. `chi2` is Pearson's chi-square of these
    powers in equal classes. `ad` is their Anderson-Darling A², compared with its law for a sample of that size; with
    `n` unset it uses only the first 2^24 groups.
    """

    name = "maximum"
    references = ("knuth1997",)
    examples = ({"n": 2000, "classes": 20},)

    group: Count = Field(5, ge=2, le=1024)
    """The number of values in a group."""
    classes: Count = Field(100, ge=2, le=1 << 24)
    """The number of classes for `chi2`. Neighbours are pooled until each has an expected count of at least 10."""
    as_testu01: AsTestU01 = False
    """Give the upper tail of A² as the value of `ad`, as TestU01 does. A bad fit then has p near 1."""

    def appetite(self) -> Appetite:
        return self.groups_of(self.group, memory=8 * (self.classes + (self.n or USUAL_POINTS)))

    def start(self) -> tuple[Counts, Sample]:
        return np.zeros(self.classes, np.int64), Sample(np.empty(self.n or USUAL_POINTS))

    def update(self, state: tuple[Counts, Sample], words: Words) -> None:
        counts, sample = state
        sample.count += _take_maxima(words, self.group, counts, sample.free)

    def finish(self, state: tuple[Counts, Sample], words_used: int) -> list[Statistic]:
        counts, sample = state
        chi2 = chi_square(counts, axis="class of the maximum")
        (fit,) = sample.fit(distances=False)
        return [chi2, as_probability(fit) if self.as_testu01 else fit]
