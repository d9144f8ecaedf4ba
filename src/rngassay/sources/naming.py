"""Names for a source's words in the user's own terms, for the sentences that explain a failure."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ValueNames:
    """The user knows the word w, one of `size`, as the number (lowest + w) / denominator.

    By default the words are named as fractions in [0, 1).
    """

    size: int = 2**64
    lowest: int = 0
    denominator: int = 2**64

    def value(self, word: int) -> str:
        """One word: `6` for the word 5 of a die."""
        return str(self.lowest + word) if self.denominator == 1 else f"{(self.lowest + word) / self.denominator:.8g}"

    def digit(self, digit: int, radix: int) -> str:
        """The values that give this digit in a test that splits the range into `radix` equal parts: `4–6`."""
        first, last = digit * self.size // radix, -(-(digit + 1) * self.size // radix) - 1
        if first == last:
            return self.value(first)
        if self.denominator == 1 and self.size > 10**6:
            return f"{digit / radix:.4g}–{(digit + 1) / radix:.4g} of the range"
        if self.denominator == 1:
            return f"{self.value(first)}–{self.value(last)}"
        return f"{(self.lowest + first) / self.denominator:.4g}–{(self.lowest + last + 1) / self.denominator:.4g}"
