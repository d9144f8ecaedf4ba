from typing import Any, Literal

import numpy as np
from pydantic import field_validator

from rngassay.empirical import Counts, Statistic, Words, require_enough
from rngassay.empirical.structure._comparisons import LaggedTest, Lags, distinct, worst_binomial
from rngassay.empirical.structure._planes import count_unequal
from rngassay.stats.findings import share_of


class Avalanche(LaggedTest[Counts]):
    """Between one word and a later one, does each bit change half of the time, whatever any other bit does?

    The strict avalanche and bit independence criteria, applied to a stream. They fail for a counter whose mixing
    function is too weak or has too few rounds. For a sound source the changes x[k] XOR x[k-lag] are independent uniform
    words, so each of their bits, and the XOR of any two, is a fair bit. `worst change` is the z-score of the most
    biased of these bits, under the law of the worst of that many independent binomial counts.
    """

    name = "avalanche"
    references = ("webster1986",)
    examples = ({"n": 2000, "bits": 16, "lags": (1, 2)}, {"n": 2000, "bits": 16, "lags": (3,), "change": "difference"})

    lags: Lags = (1, 2, 4, 8, 16)
    """The distances, in words, between the two words that are compared. Powers of two suit counter-based generators."""
    change: Literal["xor", "difference"] = "xor"
    """Whether the change from one word to the other is their XOR or their difference."""

    @field_validator("lags")
    @classmethod
    def _two_words(cls, lags: tuple[int, ...]) -> tuple[int, ...]:
        if 0 in lags:
            raise ValueError("a lag must be 1 or more; `bit_correlation` compares the bits of one word")
        return lags

    def start(self) -> Counts:
        return np.zeros((len(self.lags), self.bits, self.bits), np.int64)

    def update(self, unequal: Counts, words: Words) -> None:
        changes = np.empty(len(words) - max(self.lags), np.uint64)
        frozen = changes.view()  # Read-only like a block of words, so that the kernel is compiled for one type only.
        frozen.flags.writeable = False
        operation = np.bitwise_xor if self.change == "xor" else np.subtract
        for (new, earlier), counts in zip(self.with_earlier(words), unequal, strict=True):
            operation(new, earlier, out=changes)
            count_unequal(frozen, frozen, True, counts)

    def finish(self, unequal: Counts, words_used: int) -> list[Statistic]:
        samples, lags = words_used - max(self.lags), np.array(self.lags)
        require_enough(samples, 64, "samples")

        def describe(lag: Counts, low: Counts, high: Counts) -> dict[str, Any]:
            which = f"bit {low[0]}" if low[0] == high[0] else f"bits {low[0]} and {high[0]}"
            worst = f"{which} of x[k] {'^' if self.change == 'xor' else '-'} x[k-{lags[lag[0]]}]"
            share = share_of(int(unequal[lag[0], low[0], high[0]]), samples, 0.5)
            finding = f"{worst} {'is 1' if low[0] == high[0] else 'differ'} in {share} words; 50% was expected"
            details = {"bits": distinct(np.append(low, high)), "lags": distinct(lags[lag]), "worst": worst}
            return details | {"finding": finding}

        return [worst_binomial("worst change", unequal, samples, describe, np.tri(self.bits, dtype=bool).T)]
