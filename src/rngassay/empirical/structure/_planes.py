"""Counts over every pair of bit positions, 64 words at a time.

A chunk of words is transposed into 64 planes, one for each bit position. One XOR and one popcount then compare two
positions in 64 words, and the loops along a plane are vectorised. The zero words that pad a chunk add nothing.
The loops index the planes in place, because a slice costs more than a short loop over it.
"""

import numpy as np

from rngassay.empirical import Counts, Words, kernel, popcount, u64

_COLUMNS = 256
_CHUNK = 64 * _COLUMNS
#: Words from the start of one plane to the next. The 8 spare words keep the planes from competing for cache lines.
_PITCH = _COLUMNS + 8


@kernel
def _new_planes() -> Words:
    """Uninitialised storage for the 64 planes, aligned to a cache line."""
    buffer = np.empty(64 * _PITCH + 8, np.uint64)
    skip = -np.int64(buffer.ctypes.data) // 8 % 8
    return buffer[skip : skip + 64 * _PITCH].reshape(64, _PITCH)


@kernel
def _exchange(low: int, high: int, width: int, mask: int) -> tuple[int, int]:
    moved = ((low >> width) ^ high) & mask
    return low ^ (moved << width), high ^ moved


@kernel
def _swap_squares(planes: Words, bits: int, columns: int, width: int, mask: int) -> None:
    """Do two steps of the bit-matrix transposition: swap blocks of side 2 * width, then blocks of side `width`."""
    narrow, wide = u64(width), u64(2 * width)
    finer = mask ^ (mask << narrow)
    for square in range(0, bits, 4 * width):
        for a in range(square, square + width):
            i, j, k, m = u64(a), u64(a + width), u64(a + 2 * width), u64(a + 3 * width)
            for column in range(columns):
                first, third = _exchange(planes[i, column], planes[k, column], wide, mask)
                second, fourth = _exchange(planes[j, column], planes[m, column], wide, mask)
                planes[i, column], planes[j, column] = _exchange(first, second, narrow, finer)
                planes[k, column], planes[m, column] = _exchange(third, fourth, narrow, finer)


@kernel
def _transpose(words: Words, start: int, bits: int, planes: Words) -> int:
    """Transpose the chunk of words at `start` into bit planes, and return the number of words in a plane.

    Plane b receives bit b of the top `bits` bits of every word.
    """
    size = min(_CHUNK, len(words) - start)
    columns, unused = (size + 63) // 64, u64(64 - bits)
    for row in range(64):
        first, present = u64(start + row * columns), max(min(columns, size - row * columns), 0)
        for column in range(present):
            planes[row, column] = words[first + u64(column)] >> unused
        for column in range(present, columns):
            planes[row, column] = 0
    _swap_squares(planes, bits, columns, 16, u64(0x00000000FFFFFFFF))
    _swap_squares(planes, bits, columns, 4, u64(0x00FF00FF00FF00FF))
    _swap_squares(planes, bits, columns, 1, u64(0x3333333333333333))
    return columns


@kernel
def count_unequal(left: Words, right: Words, same: bool, unequal: Counts) -> None:
    """Add to unequal[a, b] the number of words k in which bit a of left[k] differs from bit b of right[k].

    Set `same` if `left` is `right`. Only entries with a <= b are then valid, and [a, a] counts the ones of bit a.
    """
    bits = len(unequal)
    rights = _new_planes()
    lefts = rights if same else _new_planes()
    for start in range(0, len(left), _CHUNK):
        columns = _transpose(right, start, bits, rights)
        if not same:
            _transpose(left, start, bits, lefts)
        for b in range(0, bits, 4):
            for a in range(min(b + 4, bits) if same else bits):
                t0 = t1 = t2 = t3 = u64(0)
                for column in range(columns):
                    plane = lefts[a, column]
                    t0 += popcount(plane ^ rights[b, column])
                    t1 += popcount(plane ^ rights[b + 1, column])
                    t2 += popcount(plane ^ rights[b + 2, column])
                    t3 += popcount(plane ^ rights[b + 3, column])
                for offset, total in enumerate((t0, t1, t2, t3)):
                    if b + offset < bits:
                        unequal[a, b + offset] += np.int64(total)
        for bit in range(bits if same else 0):
            t0 = u64(0)
            for column in range(columns):
                t0 += popcount(rights[bit, column])
            unequal[bit, bit] += np.int64(t0)
