from typing import Any, Literal

import numpy as np
from pydantic import field_validator

from rngassay.core.jit import Counts, Words
from rngassay.core.parameters import Count, sized
from rngassay.empirical.base import Appetite, Test
from rngassay.empirical.structure._comparisons import Lags, distinct, lagged_appetite, require, with_earlier, worst_coin
from rngassay.empirical.structure._planes import count_unequal
from rngassay.stats.laws import Statistic


class Avalanche(Test[Counts]):
    """Between one word and a later one, does each bit change half of the time, whatever any other bit does?

    The strict avalanche and bit independence criteria, applied to a stream: they fail for a counter behind too weak
    a mixer or too few rounds. The changes x[k] XOR x[k-lag] of a sound source are independent uniform words, so each
    of their bits, and the XOR of any two, is a fair coin. The statistic is the z-score of the worst coin, with
    Bonferroni's bound on its exact binomial tail.
    """

    name = "avalanche"
    references = ("webster1986",)
    examples = ({"n": 2000, "bits": 16, "lags": (1, 2)}, {"n": 2000, "bits": 16, "lags": (3,), "change": "difference"})

    bits: Count = sized("width", le=64)
    """The leading bits of each word that are tested."""
    lags: Lags = (1, 2, 4, 8, 16)
    """How far apart the two words are. Powers of two suit counters."""
    change: Literal["xor", "difference"] = "xor"
    """How the change from one word to the other is measured."""

    @field_validator("lags")
    @classmethod
    def _two_words(cls, lags: tuple[int, ...]) -> tuple[int, ...]:
        if 0 in lags:
            raise ValueError("a lag must be 1 or more; `bit_correlation` compares the bits of one word")
        return lags

    def appetite(self) -> Appetite:
        return lagged_appetite(self.n, self.lags)

    def start(self) -> Counts:
        return np.zeros((len(self.lags), self.bits, self.bits), np.int64)

    def update(self, unequal: Counts, words: Words) -> None:
        changes = np.empty(len(words) - max(self.lags), np.uint64)
        frozen = changes.view()  # Like a block, so that one compiled kernel serves both.
        frozen.flags.writeable = False
        for (new, earlier), counts in zip(with_earlier(words, self.lags), unequal, strict=True):
            (np.bitwise_xor if self.change == "xor" else np.subtract)(new, earlier, out=changes)
            count_unequal(frozen, frozen, True, counts)

    def finish(self, unequal: Counts, words_used: int) -> list[Statistic]:
        samples, lags = words_used - max(self.lags), np.array(self.lags)
        require(samples, 64)

        def describe(lag: Counts, low: Counts, high: Counts) -> dict[str, Any]:
            which = f"bit {low[0]}" if low[0] == high[0] else f"bits {low[0]} and {high[0]}"
            worst = f"{which} of x[k] {'^' if self.change == 'xor' else '-'} x[k-{lags[lag[0]]}]"
            return {"bits": distinct(np.append(low, high)), "lags": distinct(lags[lag]), "worst": worst}

        return [worst_coin("worst change", unequal, samples, describe, np.tri(self.bits, dtype=bool).T)]
