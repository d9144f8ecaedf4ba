"""Numbers split into the parts that are typeset separately."""

import re
from dataclasses import dataclass

_NUMBER = re.compile(r"((?:[<>≤≥] )?(?:1 - )?[-+]?\d[\d,]*)(\.\d+)?(?:e([-+]?\d+))?(.*)", re.DOTALL)
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Number:
    """The parts of a number: `1 - 2.5e-9` has the whole part "1 − 2", the fraction ".5" and the exponent "-9"."""

    whole: str
    fraction: str = ""
    exponent: str = ""
    #: What follows the number, such as a unit.
    rest: str = ""

    @classmethod
    def parse(cls, text: str) -> "Number":
        """Split a formatted number into its parts. Text that is not a number is kept unchanged in `whole`."""
        if not (match := _NUMBER.fullmatch(text)):
            return cls(text)
        whole, fraction, exponent, rest = match.groups("")
        if exponent:
            fraction, exponent = fraction.rstrip("0").rstrip("."), str(int(exponent))
        return cls(whole.replace("-", "−"), fraction, exponent, rest)

    @property
    def tail(self) -> str:
        """Everything from the decimal point on, as plain Unicode."""
        power = f" × 10{self.exponent.translate(_SUPERSCRIPTS)}" if self.exponent else ""
        return f"{self.fraction}{power}{self.rest}"

    def __str__(self) -> str:
        return self.whole + self.tail


def power_of_ten(value: float) -> str:
    """Format a small number for use in a sentence, as in `10⁻¹⁰` or `3 × 10⁻⁹`."""
    return str(Number.parse(f"{value:.1e}" if value < 1e-3 else f"{value:.2g}")).removeprefix("1 × ")
