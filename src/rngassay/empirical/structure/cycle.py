import math

import numpy as np
from pydantic import Field

from rngassay.core.parameters import Integer, sized
from rngassay.core.text import counted
from rngassay.empirical import Appetite, Count, Counts, Statistic, Test, Words, kernel, multiply_high, u64
from rngassay.stats.findings import explained
from rngassay.stats.laws import WorstOf


@kernel
def _store_backwards(words: Words, radix: int, out: Words) -> None:
    for i in range(len(words)):
        out[len(words) - 1 - i] = multiply_high(words[i], radix) if radix else words[i]


@kernel
def _longest_repeated_prefix(values: Words) -> tuple[int, int]:
    """The length of the longest prefix that occurs again, and the offset of its first repeat (the Z algorithm)."""
    lengths = np.zeros(len(values), np.int32)
    left = right = longest = distance = 0
    for i in range(1, len(values)):
        length = min(right - i, lengths[i - left]) if i < right else 0
        while i + length < len(values) and values[length] == values[i + length]:
            length += 1
        lengths[i] = length
        if i + length > right:
            left, right = i, i + length
        if length > longest:
            longest, distance = length, i
    return longest, distance


class Cycle(Test[tuple[Words, Counts]]):
    """Does the stream fall into a cycle?

    `repeated` is the length L of the longest ending of the stream that also occurs earlier in it. At each of n - L
    distances, L values repeat with probability 1 / radix^L, and the p-value treats the distances as independent. The
    details of a failure give the `period`, and the length of the `tail` that comes before the cycle.
    """

    name = "cycle"
    flaw = "period"
    references = ("knuth1997",)
    examples = ({"n": 2000, "radix": 10},)

    n: Count = Field(1 << 22, ge=16, le=1 << 30)
    """The number of values to read. To be found, the tail and the period must add up to a little less than this."""
    radix: Integer = sized("radix", ge=2, le=2**64)
    """The number of different values that the source can give."""

    @property
    def compared_radix(self) -> int:
        """The radix in which values are compared.

        It is the source's own radix, unless that is above 2^36 and not a power of two. Such a value cannot be recovered
        exactly from its word, so only the top 8 bits are compared.
        """
        return self.radix if self.radix <= 2**36 or self.radix.bit_count() == 1 else 256

    def appetite(self) -> Appetite:
        return self.groups_of(1, memory=12 * self.n)

    def start(self) -> tuple[Words, Counts]:
        return np.empty(self.n, np.uint64), np.array([self.n])

    def update(self, state: tuple[Words, Counts], words: Words) -> None:
        backwards, unfilled = state
        unfilled -= len(words)
        _store_backwards(words, u64(self.compared_radix % 2**64), backwards[unfilled[0] :])

    def _finding(self, repeated: int, period: int) -> str:
        first = self.n - repeated - period + 1
        if repeated >= period:
            return f"values {first:,} to {self.n:,} repeat with a period of {period:,}"
        usual = round(math.log(self.n, self.compared_radix))
        expected = f"a copy of about {counted(usual, 'value')}" if usual else "no copy"
        copy = f"values {first + period:,} to {self.n:,} are a copy of values {first:,} to {self.n - period:,}"
        return f"{copy}; {expected} was expected"

    def finish(self, state: tuple[Words, Counts], words_used: int) -> list[Statistic]:
        repeated, period = _longest_repeated_prefix(state[0])
        law = WorstOf.among((self.n - repeated, -repeated * math.log(self.compared_radix)))
        details = {"period": period, "tail": self.n - repeated - period} if law.log_upper < math.log(1e-4) else {}
        # The distances are not quite independent, because an ending may overlap itself.
        statistic = law.statistic("repeated", repeated, details=details, roughness=math.log(self.n) / self.n)
        return [explained(statistic, lambda: self._finding(repeated, period))]
