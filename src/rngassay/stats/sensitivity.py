"""The smallest faults that a statistic would have caught nine times in ten, as data.

A test gives a statistic a `Detector`. The engine calls it with the run's `Conditions`, and keeps the best figure of
each kind among the rows. `render/pages/sensitivity.py` words the figures.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any, Literal, get_args

#: What the two numbers of a `Detectable` measure:
#:
#: - `shift`: the amount added to the mean, in the data's units;
#: - `scale`: the factor by which the values are stretched;
#: - `face`, `bit`: the probability of any one value of the range, or that any one bit is 1;
#: - `correlation`, `distant correlation`: that of the values, at lag 1 and at any lag up to `lag`;
#: - `bit correlation`: that of any one bit with any one bit of the word before;
#: - `weight correlation`: that of the words' numbers of ones, at any lag up to `lag`;
#: - `tail`: the point beyond which no value occurs. `sound` is the median.
Kind = Literal[
    "shift",
    "scale",
    "face",
    "bit",
    "correlation",
    "distant correlation",
    "bit correlation",
    "weight correlation",
    "tail",
]
DIRECTIONS = (1, -1)
#: `Detectable.needed` is the amount of data that would show a probability which is off by this share of itself.
MODEST_BIAS = 0.1
#: The values of a range up to this size have no bits to speak of, unless it is a power of two.
_MOST_FACES = 1 << 20


@dataclass(frozen=True)
class Conditions:
    """What a statistic needs to know of the run, to say what it would have caught."""

    #: The logarithm of the tail probability below which a statistic fails.
    log_fail: float
    #: The number of values in the source's range, or None for variates.
    size: int | None
    #: The number of the source's values that were joined into each word that the row read.
    joined: int = 1

    def bit_copies(self, bits: int) -> int:
        """How often each bit of a source's value occurs in the top `bits` of a word: 0 unless every bit is there."""
        if self.size is None or (self.size.bit_count() > 1 and (self.joined > 1 or self.size <= _MOST_FACES)):
            return 0
        return self.joined if bits >= self.joined * (self.size.bit_length() - 1) else 0


@dataclass(frozen=True)
class Detectable:
    """The smallest fault of one kind, in one direction, that makes a row fail at least nine times in ten."""

    kind: Kind
    #: 1 if the fault raises the quantity or concerns the upper tail, and otherwise -1.
    direction: int
    #: The quantity for a sound source.
    sound: float
    #: The quantity with the fault, or None if the row would not catch even the largest such fault.
    faulty: float | None
    #: The longest lag for which the figure holds.
    lag: int | None = None
    #: For a `scale` of a continuous law, the point that stays fixed.
    about: float | None = None
    #: For a `face` or a `bit`, the number of values that would show a bias of 10%.
    needed: int | None = None
    #: Whether the figure is for the values of vectors after they were whitened.
    whitened: bool = False
    #: For a `bit`, whether each value is only that one bit.
    single_bit: bool = False
    #: The id of the row that gave the figure.
    row: str = ""

    @classmethod
    def of(cls, kind: Kind, direction: int, sound: float, faulty: float | None, **more: Any) -> "Detectable":
        """Make a figure, rounded away from `sound` to two significant digits of itself and of its distance from that.

        >>> Detectable.of("bit", 1, 0.5, 0.500123).faulty
        0.50013
        """
        if faulty is None or not math.isfinite(faulty):
            return cls(kind, direction, sound, None, **more)
        return cls(kind, direction, sound, rounded(faulty, min(abs(faulty - sound), abs(faulty)), direction), **more)

    @property
    def size(self) -> float:
        """A measure by which the smaller of two faults of the same kind and direction comes first."""
        if self.faulty is None:
            return math.inf
        return -self.direction * self.faulty if self.kind == "tail" else self.direction * self.faulty


Detector = Callable[[Conditions], Iterable[Detectable]]


def rounded(value: float, magnitude: float, direction: int) -> float:
    """Round `value` up if `direction` is 1, or else down, to the place of the second digit of `magnitude`."""
    if not magnitude:
        return value
    unit = Decimal(1).scaleb(math.floor(math.log10(magnitude)) - 1)
    steps = (Decimal(repr(float(value))) / unit).to_integral_value(ROUND_CEILING if direction > 0 else ROUND_FLOOR)
    return float(steps * unit) + 0.0


def rounded_count(count: float | None) -> int | None:
    return None if count is None else math.ceil(rounded(count, count, 1))


def best_of_each_kind(figures: Iterable[Detectable]) -> list[Detectable]:
    """The smallest fault of each kind in each direction, in the order of `Kind`. The first of equal ones is kept."""
    best: dict[tuple[int, int], Detectable] = {}
    for figure in figures:
        key = get_args(Kind).index(figure.kind), -figure.direction
        if key not in best or figure.size < best[key].size:
            best[key] = figure
    return [best[key] for key in sorted(best)]
