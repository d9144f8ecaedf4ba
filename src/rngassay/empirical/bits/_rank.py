"""The rank of a matrix over GF(2), and its law."""

import math

import numpy as np

from rngassay.core.vectors import LANES, aligned_zeros, gather, load, splat, store, where
from rngassay.empirical import Counts, Floats, Words, kernel, u64


@kernel
def _narrow_ranks(rows: Words, height: int, work: Words, ranks: Counts) -> None:
    # Each vector lane does Gaussian elimination on one matrix. Each row in turn serves as the pivot and clears its
    # lowest set bit from the later rows, so there is no search for a pivot.
    zero = splat(0)
    for first in range(0, len(ranks), LANES):
        for i in range(height):
            store(work, i * LANES, gather(rows, first * height + i, height))
        found = zero
        for i in range(height):
            pivot = load(work, i * LANES)
            lowest = pivot & (zero - pivot)
            found = where(pivot, found + 1, found)
            for j in range(i + 1, height):
                row = load(work, j * LANES)
                store(work, j * LANES, where(row & lowest, row ^ pivot, row))
        store(ranks, first, found)


def narrow_ranks(rows: Words, height: int) -> Counts:
    """The ranks of matrices of at most 64 columns. Each word is a row, and `height` successive rows are a matrix."""
    count = len(rows) // height
    padded = np.zeros((count + -count % LANES) * height, np.uint64)
    padded[: count * height] = rows[: count * height]
    ranks = np.empty(len(padded) // height, np.int64)
    _narrow_ranks(padded, height, aligned_zeros(height * LANES), ranks)
    return ranks[:count]


@kernel
def _xor(target: Words, row: int, left: Words, left_row: int, right: Words, right_row: int, start: int) -> None:
    """Set target[row] to left[left_row] XOR right[right_row], from the word `start` on."""
    width = target.shape[1]
    while True:
        sums = load(left, left_row * width + start) ^ load(right, right_row * width + start)
        store(target, row * width + start, sums)
        start += LANES
        if start >= width:
            return


@kernel
def _eliminate(matrix: Words, used: int, sums: Words) -> int:
    # The method of the four Russians, eight columns at a time. Row v of `sums` is the sum of pivot rows that has the
    # value v in those columns. The pivots span every value that a row has there, so one look-up clears a row.
    height = len(matrix)
    spanned, values = np.zeros(256, np.bool_), np.zeros(256, np.int64)
    found = 0
    for strip in range(8 * used):
        word, shift = u64(strip // 8), u64(56 - strip % 8 * 8)
        start = strip // (8 * LANES) * LANES
        spanned[:] = False
        spanned[0] = True
        size = 1
        for row in range(found, height):
            value = np.int64((matrix[u64(row), word] >> shift) & u64(255))
            if spanned[u64(value)]:
                continue
            for k in range(size):
                old = values[u64(k)]
                values[u64(size + k)] = old ^ value
                spanned[u64(old ^ value)] = True
                _xor(sums, old ^ value, sums, old, matrix, row, start)
            _xor(matrix, row, matrix, found, sums, 0, start)  # The first unused row takes the pivot's place.
            found += 1
            size *= 2
            if size == 256:
                break
        for row in range(found, height if size > 1 else 0):
            value = np.int64((matrix[u64(row), word] >> shift) & u64(255))
            _xor(matrix, row, matrix, row, sums, int(value), start)
    return found


class Matrix:
    """Storage for one matrix of any size. Fill `rows` with packed strings, and leave the padding words zero."""

    def __init__(self, height: int, columns: int) -> None:
        self._used = -(-columns // 64)
        width = self._used + -self._used % LANES
        self.rows: Words = aligned_zeros(height * width).reshape(height, width)
        self._sums = aligned_zeros(256 * width).reshape(256, width)

    def rank(self) -> int:
        """The rank of the matrix. Computing it overwrites `rows`."""
        return _eliminate(self.rows, self._used, self._sums)


def rank_log_pmf(height: int, columns: int) -> Floats:
    """log P(rank = r) of a random matrix, for r from 0 to the full rank.

    >>> np.exp(rank_log_pmf(32, 32)[-3:]).round(4).tolist()
    [0.1284, 0.5776, 0.2888]
    """
    ranks = np.arange(min(height, columns) + 1.0)
    rows, across, bases = (np.log1p(-np.exp2(e)) for e in (ranks[:-1] - height, ranks[:-1] - columns, -ranks[1:]))
    products = np.append(0.0, np.cumsum(rows + across - bases))
    return np.asarray(products - (height - ranks) * (columns - ranks) * math.log(2))
