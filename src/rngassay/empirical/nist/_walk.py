"""The walk that a sequence makes, up for a one and down for a zero. A word that can change nothing is one stride."""

import math

import numpy as np

from rngassay.core.errors import NotApplicable
from rngassay.core.intrinsics import popcount
from rngassay.core.jit import Counts, Words, kernel, u64
from rngassay.empirical.nist._sequences import Bits, SequenceTest

#: Visits are counted to the states this far from zero.
FARTHEST = 9
#: Cycles are classed by their visits to a state: 0 to 4, and this many or more.
MOST_VISITS = 5


@kernel
def _stride(bits: int, steps: int) -> int:
    return int(2 * np.int64(popcount(bits)) - steps)


@kernel
def extent(string: Words, size: int) -> tuple[int, int, int]:
    """The lowest and the highest place, the start included, and the last."""
    lowest = highest = place = 0
    for start in range(0, size, 64):
        word, steps = string[start >> 6], min(64, size - start)
        if lowest + 64 <= place <= highest - 64:
            place += _stride(word, steps)
            continue
        for step in range(steps):
            place += _stride((word >> u64(63 - step)) & u64(1), 1)
            lowest, highest = min(lowest, place), max(highest, place)
    return lowest, highest, place


@kernel
def _close_cycle(current: Counts, visits: Counts, classes: Counts) -> None:
    for state in range(len(current)):
        visits[state] += current[state]
        classes[state, min(current[state], MOST_VISITS)] += 1
        current[state] = 0


@kernel
def _count_cycles(string: Words, size: int, visits: Counts, classes: Counts) -> None:
    current, place = np.zeros(len(visits), np.int64), 0
    for start in range(0, size, 64):
        word, steps = string[start >> 6], min(64, size - start)
        if abs(place) > 64 + FARTHEST:
            place += _stride(word, steps)
            continue
        for step in range(steps):
            place += _stride((word >> u64(63 - step)) & u64(1), 1)
            if place == 0:
                _close_cycle(current, visits, classes)
            elif abs(place) <= FARTHEST:
                current[place + FARTHEST] += 1
    if place:
        _close_cycle(current, visits, classes)


class ExcursionTest(SequenceTest):
    examples = ({"n": 16},)

    @property
    def shortest(self) -> int:
        return 10**6

    def roughness(self, size: int) -> float:
        return 0.08

    def cycles(self, sequence: Bits) -> tuple[int, Counts, Counts]:
        """Their number; and for each state from -9 up, its visits and the cycles classed by their visits to it."""
        visits = np.zeros(2 * FARTHEST + 1, np.int64)
        classes = np.zeros((len(visits), MOST_VISITS + 1), np.int64)
        _count_cycles(*sequence, visits, classes)
        count, needed = int(classes[0].sum()), max(500, math.ceil(0.005 * math.sqrt(sequence.size)))
        if count < needed:
            raise NotApplicable(f"it needs a walk of {needed:,} cycles, and this one has {count:,}, as a sound one may")
        return count, visits, classes
