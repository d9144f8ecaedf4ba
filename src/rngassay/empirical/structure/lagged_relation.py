from typing import Any

import numpy as np
from pydantic import Field

from rngassay.core.jit import Words, kernel, u64
from rngassay.core.parameters import Count
from rngassay.empirical.structure._relations import RelationTest

#: A candidate is scored on this many successive steps.
_STEPS = 48
#: Each attempt looks the second lag up by the leading bits of three of those steps.
_ATTEMPTS = 8
#: x[k] = first(x[k-r]) op second(x[k-s]), as (first sign, second sign); a sign of 0 stands for XOR.
_FORMS = ((1, 1), (1, -1), (-1, -1), (0, 0))


@kernel
def _without(value: int, term: int, sign: int) -> int:
    return value ^ term if sign == 0 else value - term * u64(sign)


@kernel
def _best_lags(steps: Words, first_sign: int, second_sign: int, key_bits: int) -> tuple[int, int, int]:
    """The least total distance from zero of a relation among the steps, with its two lags."""
    longest = len(steps) - _STEPS
    right, width, factor = u64(64 - key_bits), u64(key_bits), u64(second_sign + (second_sign == 0))
    lag_of = np.zeros(1 << 3 * key_bits, np.int32)
    least, best_first, best_second = _STEPS << 32, 1, 1
    for attempt in range(_ATTEMPTS):
        now = longest + attempt * (_STEPS // _ATTEMPTS)
        lag_of[:] = 0
        for lag in range(longest, 0, -1):
            key = u64(0)
            for k in range(now, now + 3):
                key = key << width | steps[k - lag] * factor >> right
            lag_of[key] = lag
        for first in range(1, longest + 1):
            key = u64(0)
            for k in range(now, now + 3):
                key = key << width | _without(steps[k], steps[k - first], first_sign) >> right
            second = int(lag_of[key])
            if second:
                total = 0
                for k in range(longest, len(steps)):
                    rest = _without(steps[u64(k)], steps[u64(k - first)], first_sign)
                    total += abs(int(np.int64(_without(rest, steps[u64(k - second)], second_sign))) >> 32)
                if total < least:
                    least, best_first, best_second = total, first, second
    return least, best_first, best_second


class LaggedRelation(RelationTest):
    """Is each value the sum, the difference or the XOR of two earlier ones?

    Searches all pairs of lags up to `longest` for a relation that holds in the leading bits, give or take a constant
    and a carry, as in lagged Fibonacci, subtract-with-borrow and shift-register generators. The best one is tested on
    `n` fresh words by the Weyl sum S of its error: 2|S|²/n is chi-square with 2 degrees of freedom.
    """

    name = "lagged_relation"
    flaw = "linear"
    references = ("knuth1997",)
    examples = ({"n": 200, "longest": 32},)

    longest: Count = Field(4096, ge=2, le=2**22)
    """The longest lag."""

    @property
    def sample_words(self) -> int:
        return self.longest + _STEPS + 1 + self.n

    def relation(self, words: Words) -> tuple[Words, dict[str, Any]]:
        search = words[: -self.n]
        added, flipped = np.diff(search), search[1:] ^ search[:-1]  # Either step cancels a constant.
        key_bits = self.longest.bit_length() // 3 + 1
        (_, *lags), signs = min((_best_lags(added if form[0] else flipped, *form, key_bits), form) for form in _FORMS)
        error, terms = words[-self.n :], []
        for lag, sign in sorted(zip(lags, signs, strict=True)):
            earlier = words[-self.n - lag : -lag]
            error = error ^ earlier if sign == 0 else error - earlier if sign > 0 else error + earlier
            terms.append(f"{'^+-'[sign]} x[k-{lag}]")
        return error, {"lags": sorted(lags), "relation": "x[k] = " + " ".join(terms).lstrip("^+ ")}
