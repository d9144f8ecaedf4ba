"""Linear complexity: the length of the shortest linear feedback shift register that generates a string."""

import numpy as np

from rngassay.core.vectors import LANES, load, store
from rngassay.empirical import Counts, Words, kernel, leading_zeros, u64
from rngassay.empirical.bits._strings import window


@kernel
def _berlekamp_massey(string: Words, length: int, work: Words, jumps: Counts) -> int:
    # Instead of the algorithm's two polynomials, `work` holds their products with the string, which list all their
    # future discrepancies. A step is then one shifted XOR, with no inner product. `current` and `saved` are bit
    # positions in `work`.
    half, used = len(work) // 2, (length + 63) // 64
    for i in range(used):
        work[LANES + i] = work[half + LANES + i] = string[i]
    work[half + LANES - 1] = 1
    current, saved = 64 * LANES, 64 * (half + LANES) - 1
    position = complexity = count = 0
    while True:
        agreeing = int(np.int64(leading_zeros(window(work, current))))
        position += agreeing
        current += agreeing
        if position >= length:
            return count
        if agreeing == 64:
            continue
        if 2 * complexity <= position:
            jumps[count] = position + 1 - 2 * complexity
            complexity += jumps[count]
            count += 1
            current, saved = saved, current
        first = (current >> 6) & -LANES
        source = saved - (current - 64 * first)
        offset, shift = (source >> 6) - first, source & 63
        for i in range(first, ((current + length - position) >> 6) + 1, LANES):
            shifted = (load(work, i + offset) << shift) | (load(work, i + offset + 1) >> 1 >> (63 - shift))
            store(work, i, load(work, i) ^ shifted)


@kernel
def _workspace(length: int) -> Words:
    """Zeroed space for `_berlekamp_massey`, aligned to a cache line."""
    half = (length // (64 * LANES) + 4) * LANES
    buffer = np.zeros(2 * half + LANES, np.uint64)
    start = -(np.int64(buffer.ctypes.data) // 8) % LANES
    return buffer[start : start + 2 * half]


def complexity_jumps(string: Words, length: int) -> Counts:
    """The sizes of the jumps in the linear complexity as the string grows to `length` bits.

    Their sum is the final complexity. The jump from complexity a to b happens at bit number a + b, counting from 1.
    """
    jumps = np.empty(length // 2 + 1, np.int64)
    return jumps[: _berlekamp_massey(string, length, _workspace(length), jumps)]


@kernel
def linear_complexities(rows: Words, length: int) -> Counts:
    """The linear complexity of the first `length` bits of each row."""
    work, jumps = _workspace(length), np.empty(length // 2 + 1, np.int64)
    found = np.zeros(len(rows), np.int64)
    for row in range(len(rows)):
        for i in range(_berlekamp_massey(rows[row], length, work, jumps)):
            found[u64(row)] += jumps[i]
    return found
