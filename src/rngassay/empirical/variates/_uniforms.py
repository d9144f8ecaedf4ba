"""What the tests of transformed variates share. They read uniform words, so they also run on any generator."""

import functools
from abc import abstractmethod

import numpy as np
from scipy import special

from rngassay.core.jit import Counts, Floats, Words
from rngassay.empirical.base import Test
from rngassay.empirical.variates._counts import equal_cells, exact_chi_square
from rngassay.stats.laws import Statistic

CLASSES = 256


def uniforms(words: Words) -> Floats:
    """Strictly between 0 and 1."""
    return ((words >> np.uint64(12)).view(np.int64) + 0.5) * 2.0**-52


def normals(words: Words) -> Floats:
    return np.asarray(special.ndtri(uniforms(words)))


def gamma_classes(shape: float, values: Floats) -> Counts:
    """Which of `CLASSES` equally likely classes of the gamma law each value lies in."""
    return np.searchsorted(_gamma_edges(shape), values)


@functools.cache
def _gamma_edges(shape: float) -> Floats:
    return np.asarray(special.gammaincinv(shape, np.arange(1, CLASSES) / CLASSES))


class EqualClasses(Test[Counts]):
    """Each group of words falls into one of some equally likely classes, once for each statistic."""

    @abstractmethod
    def axes(self) -> dict[str, str]:
        """What the classes of each statistic are, by its name."""

    @abstractmethod
    def classify(self, words: Words) -> list[Counts]:
        """For each statistic, the class of each group."""

    def class_count(self) -> int:
        return CLASSES

    def start(self) -> Counts:
        return np.zeros((len(self.axes()), self.class_count()), np.int64)

    def update(self, counts: Counts, words: Words) -> None:
        for row, classes in zip(counts, self.classify(words), strict=True):
            row += np.bincount(classes, minlength=len(row))

    def finish(self, counts: Counts, words_used: int) -> list[Statistic]:
        cells = equal_cells(self.class_count())
        named = zip(self.axes().items(), counts, strict=True)
        return [exact_chi_square(name, row, cells, str, axis) for (name, axis), row in named]
