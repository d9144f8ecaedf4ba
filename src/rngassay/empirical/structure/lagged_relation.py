from typing import Any

import numpy as np
from pydantic import Field

from rngassay.empirical import Count, Words, kernel, u64
from rngassay.empirical.structure._relations import RelationTest

#: A step is the difference, or the XOR, of two successive words. A candidate relation is scored on this many steps.
_STEPS = 48
#: The number of attempts to find the lags. For each possible first lag, an attempt looks up the second lag in a table
#: keyed by the top bits of three successive steps.
_ATTEMPTS = 8
#: The relations x[k] = ±x[k-r] ± x[k-s] that are tried, as their two signs. Signs of 0 stand for XOR.
_FORMS = ((1, 1), (1, -1), (-1, -1), (0, 0))
#: Maps each sign to its symbol and to the operation that cancels a term with that sign.
_OPERATIONS: dict[int, tuple[str, np.ufunc]] = {1: ("+", np.subtract), -1: ("-", np.add), 0: ("^", np.bitwise_xor)}


@kernel
def _without(value: int, term: int, sign: int) -> int:
    return value ^ term if sign == 0 else value - term * u64(sign)


@kernel
def _best_lags(steps: Words, first_sign: int, second_sign: int, key_bits: int) -> tuple[int, int, int]:
    """Find the two lags whose relation fits the steps best. Returns its total absolute error and the two lags."""
    longest = len(steps) - _STEPS
    right, width, factor = u64(64 - key_bits), u64(key_bits), u64(second_sign if second_sign else 1)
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

    Searches all pairs of lags up to `longest` for a relation that holds in the top bits, apart from a constant and a
    carry, as in lagged Fibonacci, subtract-with-borrow and shift-register generators. The errors u of the best relation
    on `n` fresh words give the Weyl sum S = Σ exp(2πi u). `weyl` is 2|S|²/n, which is chi-square with 2 degrees of
    freedom. The reference describes such generators.
    """

    name = "lagged_relation"
    flaw = "linear"
    references = ("knuth1997",)
    examples = ({"n": 200, "longest": 32},)

    longest: Count = Field(4096, ge=2, le=2**22)
    """The longest lag that is searched, in words."""

    @property
    def sample_words(self) -> int:
        return self.longest + _STEPS + 1 + self.n

    def claim(self, details: dict[str, Any]) -> str:
        return f"{details['relation']} holds apart from a constant"

    def relation(self, words: Words) -> tuple[Words, dict[str, Any]]:
        search = words[: -self.n]
        differences, xors = np.diff(search), search[1:] ^ search[:-1]  # Both kinds of step cancel a constant term.
        key_bits = self.longest.bit_length() // 3 + 1
        fits = [(_best_lags(differences if form[0] else xors, *form, key_bits), form) for form in _FORMS]
        (_, *lags), signs = min(fits)
        error, terms = words[-self.n :], []
        for lag, sign in sorted(zip(lags, signs, strict=True)):
            symbol, undo = _OPERATIONS[sign]
            error = undo(error, words[-self.n - lag : -lag])
            terms.append(f"{symbol} x[k-{lag}]")
        return error, {"lags": sorted(lags), "relation": "x[k] = " + " ".join(terms).lstrip("^+ ")}
