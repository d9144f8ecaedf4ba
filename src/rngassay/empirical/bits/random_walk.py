from typing import Annotated

import numpy as np
from pydantic import Field
from scipy import special

from rngassay.core.vectors import LANES, gather, maximum, splat, store, where
from rngassay.empirical import Appetite, Count, Counts, Floats, Statistic, Words, chi_square, kernel, u64
from rngassay.empirical.bits._strings import BitTest, pack_rows
from rngassay.empirical.bits._weights import weight_pmf

#: Each statistic's name, and what it counts.
_MEASURES = {
    "ones": "steps up",
    "maximum": "highest point",
    "time_above": "pairs of steps above zero",
    "returns": "returns to zero",
    "crossings": "changes of sign",
}
_ORIGIN = 1 << 62


@kernel
def _count_walks(rows: Words, walks: int, length: int, counts: Counts) -> None:
    # Each vector lane follows one walk, two steps at a time. Positions are halved, rounded down and offset by _ORIGIN,
    # so after an odd number of steps bit 62 is set if the walk is above zero.
    width, found = rows.shape[1], np.empty((5, LANES), np.uint64)
    for first in range(0, walks, LANES):
        even, top = splat(_ORIGIN), splat(2 * (_ORIGIN - 1) + 1)
        above = returns = crossings = splat(0)
        side = gather(rows, first * width, width) >> 63
        for word in range(width):
            steps = gather(rows, first * width + word, width)
            for _ in range(min(64, length - 64 * word) // 2):
                odd = even + (steps >> 63) - 1
                even = odd + ((steps >> 62) & 1)
                steps <<= 2
                top = maximum(top, odd + even)
                crossings += side ^ (odd >> 62)
                side = odd >> 62
                above += side
                returns = where(even ^ _ORIGIN, returns, returns + 1)
        store(found, 0, even - (_ORIGIN - length // 2))
        store(found, LANES, top - (2 * (_ORIGIN - 1) + 1))
        store(found, 2 * LANES, above)
        store(found, 3 * LANES, returns)
        store(found, 4 * LANES, crossings)
        for walk in range(min(LANES, walks - first)):
            for measure in range(5):
                counts[measure, found[measure, u64(walk)]] += 1


def walk_pmfs(length: int) -> list[Floats]:
    """The exact laws of the five `_MEASURES`, in order, as given in Feller's chapter on coin tossing."""
    half = length // 2
    ends, k = weight_pmf(length), np.arange(half + 1)
    at_zero = np.append(1.0, np.cumprod(1 - 0.5 / k[1:]))
    ways = special.gammaln(length - k + 1) - special.gammaln(half + 1) - special.gammaln(half - k + 1)
    return [
        ends,
        ends[half + (np.arange(length + 1) + 1) // 2],
        at_zero * at_zero[::-1],
        np.exp(ways - (length - k) * np.log(2)),
        2 * weight_pmf(length - 1)[half:],
    ]


class RandomWalk(BitTest[Counts]):
    """Do the bits, read as steps up and down, wander as a fair walk does?

    Each of `n` walks starts at zero, on a new word. Five chi-squares compare these measures with their exact laws: the
    number of steps up (`ones`), the highest point (`maximum`), the time above zero (`time_above`, the arcsine law), the
    number of returns to zero (`returns`) and the number of changes of sign (`crossings`).
    """

    name = "random_walk"
    flaw = "hamming"
    references = ("feller1968", "lecuyer2007")
    examples = ({"n": 3000, "length": 64},)

    length: Annotated[Count, Field(ge=4, le=1 << 20, multiple_of=2)] = 128
    """The number of steps in a walk, which must be even."""

    def appetite(self) -> Appetite:
        return self.groups_of(self.words_for(self.length), memory=200 * self.length)

    def start(self) -> Counts:
        return np.zeros((len(_MEASURES), self.length + 1), np.int64)

    def update(self, counts: Counts, words: Words) -> None:
        _count_walks(*pack_rows(words, self.bits, self.length), self.length, counts)

    def finish(self, counts: Counts, words_used: int) -> list[Statistic]:
        return [
            chi_square(observed[: len(pmf)], pmf, name=name, axis=axis)
            for (name, axis), observed, pmf in zip(_MEASURES.items(), counts, walk_pmfs(self.length), strict=True)
        ]
