"""The steps that views are made of: each turns blocks of words in one range into blocks in another."""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Any

import numpy as np

from rngassay.core.intrinsics import multiply_high, reverse_bits
from rngassay.core.jit import Words, kernel, u64
from rngassay.sources.base import Range
from rngassay.sources.cursor import Grouper


class Stage(ABC):
    """One step of a view, applied to one stream. It may keep state between blocks, and never modifies its input."""

    #: The range of the output words.
    range: Range
    #: Input words per output word. For a stage that rejects some words, this is the average.
    ratio = Fraction(1)
    #: The second source that it reads, for a stage that mixes two.
    second: Any = None
    _buffer: Words = np.empty(0, np.uint64)

    @abstractmethod
    def __call__(self, words: Words) -> Words:
        """The output words that can be made from the input so far. They are valid until the next call."""

    def buffer(self, count: int) -> Words:
        if len(self._buffer) < count:
            self._buffer = np.empty(count, np.uint64)
        return self._buffer[:count]


@kernel
def _noise(position: int) -> int:
    # Make random padding bits by passing a counter through Evensen's "moremur" mixer. No shipped generator uses the
    # same counter step. The counter is offset because the mixer maps 0 to 0.
    z = (u64(position) + u64(1 << 63 | 1)) * u64(0xD1342543DE82EF95)
    z = (z ^ (z >> u64(27))) * u64(0x3C79AC492BA7B653)
    z = (z ^ (z >> u64(33))) * u64(0x1C69B3F74AC4AE35)
    return z ^ (z >> u64(27))  # type: ignore[no-any-return]


@kernel
def _move_bits(words: Words, right: int, left: int, mask: int, out: Words) -> None:
    for i in range(len(words)):
        out[i] = ((words[i] >> right) << left) & mask


@kernel
def _move_bits_over_noise(words: Words, left: int, mask: int, position: int, out: Words) -> None:
    for i in range(len(words)):
        out[i] = ((words[i] << left) & mask) | (_noise(u64(position) + u64(i)) & ~mask)


@kernel
def _spread(words: Words, whole: int, fraction: int, noisy: bool, position: int, out: Words) -> None:
    # floor((word + noise / 2^64) * 2^64 / size), where 2^64 / size = whole + fraction / 2^64.
    # Without noise, round up instead: the floor would fall just inside the interval of the previous word.
    for i in range(len(words)):
        noise = _noise(u64(position) + u64(i)) if noisy else u64(0)
        first = words[i] * fraction
        second = first + noise * whole
        third = second + multiply_high(noise, fraction)
        carries = u64(second < first) + u64(third < second) if noisy else u64(first > words[i])
        out[i] = words[i] * whole + multiply_high(words[i], fraction) + multiply_high(noise, whole) + carries


@kernel
def _reverse(words: Words, right: int, out: Words) -> None:
    for i in range(len(words)):
        out[i] = reverse_bits(words[i]) >> right


class BitField(Stage):
    """Extract `width` bits of each word, from bit `low` upwards.

    A negative `low` appends that many zero bits at the bottom.
    """

    def __init__(self, low: int, width: int) -> None:
        self.low = low
        self.range = Range.of_bits(width)

    def __call__(self, words: Words) -> Words:
        out = self.buffer(len(words))
        _move_bits(words, u64(max(self.low, 0)), u64(max(-self.low, 0)), u64(self.range.size - 1), out)
        return out


class Reverse(Stage):
    def __init__(self, width: int) -> None:
        self.range = Range.of_bits(width)

    def __call__(self, words: Words) -> Words:
        out = self.buffer(len(words))
        _reverse(words, u64(64 - self.range.width), out)
        return out


@kernel
def _leading_digits(words: Words, radix: int, out: Words) -> None:
    for i in range(len(words)):
        out[i] = multiply_high(words[i], radix)


class LeadingDigit(Stage):
    """The first digit in `radix` of each word, read as a fraction of 2^64."""

    def __init__(self, radix: int) -> None:
        self.range = Range(radix)

    def __call__(self, words: Words) -> Words:
        out = self.buffer(len(words))
        _leading_digits(words, u64(self.range.size), out)
        return out


class Align(Stage):
    """Convert words to 64-bit fractions: x becomes (x + v) / size, where v is uniform noise in [0, 1), or 0 if `key` is
    None.

    If x is uniform in its range, the result with noise is uniform in all 64 bits, so no test can fail the source
    on a bit that the source does not have. Bits below `low` are dropped first.
    """

    range = Range.of_bits(64)

    def __init__(self, source: Range, key: int | None, low: int = 0) -> None:
        self.source = source
        self.noisy = key is not None
        self.position = (key or 0) * 0x9E3779B97F4A7C15 % 2**63
        if source.is_binary:
            self._left = u64(64 - source.width - low)
            self._mask = u64((source.size - 1) << (64 - source.width))
        else:
            self._whole, self._fraction = map(u64, divmod(-(-(2**128) // source.size), 2**64))

    def __call__(self, words: Words) -> Words:
        if self.source.size == 2**64:
            return words
        out = self.buffer(len(words))
        if not self.source.is_binary:
            _spread(words, self._whole, self._fraction, self.noisy, self.position, out)
        elif self.noisy:
            _move_bits_over_noise(words, self._left, self._mask, self.position, out)
        else:
            _move_bits(words, u64(0), self._left, self._mask, out)
        self.position = (self.position + len(words)) % 2**63
        return out


class Join(Stage):
    """Join every `count` words into one, as its digits. The first word is the most significant."""

    def __init__(self, source: Range, count: int) -> None:
        self.radix = source.size
        self.count = count
        self.range = Range(source.size**count)
        self.ratio = Fraction(count)
        self._partial = np.zeros(2, np.uint64)

    def __call__(self, words: Words) -> Words:
        out = self.buffer(len(words) // self.count + 1)
        return out[: _join(words, u64(self.radix % 2**64), u64(self.count), self._partial, out)]


@kernel
def _join(words: Words, radix: int, count: int, partial: Words, out: Words) -> int:
    value, digits = partial[0], partial[1]
    made = 0
    for word in words:
        value = value * radix + word
        digits += u64(1)
        if digits == count:
            out[made] = value
            made += 1
            value, digits = u64(0), u64(0)
    partial[0], partial[1] = value, digits
    return made


class Reinterpret(Stage):
    """The bytes of little-endian words of 8, 16, 32 or 64 bits, as words of another of those widths."""

    WIDTHS = (8, 16, 32, 64)

    def __init__(self, source: Range, width: int) -> None:
        self.source_type = np.dtype(f"<u{source.word_bytes}")
        self.range = Range.of_bits(width)
        self.ratio = Fraction(width, source.width)
        self._grouper = Grouper(self.range.word_bytes)

    def __call__(self, words: Words) -> Words:
        octets = words.astype(self.source_type, copy=False).view(np.uint8)
        whole = self._grouper.whole_groups(octets).view(f"<u{self._grouper.size}")
        out = self.buffer(len(whole))
        out[:] = whole
        return out


class Recut(Stage):
    """Concatenate the words' bits, top bit first unless `low_first`, and cut them into words of another width."""

    def __init__(self, source: Range, width: int, low_first: bool) -> None:
        self.source_width = source.width
        self.low_first = low_first
        self.range = Range.of_bits(width)
        self.ratio = Fraction(width, source.width)
        self._partial = np.zeros(2, np.uint64)

    def __call__(self, words: Words) -> Words:
        out = self.buffer(len(words) * self.source_width // self.range.width + 1)
        made = _recut(words, u64(self.source_width), u64(self.range.width), self.low_first, self._partial, out)
        return out[:made]


@kernel
def _recut(words: Words, old: int, new: int, low_first: bool, partial: Words, out: Words) -> int:
    value, filled = partial[0], partial[1]
    made = 0
    for word in words:
        left = old
        while left:
            step = min(left, new - filled)
            mask = ~u64(0) >> (u64(64) - step)
            if low_first:
                value |= ((word >> (old - left)) & mask) << filled
            else:
                value |= ((word >> (left - step)) & mask) << (new - filled - step)
            left -= step
            filled += step
            if filled == new:
                out[made] = value
                made += 1
                value, filled = u64(0), u64(0)
    partial[0], partial[1] = value, filled
    return made
