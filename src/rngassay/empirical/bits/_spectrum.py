"""The total power at each frequency of many bit strings, which are Fourier transformed sixteen at a time."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rngassay.core.vectors import LANES, aligned_zeros, gather, load, splat, store, total, where
from rngassay.empirical import Counts, Floats, Words, kernel, u64

#: The number of strings in a batch. Each vector lane transforms two, as the real and imaginary parts of its input.
BATCH = 2 * LANES
#: Transforms of up to this many points stay in the first-level cache.
_SMALL = 256


@kernel
def _store_rotated(work: Floats, point: int, real: Any, imaginary: Any, twiddle: complex) -> None:
    store(work, point * BATCH, real * twiddle.real - imaginary * twiddle.imag)
    store(work, point * BATCH + LANES, real * twiddle.imag + imaginary * twiddle.real)


@kernel
def _split(work: Floats, start: int, stop: int, size: int, twiddles: NDArray[np.complex128]) -> None:
    """Turn each transform of `size` points into four of a quarter the size: two steps of decimation in frequency."""
    quarter, stride = size // 4, len(twiddles) // size
    for first in range(start, stop, size):
        for j in range(quarter):
            a, b, c, d = first + j, first + j + quarter, first + j + 2 * quarter, first + j + 3 * quarter
            ar, br, cr, dr = load(work, a * BATCH), load(work, b * BATCH), load(work, c * BATCH), load(work, d * BATCH)
            ai, bi = load(work, a * BATCH + LANES), load(work, b * BATCH + LANES)
            ci, di = load(work, c * BATCH + LANES), load(work, d * BATCH + LANES)
            ar, ai, cr, ci = ar + cr, ai + ci, ar - cr, ai - ci
            br, bi, dr, di = br + dr, bi + di, br - dr, bi - di
            store(work, a * BATCH, ar + br)
            store(work, a * BATCH + LANES, ai + bi)
            _store_rotated(work, b, ar - br, ai - bi, twiddles[u64(2 * j * stride)])
            _store_rotated(work, c, cr + di, ci - dr, twiddles[u64(j * stride)])
            _store_rotated(work, d, cr - di, ci + dr, twiddles[u64(3 * j * stride)])


@kernel
def _add_power(rows: Words, work: Floats, twiddles: NDArray[np.complex128], power: Floats) -> None:
    """Add the power spectra of a batch of strings to `power`, whose frequencies are in bit-reversed order."""
    length, width = len(power), rows.shape[1]
    zero, one = splat(0.0), splat(1.0)
    for word in range(width):
        real, imaginary = gather(rows, word, width), gather(rows, LANES * width + word, width)
        for bit in range(min(64, length)):
            store(work, (64 * word + bit) * BATCH, where(real & (u64(1) << u64(63 - bit)), one, zero))
            store(work, (64 * word + bit) * BATCH + LANES, where(imaginary & (u64(1) << u64(63 - bit)), one, zero))
    step = min(length, _SMALL)
    for start in range(0, length, step):  # Recurse depth first, so that most passes stay in the cache.
        size = length
        while size >= 4:
            if start % size == 0:
                _split(work, start, start + max(size, step), size, twiddles)
            size //= 4
        for point in range(start, start + step, 2):
            ar, ai = load(work, point * BATCH), load(work, point * BATCH + LANES)
            br, bi = load(work, (point + 1) * BATCH), load(work, (point + 1) * BATCH + LANES)
            if size == 2:
                ar, ai, br, bi = ar + br, ai + bi, ar - br, ai - bi
            power[u64(point)] += total(ar * ar + ai * ai)
            power[u64(point + 1)] += total(br * br + bi * bi)


@functools.lru_cache(maxsize=2)
def _tables(length: int) -> tuple[NDArray[np.complex128], Counts]:
    bit_reversed = np.zeros(1, np.int64)
    while len(bit_reversed) < length:
        bit_reversed = np.append(2 * bit_reversed, 2 * bit_reversed + 1)
    return np.exp(-2j * np.pi * np.arange(length) / length), bit_reversed


class PowerSums:
    """Adds up the power spectra of strings of `length` bits. `length` must be a power of two."""

    def __init__(self, length: int) -> None:
        self.strings = 0
        self._twiddles, self._bit_reversed = _tables(length)
        self._batch = np.zeros((BATCH, -(-length // 64)), np.uint64)
        self._work = aligned_zeros(length * BATCH, np.float64)
        self._power = np.zeros(length)

    def add(self, rows: Words) -> None:
        while len(rows):
            held = self.strings % BATCH
            fresh, rows = rows[: BATCH - held], rows[BATCH - held :]
            self._batch[held : held + len(fresh)] = fresh
            self.strings += len(fresh)
            if self.strings % BATCH == 0:
                _add_power(self._batch, self._work, self._twiddles, self._power)

    def sums(self) -> Floats:
        """The total power, |coefficient|² / length, at each frequency from 1 to length/2 - 1, with bits read as ±1."""
        power, length = self._power.copy(), len(self._power)
        if held := self.strings % BATCH:
            self._batch[held:] = 0
            _add_power(self._batch, self._work, self._twiddles, power)
        power = power[self._bit_reversed]
        # A frequency and its mirror image together hold twice the power of the lane's two strings. The bits were
        # transformed as 0 and 1, which gives a quarter of the power of ±1.
        return (power[1 : length // 2] + power[: length // 2 : -1]) * (2 / length)
