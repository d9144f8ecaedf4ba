"""The first arithmetic generators, which keep the middle digits of a product. Both soon fall into a short cycle."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rngassay.plugin import Generator, KnownAnswer, Words, kernel, u64


@kernel
def _fill(state: Words, half: int, out: Words) -> None:
    """Multiply the state's two numbers, or square its only one. Each is split into two digits in radix `half`."""
    for i in range(len(out)):
        a, b, c, d = state[0] // half, state[0] % half, state[-1] // half, state[-1] % half
        out[i] = (a * c % half * half + a * d + b * c + b * d // half) % (half * half)
        state[0] = state[-1]
        state[-1] = out[i]


class MidSquare(Generator):
    """Von Neumann's mid-square method: the middle `digits` decimal digits of the last number's square."""

    name = "mid-square"
    releases_gil = True
    known_answer = KnownAnswer([7182], [5811, 7677, 9363], parameters={"digits": 4})  # 7182^2 = 51581124

    def __init__(self, digits: int = 10) -> None:
        if digits % 2 or not 2 <= digits <= 18:
            raise ValueError("digits must be even, and from 2 to 18")
        self.half = 10 ** (digits // 2)
        self.modulus = self.half**2

    def seed(self, seed: int) -> Any:
        return self.restore([1 + word % (self.half**2 - 1) for word in self.expand(seed, self.state_words)])

    def restore(self, values: Sequence[int]) -> Any:
        if len(values) != self.state_words or not all(0 <= value < self.half**2 for value in values):
            numbers = "one number" if self.state_words == 1 else "two numbers"
            raise ValueError(f"the state is {numbers} below {self.modulus}")
        return np.array(values, np.uint64)

    def fill(self, state: Words, out: Words) -> None:
        _fill(state, u64(self.half), out)


class MidProduct(MidSquare):
    """The mid-product method: the middle `digits` decimal digits of the product of the last two numbers."""

    name = "mid-product"
    state_words = 2
    known_answer = KnownAnswer([2938, 7229], [2388, 2628], parameters={"digits": 4})  # 2938 * 7229 = 21238802
