"""MRG32k3a. Each of the next `STRIDE` values is a fixed linear combination of the state, so the loop vectorises."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from rngassay.plugin import Congruence, Generator, KnownAnswer, Words, kernel, u64

M1, M2 = 2**32 - 209, 2**32 - 22853
PARTS = Congruence((0, 1403580, -810728), M1), Congruence((527612, 0, -1370589), M2)
STRIDE = 256


@functools.cache
def _weights() -> Any:
    """Row 3p + j holds the weight of state word j of part p in x[-3], x[-2], ..., x[STRIDE - 1]."""
    rows = []
    for part in PARTS:
        a, b, c = part.multipliers
        for row in np.eye(3, dtype=int).tolist():
            for _ in range(STRIDE):
                row.append((a * row[-1] + b * row[-2] + c * row[-3]) % part.modulus)
            rows.append(row)
    return np.array(rows, np.uint32)


@kernel
def _folded(value: int, m: int) -> Any:
    """A smaller number that is congruent to `value` mod m."""
    return (value >> u64(32)) * (u64(2**32) - m) + (value & u64(0xFFFFFFFF))


@kernel
def _value(weights: Any, row: int, i: int, x: tuple[Any, Any, Any], m: int) -> Any:
    total = _folded(u64(weights[row, i]) * x[0], m) + _folded(u64(weights[row + 1, i]) * x[1], m)
    total = _folded(total + _folded(u64(weights[row + 2, i]) * x[2], m), m)
    return min(total, total - m)


@kernel
def _fill(state: Words, weights: Any, out: Words) -> None:
    m1, m2, mask = u64(M1), u64(M2), u64(0xFFFFFFFF)
    for start in range(0, len(out), STRIDE):
        part = out[start : start + STRIDE]
        x = state[0] & mask, state[1] & mask, state[2] & mask
        y = state[3] & mask, state[4] & mask, state[5] & mask
        for i in range(len(part)):
            first, second = _value(weights, 0, i + 3, x, m1), _value(weights, 3, i + 3, y, m2)
            part[i] = first - second + (m1 if first <= second else u64(0))
        for j in range(3):
            state[j] = _value(weights, 0, len(part) + j, x, m1)
            state[j + 3] = _value(weights, 3, len(part) + j, y, m2)


class MRG32k3a(Generator):
    """L'Ecuyer's combined multiple recursive generator (1999). An output is from 1 to 2^32-209.

    The raw state is the last three values of each component, the oldest first.
    """

    name = "mrg32k3a"
    modulus = M1 + 1
    state_words = 6
    state_bits = 32
    releases_gil = True
    congruence = Congruence.combined(
        *PARTS, note="This is the one recurrence that is equivalent to its two components, to within 2^-17."
    )
    known_answer = KnownAnswer([12345] * 6, [4235174647, 3871551199], skip=999)  # From TestU01.

    def restore(self, values: Sequence[int]) -> Any:
        state = super().restore(values)
        if not (0 < max(values[:3]) < M1 and 0 < max(values[3:]) < M2):
            raise ValueError(f"the state is three numbers below {M1} and three below {M2}, neither all zero")
        return state

    def fill(self, state: Words, out: Words) -> None:
        _fill(state, _weights(), out)
