"""Marsaglia's multiply-with-carry generators. A state word z holds the carry in its high bits and x in its low bits."""

from collections.abc import Sequence
from typing import Any

from rngassay.plugin import Congruence, Generator, KnownAnswer, Words, kernel, u64


def _reject_fixed_point(z: int, a: int, bits: int) -> None:
    if z % ((a << bits) - 1) == 0:
        raise ValueError(f"{z} is, or leads to, a fixed point of the multiplier {a}")


@kernel
def _step(z: int, a: int, bits: int) -> Any:
    return u64(a) * (z & ((u64(1) << u64(bits)) - u64(1))) + (z >> u64(bits))


@kernel
def _fill(state: Words, a: int, bits: int, out: Words) -> None:
    z = state[0]
    for i in range(len(out)):
        z = _step(z, a, bits)
        out[i] = z & ((u64(1) << bits) - u64(1))
    state[0] = z


class MultiplyWithCarry(Generator):
    """Multiply-with-carry: a x + carry is split into the next x, of `bits` bits, and the next carry.

    The raw state is carry * 2^bits + x.
    """

    name = "mwc"
    releases_gil = True
    # z is multiplied by a modulo a 2^bits - 1 at each step.
    known_answer = KnownAnswer(
        [1], [pow(4294957665, 1000, 4294957665 * 2**32 - 1) % 2**32], skip=999, parameters={"a": 4294957665}
    )

    def __init__(self, a: int = 4294957665, bits: int = 32) -> None:
        if not (2 <= bits <= 32 and 2 <= a < 2**bits):
            raise ValueError("bits must be from 2 to 32, and a from 2 to 2^bits-1")
        self.a, self.digit_bits = a, bits
        self.bits, self.state_bits = bits, 2 * bits
        self.congruence = Congruence.with_carry([a], 2**bits)

    def restore(self, values: Sequence[int]) -> Any:
        state = super().restore(values)
        _reject_fixed_point(values[0], self.a, self.digit_bits)
        return state

    def fill(self, state: Words, out: Words) -> None:
        _fill(state, u64(self.a), u64(self.digit_bits), out)


class MWC1616(Generator):
    """Math.random in V8 before 4.9: two 16-bit multiply-with-carry halves, with multipliers 18030 and 30903."""

    name = "mwc1616"
    bits = state_bits = 32
    state_words = 2
    congruence = Congruence.with_carry([18030], 2**16, "This is the LCG behind the leading 16 bits of an output.")
    # Computed from the formula in JavaScript.
    known_answer = KnownAnswer([0x37654321, 0x12345678], [312574996, 262335891], skip=999)

    def restore(self, values: Sequence[int]) -> Any:
        state = super().restore(values)
        _reject_fixed_point(values[0], 18030, 16)
        _reject_fixed_point(values[1], 30903, 16)
        return state

    @staticmethod
    @kernel
    def fill(state: Words, out: Words) -> None:
        high, low = state[0], state[1]
        for i in range(len(out)):
            high, low = _step(high, u64(18030), u64(16)), _step(low, u64(30903), u64(16))
            out[i] = (high & u64(0xFFFF)) << u64(16) | low & u64(0xFFFF)
        state[0], state[1] = high, low


class KISS99(Generator):
    """Marsaglia's KISS of 1999: an LCG, a xorshift and two multiply-with-carry halves.

    The raw state is in that order.
    """

    name = "kiss99"
    bits = state_bits = 32
    state_words = 4
    known_answer = KnownAnswer([12345, 23456, 34567, 45678], [3463885809, 436908608], skip=999)  # From TestU01.

    def restore(self, values: Sequence[int]) -> Any:
        state = super().restore(values)
        if values[1] == 0:
            raise ValueError("the xorshift's word must not be zero")
        _reject_fixed_point(values[2], 36969, 16)
        _reject_fixed_point(values[3], 18000, 16)
        return state

    @staticmethod
    @kernel
    def fill(state: Words, out: Words) -> None:
        x, y, high, low = state[0], state[1], state[2], state[3]
        mask = u64(0xFFFFFFFF)
        for i in range(len(out)):
            x = u64(69069) * x + u64(1234567)
            y = (y ^ (y << u64(17))) & mask
            y ^= y >> u64(13)
            y ^= y << u64(5)
            high, low = _step(high, u64(36969), u64(16)), _step(low, u64(18000), u64(16))
            out[i] = ((((high << u64(16)) + low) ^ x) + y) & mask
        state[0], state[1], state[2], state[3] = x & mask, y & mask, high, low
