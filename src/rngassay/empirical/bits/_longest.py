"""The longest run of ones in a string, and its law."""

import math

import numpy as np

from rngassay.empirical import Counts, Floats, Words, kernel, leading_zeros, trailing_zeros, u64
from rngassay.empirical.bits._strings import window
from rngassay.stats.tails import LOG_ZERO, Tails, from_lower, from_upper

#: For strings of at least this many bits, `run_tails` is exact to double precision.
MIN_LENGTH = 64


@kernel
def _scan(string: Words, size: int, length: int, tally: Counts, out: Counts) -> int:
    """Write the longest run of each completed block to `out`, and return the number of blocks completed.

    `tally` carries four numbers between calls: the length of the current run, the bits read of the current block, the
    longest run in that block, and the longest run overall.
    """
    streak, done, best, overall = tally[0], tally[1], tally[2], tally[3]
    position = count = 0
    while position < size:
        width = min(64, length - done, size - position)
        piece = window(string, position) & (~u64(0) << u64(64 - width))
        head = np.int64(leading_zeros(~piece))
        streak += head
        overall, best = max(overall, streak), max(best, min(streak, done + head))
        if head < width:
            streak = np.int64(trailing_zeros(~(piece >> u64(64 - width))))
            eights = piece & (piece << u64(1))
            eights &= eights << u64(2)
            eights &= eights << u64(4)
            if best < 15 or eights & (eights << u64(8)):  # Otherwise no run here can beat `best`.
                inner = 0
                while piece:
                    piece &= piece << u64(1)
                    inner += 1
                best = max(best, inner)
        position += width
        done += width
        if done == length:
            out[count], overall = best, max(overall, best)
            count += 1
            done = best = 0
    tally[0], tally[1], tally[2], tally[3] = streak, done, best, max(overall, best)
    return count


class LongestRuns:
    """Finds the longest run of ones in each block of `length` bits. The string may arrive in pieces."""

    def __init__(self, length: int) -> None:
        self.length = length
        self._tally = np.zeros(4, np.int64)

    def __call__(self, string: Words, size: int) -> Counts:
        """Read `size` bits of a string made by `pack`. Returns the longest run of each block that ends in them."""
        out = np.empty(size // self.length + 1, np.int64)
        return out[: _scan(string, size, self.length, self._tally, out)]

    @property
    def overall(self) -> int:
        """The longest run so far, which may cross blocks."""
        return int(self._tally[3])


def run_tails(length: int, run: int) -> Tails:
    """log P(the longest run of ones in `length` bits is shorter than `run`), and the log of its complement."""
    if run <= 0:
        return LOG_ZERO, 0.0
    if run > length:
        return 0.0, LOG_ZERO
    if run == 1:
        return from_lower(-length * math.log(2))
    if run > 128 or 2 * run >= length:  # Two runs this long are impossible, or too rare to matter.
        return from_upper(math.log(length - run + 2) - (run + 1) * math.log(2))
    # Feller's expansion in the roots of 1 - x + (x/2)^(run+1). Only the root 1 + excess is kept, because the others
    # contribute about 2^-length. Fixed-point iteration finds it.
    excess, before = 0.0, -1.0
    while excess > before:
        excess, before = ((1 + excess) / 2) ** (run + 1), excess
    return from_lower(math.log1p(-excess) - math.log1p(-run * excess) - (length + 1) * math.log1p(excess))


def longest_run_pmf(length: int, last: int) -> Floats:
    """The probability that the longest run of ones in `length` bits is k, for k from 0 to `last`.

    The final entry is the probability of a run of `last` or more.

    >>> longest_run_pmf(10_000, 16)[11:].round(9).tolist()
    [0.208200648, 0.248418582, 0.193912787, 0.121458485, 0.068011089, 0.073366097]
    """
    at_least = np.exp([run_tails(length, run)[1] for run in range(last + 1)])
    return np.diff(at_least[::-1], prepend=0.0)[::-1]
