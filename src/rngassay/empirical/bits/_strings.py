"""Bit strings: the top `bits` of each word, joined and packed 64 to a word with the first bit at the top."""

from typing import Generic

import numpy as np

from rngassay.core.parameters import sized
from rngassay.core.vectors import LANES, gather, scatter, splat
from rngassay.empirical import Count, Test, Words, kernel, u64
from rngassay.empirical.base import State


class BitTest(Test[State], Generic[State]):
    """A test that reads only the top `bits` of each word."""

    bits: Count = sized("width", le=64)
    """How many bits to take from the top of each word."""

    def words_for(self, length: int) -> int:
        """The number of words that supply `length` bits."""
        return -(-length // self.bits)


@kernel
def pack_rows_into(words: Words, bits: int, length: int, out: Words) -> None:
    """Pack `length` bits into each row of `out`. Each row starts on a new input word; leftover bits are dropped."""
    span, count, width = -(-length // bits), len(out), out.shape[1]
    last = length - (span - 1) * bits
    mask, last_mask = ~u64(0) << u64(64 - bits), ~u64(0) << u64(64 - last)
    # Each vector lane packs one row. If there are fewer rows than lanes, all the lanes pack the same row.
    lanes = LANES if count >= LANES else 1
    source_step, target_step = (span, width) if lanes > 1 else (0, 0)
    for group in range(0, count, lanes):
        row = min(group, count - lanes)
        held, filled, target = splat(0), 0, row * width
        for source in range(row * span, row * span + span - 1):
            piece = gather(words, source, source_step) & mask
            held |= piece >> filled
            filled += bits
            if filled >= 64:
                scatter(out, target, target_step, held)
                target += 1
                filled -= 64
                held = piece << 1 << (bits - filled - 1)
        piece = gather(words, row * span + span - 1, source_step) & last_mask
        scatter(out, target, target_step, held | (piece >> filled))
        if filled + last > 64:
            scatter(out, target + 1, target_step, piece << (64 - filled))


def pack_rows(words: Words, bits: int, length: int) -> tuple[Words, int]:
    """Pack the words into one row for each string of `length` bits. Returns the rows and the number of strings.

    Rows of zeros are appended so that the number of rows is a multiple of `LANES`.
    """
    count = len(words) // -(-length // bits)
    rows = np.empty((count + -count % LANES, -(-length // 64)), np.uint64)
    rows[count:] = 0
    pack_rows_into(words, bits, length, rows[:count])
    return rows, count


def pack(words: Words, bits: int) -> Words:
    """Join the top `bits` of all the words into one packed bit string.

    At least 64 zeros follow the string, so `window` may start at any of its bits.
    """
    string, rows = np.empty(len(words) * bits // 64 + 2, np.uint64), len(words) // 64
    string[-2:] = 0
    pack_rows_into(words, bits, 64 * bits, string[: rows * bits].reshape(rows, bits))
    if rest := len(words) % 64:
        pack_rows_into(words[-rest:], bits, rest * bits, string[rows * bits :].reshape(1, -1))
    return string


def unpack(string: Words, length: int) -> np.ndarray:
    """The first `length` bits of a string, each in a byte of its own."""
    return np.unpackbits(string.astype(">u8").view(np.uint8), count=length)


@kernel
def window(string: Words, position: int) -> int:
    """The 64 bits that start at bit `position`. The string must have one more word after the one with that bit."""
    index, shift = u64(position) >> u64(6), u64(position) & u64(63)
    return (string[index] << shift) | ((string[index + u64(1)] >> u64(1)) >> (u64(63) - shift))  # type: ignore[no-any-return]


@kernel
def append_bits(source: Words, start: int, count: int, target: Words, position: int) -> None:
    """Copy `count` bits from bit `start` of `source` to bit `position` of `target`, which must be zero from there."""
    shift, first = u64(position & 63), position >> 6
    for k in range((count + 63) // 64):
        piece = window(source, start + 64 * k) & (~u64(0) << u64(max(64 * k + 64 - count, 0)))
        target[u64(first + k)] |= piece >> shift
        target[u64(first + k + 1)] |= (piece << u64(1)) << (u64(63) - shift)
