"""The kernels that cut text into fields and read each as digits, an integer or a float."""

import functools

import numpy as np
from numpy.typing import NDArray

from rngassay.core.intrinsics import leading_zeros, multiply_high
from rngassay.core.jit import Counts, Floats, Words, kernel, u64

Bytes = NDArray[np.uint8]
Flags = NDArray[np.bool_]

#: Character classes for splitting. BODY is any character that belongs to a field.
BODY, BLANK, SEPARATOR, NEWLINE = 0, 1, 2, 3
#: Codes for non-digits in the `digits` table of the parsing kernels, which maps a digit to its value.
IGNORED, POINT, INVALID = 64, 65, 66

_QUOTE, _PLUS, _MINUS, _ZERO, _NINE = b'"+-09'
_FARTHEST_POWER = 270


@kernel
def split_words(
    text: Bytes, classes: Bytes, wanted: Flags, width: int, counter: int, starts: Words, ends: Words
) -> tuple[int, int, int]:
    """Find the fields between blanks. `wanted`, `width` and `counter` are as in `fields.Splitter`.

    Stops at a bad row: one with more than `width` fields, or whose column `counter` does not start with a digit.
    Returns the number of fields, the end of the bad row, and the end of the first short row (-1 if there is none).
    """
    count, column, short, i, size, last = 0, 0, -1, u64(0), u64(len(text)), len(wanted) - 1
    uncounted = False
    while i < size:
        kind = classes[text[i]]
        if kind == BODY:
            starts[u64(count)] = i
            if column == counter:
                uncounted = not _ZERO <= text[i] <= _NINE
            while i < size and classes[text[i]] == BODY:
                i += u64(1)
            ends[u64(count)] = i
            count += wanted[u64(min(column, last))]
            column += 1
            continue
        if kind == NEWLINE and column:
            if uncounted or 0 < width < column:
                return count, np.int64(i), short  # type: ignore[return-value]
            if column < width and short < 0:
                short = np.int64(i)  # type: ignore[assignment]
            column = 0
        i += u64(1)
    return count, -1, short


@kernel
def split_cells(
    text: Bytes, classes: Bytes, wanted: Flags, width: int, counter: int, keep_empty: bool, starts: Words, ends: Words
) -> tuple[int, int, int]:
    """As `split_words`, for cells between separators, which may be quoted or empty. Empty rows are skipped."""
    count, row_start, column, filled, short, i, size = 0, 0, 0, 0, -1, u64(0), u64(len(text))
    uncounted = False
    while i < size:
        quoted = False
        while i < size and classes[text[i]] == BLANK:
            quoted ^= text[i] == _QUOTE
            i += u64(1)
        start = end = i
        inside = quoted
        while i < size:
            kind = classes[text[i]]
            if kind == NEWLINE or (kind == SEPARATOR and not inside):
                break
            inside ^= quoted and text[i] == _QUOTE
            i += u64(1)
            end = end if kind == BLANK else i
        starts[u64(count)], ends[u64(count)] = start, end
        count += wanted[u64(min(column, len(wanted) - 1))] and (keep_empty or end > start)
        uncounted |= column == counter and not (end > start and _ZERO <= text[start] <= _NINE)
        column += 1
        filled = column if end > start else filled
        if i < size and classes[text[i]] == NEWLINE:
            if filled and (uncounted or 0 < width < filled):
                return count, np.int64(i), short  # type: ignore[return-value]
            if filled and column < width and short < 0:
                short = np.int64(i)  # type: ignore[assignment]
            count = count if filled else row_start
            row_start, column, filled, uncounted = count, 0, 0, False
        i += u64(1)
    return count, -1, short


@kernel
def read_symbols(text: Bytes, starts: Words, ends: Words, digits: Bytes, out: Bytes) -> tuple[int, int]:
    """Parse each digit as a value. Returns the number of values, and the offset of an invalid character or -1."""
    count = u64(0)
    for field in range(len(starts)):
        for i in range(starts[field], ends[field]):
            digit = digits[text[i]]
            if digit > IGNORED:
                return np.int64(count), np.int64(i)  # type: ignore[return-value]
            out[count] = digit
            count += u64(digit != IGNORED)
    return np.int64(count), -1  # type: ignore[return-value]


@kernel
def read_integers(
    text: Bytes, starts: Words, ends: Words, digits: Bytes, base: int, prefix: int, out: Words, unsure: Counts
) -> tuple[int, int]:
    """Parse plain integers, storing negative ones in two's complement. List the index of any other field in `unsure`.

    Returns the number of fields listed in `unsure`, and the number of negative values.
    """
    n_unsure = negatives = 0
    for field in range(len(starts)):
        i, end = starts[field], ends[field]
        negative = text[i] == _MINUS
        i += u64(negative)
        if prefix and i + u64(2) < end and text[i] == _ZERO and text[i + u64(1)] | 32 == prefix:
            i += u64(2)
        value, bad = u64(0), u64(i >= end or digits[text[i]] >= IGNORED)
        while i < end:
            digit = u64(digits[text[i]])
            i += u64(1)
            if digit >= u64(IGNORED):
                bad |= u64(digit != u64(IGNORED))
                continue
            bad |= multiply_high(value, base)
            value = value * base + digit
            bad |= u64(value < digit)
        if bad or (negative and value > u64(1 << 63)):
            unsure[n_unsure] = field
            n_unsure += 1
            value = u64(0)
        negatives += negative and value > u64(0)
        out[field] = u64(0) - value if negative else value
    return n_unsure, negatives


@functools.cache
def powers_of_ten() -> tuple[Words, Floats]:
    """Tables `leading` and `scales` with 10^k ≈ leading * scale / 2^64, where `leading` is truncated to 64 bits."""
    leading, scales = [], []
    for power in range(-_FARTHEST_POWER, _FARTHEST_POWER + 1):
        fixed = (10**power << 1024) if power >= 0 else (1 << 1024) // 10**-power
        spare = fixed.bit_length() - 64
        leading.append(fixed >> spare)
        scales.append(2.0 ** (spare - 1024 + 64))
    return np.array(leading, np.uint64), np.array(scales)


@kernel
def read_floats(
    text: Bytes, starts: Words, ends: Words, digits: Bytes, leading: Words, scales: Floats, out: Floats, unsure: Counts
) -> int:
    """Parse floats with correct rounding. Returns the number of fields listed in `unsure`.

    One 64-bit product brackets the true value, as in Lemire's method. Where its two ends round differently, a few
    times in a thousand, the field is left to a slower reader, as is anything unusual.
    """
    n_unsure = 0
    for field in range(len(starts)):
        i, end = starts[field], ends[field]
        negative = text[i] == _MINUS
        i += u64(negative or text[i] == _PLUS)
        mantissa, power, seen, after_point, cut = u64(0), 0, False, 0, False
        while i < end:
            digit = u64(digits[text[i]])
            if digit < u64(10):
                seen = True
                if mantissa < u64(10**18):
                    mantissa = mantissa * u64(10) + digit
                    power -= after_point
                else:
                    cut = True
                    power += 1 - after_point
            elif digit == u64(POINT) and not after_point:
                after_point = 1
            else:
                break
            i += u64(1)
        sign = text[i + u64(1)] if i + u64(1) < end else 0
        if sign and (text[i] | 32 == ord("e") or (text[i] | 32 == ord("d") and (sign == _MINUS or sign == _PLUS))):  # noqa: SIM109
            i += u64(2 if (sign == _MINUS or sign == _PLUS) and i + u64(2) < end else 1)  # noqa: SIM109
            exponent = 0
            while i < end and digits[text[i]] < 10 and exponent < 10**6:
                exponent = exponent * 10 + digits[text[i]]
                i += u64(1)
            power += -exponent if sign == _MINUS else exponent
        sure, value = seen and i == end and abs(power) <= _FARTHEST_POWER, 0.0
        if sure and mantissa:
            shift = leading_zeros(mantissa)
            low = multiply_high(mantissa << shift, leading[power + _FARTHEST_POWER]) >> u64(1)
            value = np.float64(np.int64(low))
            sure = value == np.float64(low + u64(10 if cut else 2)) and value == np.float64(low - u64(1))
            value *= 2 * scales[power + _FARTHEST_POWER] / np.float64(u64(1) << shift)
        out[field] = -value if negative else value
        unsure[n_unsure] = field
        n_unsure += not sure
    return n_unsure
