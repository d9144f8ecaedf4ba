"""The random walk of a sequence, which steps up for a one and down for a zero.

For speed, the kernels take a whole word at once when none of its steps could change what they record.
"""

import math

import numpy as np

from rngassay.empirical import Counts, NotApplicable, Words, kernel, popcount, u64
from rngassay.empirical.nist._sequences import Bits, SequenceTest

#: Visits are counted for the states from -FARTHEST to FARTHEST.
FARTHEST = 9
#: Cycles (stretches between returns to zero) are classed by their visits to a state: 0 to 4, and this many or more.
MOST_VISITS = 5


@kernel
def _displacement(bits: int, steps: int) -> int:
    return int(2 * np.int64(popcount(bits)) - steps)


@kernel
def extent(string: Words, size: int) -> tuple[int, int, int]:
    """The lowest, the highest and the final position of the walk. The starting position, 0, counts too."""
    lowest = highest = place = 0
    for start in range(0, size, 64):
        word, steps = string[start >> 6], min(64, size - start)
        if lowest + 64 <= place <= highest - 64:
            place += _displacement(word, steps)
            continue
        for step in range(steps):
            place += _displacement((word >> u64(63 - step)) & u64(1), 1)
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
            place += _displacement(word, steps)
            continue
        for step in range(steps):
            place += _displacement((word >> u64(63 - step)) & u64(1), 1)
            if place == 0:
                _close_cycle(current, visits, classes)
            elif abs(place) <= FARTHEST:
                current[place + FARTHEST] += 1
    if place:
        _close_cycle(current, visits, classes)


class ExcursionTest(SequenceTest):
    examples = ({"n": 16},)
    min_length = 10**6

    def roughness(self, size: int) -> float:
        return 0.08

    def cycles(self, sequence: Bits) -> tuple[int, Counts, Counts]:
        """Split the walk into cycles (stretches between returns to zero), and count their visits to each state.

        Return the number of cycles, the total visits to each state from -FARTHEST to FARTHEST, and for each state the
        number of cycles that visit it 0, 1, ..., or at least MOST_VISITS times.
        """
        visits = np.zeros(2 * FARTHEST + 1, np.int64)
        classes = np.zeros((len(visits), MOST_VISITS + 1), np.int64)
        _count_cycles(*sequence, visits, classes)
        count, needed = int(classes[0].sum()), max(500, math.ceil(0.005 * math.sqrt(sequence.size)))
        if count < needed:
            raise NotApplicable(f"needs a walk of {needed:,} cycles and has {count:,}, which is no sign of a flaw")
        return count, visits, classes
