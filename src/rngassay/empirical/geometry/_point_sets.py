"""The base class of the tests that examine a whole set of points at once."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, Test, Words

Measure = TypeVar("Measure")


@dataclass
class Sets(Generic[Measure]):
    """The state of a `PointSetTest`: the words of the current set, and the result of `measure` for each earlier set."""

    words: Words
    filled: int = 0
    measures: list[Measure] = field(default_factory=list)


class PointSetTest(Test[Sets[Measure]], Generic[Measure]):
    """A test that measures each of several sets of points, and judges the measures together."""

    n: Count = Field(100_000, ge=100, le=1 << 26)
    """The number of points in a set."""
    dimension: Count = Field(2, le=16)
    """The number of coordinates of a point. Each coordinate is one word."""
    sets: Count = Field(1, le=10_000)
    """The number of independent sets of points."""

    @abstractmethod
    def measure(self, points: Words) -> Measure:
        """Reduce one set of points to the quantity that the test judges. `points` has a row for each point."""

    def appetite(self) -> Appetite:
        return Appetite(self.sets * self.n * self.dimension, memory=self.n * (16 * self.dimension + 64))

    def start(self) -> Sets[Measure]:
        return Sets(np.empty(self.n * self.dimension, np.uint64))

    def update(self, state: Sets[Measure], words: Words) -> None:
        while len(words):
            taken = min(len(words), len(state.words) - state.filled)
            state.words[state.filled : state.filled + taken] = words[:taken]
            state.filled = (state.filled + taken) % len(state.words)
            words = words[taken:]
            if not state.filled:
                state.measures.append(self.measure(state.words.reshape(self.n, self.dimension)))
