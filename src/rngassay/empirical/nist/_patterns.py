"""Counts of the overlapping patterns in a sequence."""

import numpy as np

from rngassay.empirical import Counts, Words, kernel, u64
from rngassay.empirical.bits._strings import window
from rngassay.empirical.nist._sequences import Bits


@kernel
def count_patterns(string: Words, start: int, stop: int, width: int, counts: Counts) -> None:
    """Add to `counts` the patterns of `width` bits (at most 32) that start at each position in range(start, stop)."""
    for position in range(start, stop, 32):
        piece = window(string, position)
        for _ in range(min(32, stop - position)):
            counts[piece >> u64(64 - width)] += 1
            piece <<= u64(1)


def cyclic_counts(sequence: Bits, width: int) -> Counts:
    """The count of each pattern of `width` bits, with the sequence read as a circle."""
    string, size = sequence
    counts = np.zeros(1 << width, np.int64)
    count_patterns(string, 0, size - width + 1, width, counts)
    last = int.from_bytes(string[(size - 64) // 64 :][:2].astype(">u8").tobytes()) >> (64 - size % 64)
    seam = np.array([last % 2**64, string[0], 0], np.uint64)
    count_patterns(seam, 64 - width + 1, 64, width, counts)
    return counts


def shortened(counts: Counts) -> Counts:
    """Turn the `cyclic_counts` for one width into those for width - 1, by summing over each pattern's last bit."""
    return counts[0::2] + counts[1::2]
