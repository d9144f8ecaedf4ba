"""Tests that search some words for a relation, and then test that one relation on fresh words."""

from abc import abstractmethod
from typing import Any

import numpy as np
from pydantic import Field

from rngassay.core.text import amount
from rngassay.empirical import Appetite, ChiSquare, Count, Statistic, Test, Words
from rngassay.stats.findings import explained


def phases(fractions: Words) -> Any:
    """The points exp(2πi u) of the unit circle, where u is each word read as a fraction of 2^64."""
    return np.exp(fractions * (2j * np.pi / 2**64))


class RelationTest(Test[list[Statistic]]):
    """A test that searches some words for a relation, and then tests that relation on fresh words.

    The search never sees the fresh words, so the p-value needs no correction for it.

    Each value of the relation depends on one word that no earlier value used. For a sound source the values u are
    therefore independent and uniform. With the Weyl sum S = Σ exp(2πi u), 2|S|²/n is Rayleigh's statistic. Its upper
    tail is lighter than that of its limit, the chi-square with 2 degrees of freedom.
    """

    n: Count = Field(1000, ge=50, le=2**24)
    """The number of fresh values on which the relation is tested."""

    @property
    @abstractmethod
    def sample_words(self) -> int:
        """The number of words for the search and the test together."""

    @abstractmethod
    def relation(self, words: Words) -> tuple[Words, dict[str, Any]]:
        """Search the words for the best relation. Returns its `n` values on fresh words, and details for the report."""

    @abstractmethod
    def claim(self, details: dict[str, Any]) -> str:
        """The relation with these details, as a clause."""

    def _finding(self, values: Words, details: dict[str, Any]) -> str:
        points = phases(values)
        errors = np.abs(np.angle(points * points.sum().conjugate())) / (2 * np.pi)
        margin = next((margin for margin in (1e-6, 1e-3) if errors.max() <= margin), 0.1)
        return (
            f"{self.claim(details)}, to within {margin:g} of the range, in {(errors <= margin).sum():,} of {self.n:,} "
            f"fresh cases; {amount(2 * margin * self.n)} were expected"
        )

    def appetite(self) -> Appetite:
        return Appetite(self.sample_words, unit=self.sample_words, memory=16 * self.sample_words + 48 * self.n)

    def start(self) -> list[Statistic]:
        return []

    def update(self, found: list[Statistic], words: Words) -> None:
        values, details = self.relation(words)
        rayleigh = 2 * abs(phases(values).sum()) ** 2 / self.n
        weyl = ChiSquare(2).statistic("weyl", rayleigh, roughness=0.12 / self.n, details=details)
        found.append(explained(weyl, lambda: self._finding(values, details)))

    def finish(self, found: list[Statistic], words_used: int) -> list[Statistic]:
        return found
