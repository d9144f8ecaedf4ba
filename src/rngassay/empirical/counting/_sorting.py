"""What the tests that sort their whole sample share."""

from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rngassay.core.jit import Words, kernel
from rngassay.empirical.base import Appetite, Test
from rngassay.empirical.counting._cells import Cells
from rngassay.empirical.moments._sums import Sample

#: With `n` unset, a test that holds its sample stops at this many points.
USUAL_POINTS = 1 << 24


@kernel
def _equal_neighbours(keys: Cells) -> int:
    count, later = 0, keys[1:]
    for i in range(len(later)):
        count += later[i] == keys[i]
    return count


def count_repeats(keys: Cells) -> int:
    """The number of keys less the number of distinct keys. It reorders them."""
    keys.sort()
    return _equal_neighbours(keys)


class SortingTest(Test[Sample]):
    """A test that keeps one key for each of `n` points. With `n` unset it stops where its law or its memory must."""

    @property
    @abstractmethod
    def most_points(self) -> int:
        """The most points for which the null law holds."""

    @property
    @abstractmethod
    def key_type(self) -> type[np.generic]: ...

    @property
    @abstractmethod
    def steps(self) -> tuple[int, int]:
        """The fresh words in a point, and the words that it shares with the one before."""

    @abstractmethod
    def write_keys(self, words: Words, out: NDArray[Any]) -> int:
        """Write a key for each point, as far as `out` has room. Returns how many were written."""

    @property
    def points(self) -> int:
        return self.n or min(self.most_points, USUAL_POINTS)

    def appetite(self) -> Appetite:
        unit, overlap = self.steps
        memory = 2 * self.points * np.dtype(self.key_type).itemsize
        return Appetite(self.n and self.n * unit, unit, overlap, cyclic=overlap > 0, memory=memory)

    def start(self) -> Sample:
        return Sample(np.empty(self.points, self.key_type))

    def update(self, sample: Sample, words: Words) -> int | None:
        written = self.write_keys(words, sample.free)
        sample.count += written
        unit, overlap = self.steps
        return written * unit + overlap if self.n is None and not len(sample.free) else None
