import math
from typing import Literal

import numpy as np
from pydantic import Field

from rngassay.core.intrinsics import multiply_high, popcount
from rngassay.empirical import Appetite, Count, Counts, Floats, Statistic, Test, Words, chi_square, kernel, u64
from rngassay.stats.findings import explained_by_counts

#: The poker patterns of five digits. Each row holds the name, the number of equal pairs (which identifies the pattern),
#: the number of distinct digits, and the number of ways to group the five positions.
_PATTERNS = (
    ("all different", 0, 5, 1),
    ("one pair", 1, 4, 10),
    ("two pairs", 2, 3, 15),
    ("three alike", 3, 3, 10),
    ("full house", 4, 2, 10),
    ("four alike", 6, 2, 5),
    ("five alike", 10, 1, 1),
)


@kernel
def _count_equal_pairs(words: Words, radix: int, counts: Counts) -> None:
    for hand in words.reshape(-1, 5):
        a, b, c = multiply_high(hand[0], radix), multiply_high(hand[1], radix), multiply_high(hand[2], radix)
        d, e = multiply_high(hand[3], radix), multiply_high(hand[4], radix)
        pairs = (a == b) + (a == c) + (a == d) + (a == e) + (b == c) + (b == d) + (b == e)
        counts[u64(pairs + (c == d) + (c == e) + (d == e))] += 1


@kernel
def _count_distinct(words: Words, radix: int, size: int, counts: Counts) -> None:
    if radix > 64:
        seen_in = np.full(radix, -1, np.int64)
        for number, hand in enumerate(words.reshape(-1, size)):
            distinct = 0
            for word in hand:
                distinct += seen_in[multiply_high(word, radix)] != number
                seen_in[multiply_high(word, radix)] = number
            counts[distinct] += 1
        return
    bits = np.empty(max(2048 // size, 1) * size, np.uint64)
    for start in range(0, len(words), len(bits)):
        chunk = words[start : start + len(bits)]
        # Only the top 58 bits are multiplied by the radix, so that the product fits in 64 bits and the loop vectorises.
        for i in range(len(chunk)):
            bits[i] = u64(1) << (((chunk[i] >> u64(6)) * u64(radix)) >> u64(58))
        for first in range(0, len(chunk), size):
            seen = u64(0)
            for j in range(size):
                seen |= bits[u64(first + j)]
            counts[popcount(seen)] += 1


def distinct_probabilities(radix: int, size: int) -> Floats:
    """The probability that `size` digits take 0, 1, 2, ... distinct values."""
    probabilities = np.zeros(min(radix, size) + 1)
    probabilities[0] = 1
    repeat = np.arange(len(probabilities)) / radix
    for _ in range(size):
        probabilities = probabilities * repeat + np.append(0, (probabilities * (1 - repeat))[:-1])
    return probabilities


class Poker(Test[Counts]):
    """Do hands of digits hold as many repeats as they should?

    Each of `n` disjoint hands is classified by its pattern (one pair, full house, ...), as Kendall and Babington Smith
    did, or by its number of distinct digits, as Knuth does. `chi2` is Pearson's chi-square of the classes against their
    exact probabilities.
    """

    name = "poker"
    references = ("kendall1938", "knuth1997")
    examples = ({"n": 4000, "classes": "pattern"}, {"n": 1000, "radix": 16, "hand": 16})

    radix: Count = Field(10, ge=2, le=1 << 16)
    """The number of values of the digit taken from each word."""
    hand: Count = Field(5, ge=2, le=4096)
    """The number of digits in a hand."""
    classes: Literal["distinct", "pattern"] = "distinct"
    """Classify a hand by its number of `distinct` digits, or by its poker `pattern`, which needs hands of five."""
    min_expected: Count = 10
    """Neighbouring classes are pooled until each has at least this expected count."""

    def check_parameters(self) -> None:
        if self.classes == "pattern" and self.hand != 5:
            raise ValueError("patterns are for hands of 5; use `classes: distinct`")

    def appetite(self) -> Appetite:
        return self.groups_of(self.hand)

    def start(self) -> Counts:
        return np.zeros(11 if self.classes == "pattern" else min(self.radix, self.hand) + 1, np.int64)

    def update(self, counts: Counts, words: Words) -> None:
        if self.classes == "pattern":
            _count_equal_pairs(words, self.radix, counts)
        else:
            _count_distinct(words, self.radix, self.hand, counts)

    def finish(self, counts: Counts, words_used: int) -> list[Statistic]:
        if self.classes == "pattern":
            names = [name for name, *_ in _PATTERNS]
            observed = counts[[pairs for _, pairs, _, _ in _PATTERNS]]
            hands = [ways * math.perm(self.radix, kinds) for *_, kinds, ways in _PATTERNS]
            probabilities = np.array([count / self.radix**5 for count in hands])
        else:
            names = [str(kinds) for kinds in range(1, len(counts))]
            observed, probabilities = counts[1:], distinct_probabilities(self.radix, self.hand)[1:]
        axis = "hand" if self.classes == "pattern" else "distinct digits"
        chi2 = chi_square(observed, probabilities, min_expected=self.min_expected, label=names.__getitem__, axis=axis)
        hand = f"a hand of {self.hand} values"
        if self.radix < self._value_names.size:
            hand += f" (to 1 part in {self.radix:,})"
        kind = "that is {}" if self.classes == "pattern" else "with {} distinct"
        return [explained_by_counts(chi2, f"{hand} {kind}")]
