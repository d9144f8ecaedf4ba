"""Generators that take the fractional part of a real number."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rngassay.plugin import Floats, Generator, KnownAnswer, Words, kernel, u64


@kernel
def _fill_by_differences(start: Words, out: Words) -> None:
    """`start` is a 128-bit fraction and its first and second differences, each high word first."""
    high, low, step_high, step_low = start[0], start[1], start[2], start[3]
    for i in range(len(out)):
        out[i] = high
        low += step_low
        high += step_high + u64(low < step_low)
        step_low += start[5]
        step_high += start[4] + u64(step_low < start[5])


class Weyl(Generator):
    """Weyl's sequence: the fractional part of i α, or with `power` 2 of i² α, where α is the square root of `root`.

    α is kept to 128 bits. The raw state is the last i.
    """

    name = "weyl"
    bits = 64
    releases_gil = True
    # The first 64 bits of the fraction of the square root of 2 are SHA-512's first initial value.
    known_answer = KnownAnswer([0], [0x6A09E667F3BCC908], parameters={"root": 2})

    def __init__(self, root: int = 2, power: int = 1) -> None:
        if root < 2 or math.isqrt(root) ** 2 == root or power not in (1, 2):
            raise ValueError("root must be positive and not a square, and power 1 or 2")
        self.alpha, self.power = math.isqrt(root << 256), power

    def restore(self, values: Sequence[int]) -> Any:
        return super().restore(values).tolist()

    def fill(self, state: list[int], out: Words) -> None:
        a, b, c = ((state[0] + ahead) ** self.power * self.alpha for ahead in (1, 2, 3))
        halves = [divmod(value % 2**128, 2**64) for value in (a, b - a, c - 2 * b + a)]
        _fill_by_differences(np.array(halves, np.uint64).ravel(), out)
        state[0] += len(out)


class PiPower(Generator):
    """A pocket calculator's generator: u becomes the fractional part of (π + u)^5, here in double precision.

    The raw state is u times 2^53. Rounding leaves about 40 bits in u, of which 32 are declared.
    """

    name = "pi-power"
    precision = 32
    state_bits = 53
    known_answer = KnownAnswer([0], [0.0196847852814533])  # π^5 = 306.0196847852814533

    def restore(self, values: Sequence[int]) -> Any:
        return super().restore(values) / 2.0**53

    @staticmethod
    @kernel
    def fill(state: Floats, out: Floats) -> None:
        u = state[0]
        for i in range(len(out)):
            x = math.pi + u
            fifth = (x * x) * (x * x) * x
            out[i] = u = fifth - np.floor(fifth)
        state[0] = u


PRESETS = [
    Weyl.preset(
        "weyl-squares",
        "Weyl's quadratic sequence: the fractional part of i² √2.",
        KnownAnswer([0], [math.isqrt(2 * 1000**4 << 128) % 2**64], skip=999),
        power=2,
    )
]
