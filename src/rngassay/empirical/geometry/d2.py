import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, Counts, Floats, Statistic, Test, Words, chi_square, kernel, u64
from rngassay.stats.findings import explained_by_counts


@kernel
def _count_distances(words: Words, counts: Counts) -> None:
    scale = len(counts) / 2 * 2.0**-106
    for points in words.reshape(-1, 4):
        across = float(np.int64(points[0] >> u64(11)) - np.int64(points[2] >> u64(11)))
        up = float(np.int64(points[1] >> u64(11)) - np.int64(points[3] >> u64(11)))
        counts[u64(min(int((across * across + up * up) * scale), len(counts) - 1))] += 1


def distribution(s: Floats) -> Floats:
    """The probability that two points of the unit square are at most sqrt(s) apart."""
    far = np.maximum(s, 1)
    within_side = np.pi * s - 8 / 3 * s**1.5 + s**2 / 2
    beyond = 1 / 3 + (np.pi - 2) * s + 4 * (far - 1) ** 0.5 + 8 / 3 * (far - 1) ** 1.5 - s**2 / 2
    return np.where(s <= 1, within_side, beyond - 4 * s * np.arccos(far**-0.5))


class SquaredDistance(Test[Counts]):
    """Are pairs of points in the unit square as far apart as they should be?

    Each of `n` samples is four words, which make two points. `chi2` is a chi-square that compares the squared distance
    between the points with its exact law.
    """

    name = "d2"
    references = ("gruenberger1951",)
    examples = ({"n": 2000},)

    classes: Count = Field(20, ge=3, le=1 << 16)
    """The number of equally wide classes of the squared distance, which lies between 0 and 2."""

    def appetite(self) -> Appetite:
        return self.groups_of(4)

    def start(self) -> Counts:
        return np.zeros(self.classes, np.int64)

    def update(self, counts: Counts, words: Words) -> None:
        _count_distances(words, counts)

    def finish(self, counts: Counts, words_used: int) -> list[Statistic]:
        edges = np.linspace(0, 2, self.classes + 1)
        pmf = np.maximum(np.diff(distribution(edges)), 0)
        chi2 = chi_square(counts, pmf, label=lambda index: f"{edges[index]:.4g}", axis="squared distance, from")
        subject = f"a squared distance of {{}}, rounded down to a multiple of {edges[1]:.4g},"
        return [explained_by_counts(chi2, subject)]
