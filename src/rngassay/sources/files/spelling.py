"""Guessing a file's notation: its base, its punctuation, and whether a field is one value or a run of digits."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy import special

from rngassay.core.errors import InputError
from rngassay.sources.files.columns import counts_rows
from rngassay.sources.files.fields import Numerals, shown
from rngassay.sources.files.formats import InputFormat, Span
from rngassay.sources.files.ranges import SIGNIFICANCE, customary_span, fits_span

Sample = Sequence[bytes]

_DECIMAL = rb"[-+]?(?:\d{1,3}(?:[,.' ]\d{3})+|\d+[.,]?\d*|[.,]\d+)(?:(?:e[-+]?|d[-+])\d+)?|[-+]?(?:nan|inf|infinity)"
DECIMAL_NUMERAL = re.compile(_DECIMAL + rb"|0x[0-9a-f]+|0o[0-7]+|0b[01]+", re.IGNORECASE)
HEX_NUMERAL = re.compile(rb"-?(?:0x)?[0-9a-f]+\.?", re.IGNORECASE)
_FRACTION = re.compile(rb"[-+]?(?:\d*[.,]\d+|\d+[.,]|\d+(?=e))(?:(?:e[-+]?|d[-+])\d+)?", re.IGNORECASE)
_WITH_COMMA = re.compile(rb"[-+]?(\d+),(\d+)(e[-+]?\d+)?", re.IGNORECASE)
_LOOK_ALIKES = bytes.maketrans(b"OolI", b"0011")
_HEDGE = rb"(?:about|approx\w*|around|circa|ca|maybe|roughly)\.?|[~<>?*]"
_HEDGED = re.compile(rb"(?:%b) ?[-\d.,]+|[-\d.,]+ ?(?:%b|\(.*\)| [a-z])|[-?.]" % (_HEDGE, _HEDGE), re.IGNORECASE)
_FRACTION_AND_WORD = re.compile(rb"[^\s:=]+ +0?[.,]\d+|0?[.,]\d+ +\S+")
_BASES = {"bits": 2, "digits": 10, "floats": 10, "hex": 16}
_PREFIXES = {b"0x": 16, b"0o": 8, b"0b": 2}


def _share(pattern: re.Pattern[bytes], sample: Sample) -> float:
    return sum(map(bool, map(pattern.fullmatch, sample))) / max(len(sample), 1)


def looks_hex(sample: Sample) -> bool:
    """Whether the sample has too many of the letters a to f for them to be typos or exponents."""
    lettered = [field for field in sample if HEX_NUMERAL.fullmatch(field) and not DECIMAL_NUMERAL.fullmatch(field)]
    letters = len(b"".join(lettered).translate(None, b"0123456789.-"))
    is_common = len(lettered) >= max(min(3, len(sample)), len(sample) / 10) and letters > 1
    return is_common or letters >= max(8, 0.02 * sum(map(len, sample)))


def has_letters_for_digits(row: Sample) -> bool:
    """Whether a row is numbers with look-alike letters typed for digits, as in `1O` or `l2`."""
    corrected = [cell.translate(_LOOK_ALIKES) for cell in row]
    has_digits = any(re.search(rb"\d|^O$", cell) for cell in row)
    return has_digits and corrected != row and all(map(DECIMAL_NUMERAL.fullmatch, corrected))


def is_hedged(line: bytes, below: Sample) -> bool:
    """Whether a line is a value with a remark, such as `about 3` or `0.5 V`. `Run 3` and `300 throws` are titles."""
    line = line.strip(b' \t\r,;"')
    return bool(_HEDGED.fullmatch(line) or (_FRACTION_AND_WORD.fullmatch(line) and _has_fractions(below)))


def thousands_mark(sample: Sample) -> str:
    """Find the thousands separator of fields such as `12,345` or `12 345`, or return "".

    Fields that all look like `123,456` are taken to have none.
    """
    for mark in (b",", b"'", b" ", b"."):
        pattern = re.compile(rb"-?(?:[1-9]\d{0,2}(?:[%b]\d{3})+|\d{1,3})" % mark)
        fewest = 2 if mark == b"." else 1  # A single point is a decimal point.
        if any(field.count(mark) >= fewest for field in sample) and _share(pattern, sample) > 0.95:
            parts = [field.split(mark) for field in sample if pattern.fullmatch(field)]
            is_counted = any(counts_rows([float(part[end]) for part in parts], True) for end in (0, -1))
            return "" if is_counted or {len(part[0]) for part in parts} == {3} else mark.decode()
    return ""


def may_have_decimal_commas(sample: Sample) -> bool:
    return _share(_WITH_COMMA, sample) > 0.8


def has_decimal_commas(sample: Sample) -> bool:
    """Whether a field such as `0,25` is one number and not two. A leading `0,` or `-0,` or an exponent is evidence."""
    parts = [match for field in sample if (match := _WITH_COMMA.fullmatch(field))]
    if not may_have_decimal_commas(sample) or counts_rows([float(match[1][:200]) for match in parts], True):
        return False
    mostly_zero = sum(match[1] == b"0" for match in parts) > 0.9 * len(parts)
    return mostly_zero or any(match[3] or match[0].startswith(b"-0,") for match in parts)


def _prefixed_base(sample: Sample) -> int | None:
    prefix, count = Counter(field.lstrip(b"-")[:2].lower() for field in sample).most_common(1)[0]
    return _PREFIXES.get(prefix) if count > 0.9 * len(sample) else None


def _plain_base(sample: Sample, are_decimal: bool) -> int:
    if looks_hex(sample):
        return 16
    text = b"".join(sample)
    is_binary = max(map(len, sample)) > 1 and len(text.translate(None, b"01 ")) < 0.01 * len(text)
    return 2 if is_binary and not are_decimal else 10


def _lack_leading_zeros(sample: Sample, base: int) -> bool:
    """Whether fields of unequal lengths are numbers. If they were runs of random digits, some would start with 0."""
    if any(len(field) > 1 and field.startswith(b"0") for field in sample):
        return False
    return base ** min(max(map(len, sample)) - 1, 65) < 2**64 or (1 - 1 / base) ** len(sample) < 1e-3


def _padded_span(sample: Sample, base: int, width: int) -> Span | None:
    """If fixed-width fields look like zero-padded numbers rather than groups of digits, return the full range of
    numbers of that width.

    Otherwise return None.
    """
    digits = re.compile(rb"[%b]{%d}" % (b"0123456789abcdef"[:base], width), re.IGNORECASE)
    values = [int(field, base) for field in sample if digits.fullmatch(field)]
    full = 0, base**width - 1
    if len(set(values)) < 2 or fits_span(full, values):
        return None
    narrow = customary_span(min(values), max(values))
    if narrow and narrow != full and fits_span(narrow, values):
        return full if base == 10 or narrow[1] < full[1] else None
    # Numbers from a narrower range still have a uniform last digit, whereas groups of biased digits do not.
    last = np.bincount([value % 10 for value in values], minlength=10)
    is_uniform = special.chdtrc(9, np.square(last - last.mean()).sum() / last.mean()) > SIGNIFICANCE
    return full if base == 10 and is_uniform and max(min(values), full[1] - max(values)) * 100 > full[1] else None


def _whole_numerals(sample: Sample, chosen: InputFormat, base: int, as_values: bool) -> tuple[Numerals, Span | None]:
    """Decide whether fields with no fractions are integers or runs of separate digits. The first rule to match wins."""
    symbols, integers = Numerals("symbols", base), Numerals("integers", base)
    widths = Counter(map(len, sample[1:-1] or sample))
    width, widest = widths.most_common(1)[0][0], max(map(len, sample))
    fits = base ** min(width, 65) <= 2**64
    if chosen.name in ("integers", "dieharder") or (chosen.span and chosen.span[1] >= base and widest <= 64):
        return integers, None
    if chosen.name in ("bits", "digits"):
        return symbols, None
    if (widest == 1 and base < 16) or any(field.startswith((b"-", b"+")) for field in sample):
        return integers, None
    if as_values and widest <= 20:
        return integers, None
    if len(widths) > 1 and _lack_leading_zeros(sample, base):
        return integers, None
    if not fits or chosen.name == "hex" or chosen.span:
        return symbols, None
    if widest > width and base == 10:
        return integers, None
    if full := _padded_span(sample, base, width):
        # Zero padding is usual in decimal. In other bases a leading bit that is always 0 may be a stuck bit, so suggest
        # the full range of the width.
        return integers, None if base == 10 else full
    return symbols, None


def guess_numerals(sample: Sample, chosen: InputFormat, as_values: bool) -> tuple[Numerals, Span | None]:
    """How to parse fields like those of `sample`, and the range that their width suggests, if any.

    `as_values` means that the fields are variates of any distribution, and not uniform values.
    """
    if base := _prefixed_base(sample):
        widths = {len(field) - 2 for field in sample}
        top = base ** min(*widths, 65) - 1
        numerals = Numerals("integers", base, prefixed=not chosen.base)
        return numerals, (0, top) if len(widths) == 1 and top < 2**64 else None
    if chosen.name not in ("bits", "digits", "hex") and chosen.base in (None, 10):
        thousands = chosen.thousands
        if thousands is None:
            thousands = "" if chosen.decimal == "," else thousands_mark(sample)
            if thousands == "," and as_values and not chosen.decimal and all(f.count(b",") < 2 for f in sample):
                raise InputError(
                    f"the comma in {shown(max(sample, key=len))} could be a thousands mark or a decimal mark. "
                    f"Give {chosen.flag('text', thousands='comma')} or {chosen.flag('text', decimal='comma')}"
                )
        commas = sum(b"," in field for field in sample) > sum(b"." in field for field in sample)
        decimal = chosen.decimal or ("," if thousands == "." or (commas and thousands != ",") else ".")
        if chosen.name != "integers" and (chosen.name == "floats" or (not thousands and _has_fractions(sample))):
            return Numerals("floats", 10, decimal, thousands), None
        if thousands or _has_fractions(sample):
            return Numerals("integers", 10, decimal, thousands), None
    within_range = chosen.range and max(map(len, sample)) <= len(str(chosen.range[1]))
    are_decimal = as_values or chosen.name == "integers" or bool(within_range)
    base = chosen.base or _BASES.get(chosen.name) or _plain_base(sample, are_decimal)
    return _whole_numerals(sample, chosen, base, as_values)


def _has_fractions(sample: Sample) -> bool:
    """Whether enough fields have fractions to read all as floats. One typo, or R's `1e+05`, is not enough."""
    return _share(_FRACTION, sample) > 0.2 and not looks_hex(sample)
