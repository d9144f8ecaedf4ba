"""Shared code for the tests of variates that were transformed to uniform words. They also run on any generator."""

import functools
from abc import abstractmethod

import numpy as np
from scipy import special

from rngassay.empirical import Counts, Floats, Statistic, Test, Words
from rngassay.empirical.variates._counts import equal_cells, exact_chi_square

CLASSES = 256


def uniforms(words: Words) -> Floats:
    """The words as uniforms that are strictly between 0 and 1."""
    return ((words >> np.uint64(12)).view(np.int64) + 0.5) * 2.0**-52


def normals(words: Words) -> Floats:
    return np.asarray(special.ndtri(uniforms(words)))


def gamma_classes(shape: float, values: Floats) -> Counts:
    """Which of `CLASSES` equally likely classes of the gamma law each value lies in."""
    return np.searchsorted(_gamma_edges(shape), values)


def gamma_stretch(shape: float, first: int, last: int, scale: float = 1.0) -> str:
    """Word the values in the `gamma_classes` from `first` to `last` - 1, multiplied by `scale`."""
    edges = np.r_[0, _gamma_edges(shape)] * scale
    return f"above {edges[first]:.3g}" if last == CLASSES else f"from {edges[first]:.3g} to {edges[last]:.3g}"


@functools.cache
def _gamma_edges(shape: float) -> Floats:
    return np.asarray(special.gammaincinv(shape, np.arange(1, CLASSES) / CLASSES))


class EqualClasses(Test[Counts]):
    """A test that assigns each group of words to one of several equally likely classes, once for each statistic."""

    @abstractmethod
    def axes(self) -> dict[str, str]:
        """The name of each statistic, mapped to a description of its classes for the chart's axis."""

    @abstractmethod
    def classify(self, words: Words) -> list[Counts]:
        """For each statistic, the class of each group."""

    @abstractmethod
    def describe(self, name: str, first: int, last: int) -> str:
        """Word the groups in the classes `first` to `last` - 1 of a statistic, as in "pairs lie in ..."."""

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
        return [
            exact_chi_square(name, row, cells, str, axis, describe=functools.partial(self.describe, name))
            for (name, axis), row in named
        ]
