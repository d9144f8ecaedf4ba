"""Parsing and formatting numbers such as `2^31-1`, `0x5DEECE66D`, `1e7`, `5_000_000` and `4MiB`.

Parsing is exact, and never uses `eval`.
"""

import ast
import functools
import math
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Any, Literal

from rngassay.core.errors import InputError, unknown

MAX_CHARACTERS = 2000
MAX_BITS = 1 << 16

_UNITS = {"": 1, "b": 1}
for _power, _letter in enumerate("kmgtp", start=1):
    _UNITS |= {_letter + "b": 1000**_power, _letter + "ib": 1024**_power}

_LITERAL = re.compile(
    r"(?<![\w.])(?:(?P<based>0x[0-9a-f_]+|0o[0-7_]+|0b[01_]+)"
    r"|(?P<digits>\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:e(?P<exponent>[+-]?\d+))?(?:\s*(?P<unit>(?:[kmgtp]i?)?b))?)"
    r"(?![\w.])",
    re.IGNORECASE | re.ASCII,
)
_SUPERSCRIPT = re.compile("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_SIGNS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−–×·", "0123456789---**")


class _TooLarge(ArithmeticError):
    pass


def _size(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _power_of(base: Fraction, exponent: Fraction) -> Fraction:
    if exponent.denominator != 1:
        raise ValueError("an exponent must be a whole number")
    if (_size(base) - 1) * abs(exponent) > MAX_BITS:
        raise _TooLarge
    return base**exponent.numerator


def _floor_log2(value: Fraction) -> int:
    return max(int(value).bit_length() - 1, 0)


_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: _power_of,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "min": min,
    "max": max,
    "floor": math.floor,
    "ceil": math.ceil,
    "ilog2": _floor_log2,
    "isqrt": lambda value: math.isqrt(int(value)),
}


def _literal(match: re.Match[str]) -> Fraction:
    if match["based"]:
        return Fraction(int(match["based"], 0))
    scale = _power_of(Fraction(10), Fraction(int(match["exponent"] or 0)))
    return Fraction(match["digits"].replace("_", "")) * scale * _UNITS[(match["unit"] or "").lower()]


def _evaluate(node: ast.expr, literals: Mapping[str, Fraction], names: Mapping[str, int]) -> Fraction:
    def value(child: ast.expr) -> Fraction:
        return _evaluate(child, literals, names)

    match node:
        case ast.Name(name) if name in literals:
            result: Any = literals[name]
        case ast.Name(name) if name in names:
            result = names[name]
        case ast.Name(name) if names:
            raise ValueError(unknown("name", name, names))
        case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
            result = _OPERATORS[type(op)](value(operand))
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]) if type(op) in _OPERATORS:
            result = _OPERATORS[type(op)](value(left), value(right))
        case ast.BoolOp(connective, operands):
            result = (all if isinstance(connective, ast.And) else any)(map(value, operands))
        case ast.IfExp(condition, then, otherwise):
            result = value(then if value(condition) else otherwise)
        case ast.Call(ast.Name(name), arguments, []) if name in _FUNCTIONS:
            result = _FUNCTIONS[name](*map(value, arguments))
        case _:
            raise SyntaxError
    if _size(exact := Fraction(result)) > MAX_BITS:
        raise _TooLarge
    return exact


def _advice(text: str) -> str:
    if short := re.fullmatch(r"([\d.]{1,20})\s*([kmgtp])i?", text, re.IGNORECASE):
        return "write {0}{1}B or {0}{1}iB".format(short[1], short[2].upper())
    if re.fullmatch(r"\d+([,'’\s]\d+)+", text):
        return "write it with no commas or spaces, like 1000, 1_000 or 0.5"
    return "write it like 1000, 1e7, 2^31-1, 0xFF or 4MiB"


@functools.lru_cache(maxsize=1024)
def _parsed(text: str) -> tuple[ast.expr, Mapping[str, Fraction]]:
    """Parse an expression into a syntax tree with a placeholder name for each literal, and those literals' exact
    values.
    """
    literals: dict[str, Fraction] = {}

    def set_aside(match: re.Match[str]) -> str:
        name = f"_{len(literals)}"
        literals[name] = _literal(match)
        return f" {name} "

    plain = _SUPERSCRIPT.sub(r"^\g<0>", text).translate(_SIGNS)
    skeleton = _LITERAL.sub(set_aside, plain).replace("^", "**")
    # Reject Python syntax that is not part of this notation, such as strings, comments and `1if`, before parsing.
    if re.search(r"(?<!\w)_", plain) or re.search(r"[^\w\s()*/%+,<=>!-]|(?<!\w)\d", skeleton):
        raise SyntaxError
    return ast.parse(" ".join(skeleton.split()), mode="eval").body, literals


def parse_number(written: object, names: Mapping[str, int] | None = None) -> Fraction:
    """The exact value of a number or an expression, in which `names` may stand for numbers."""
    if isinstance(written, Integral | Fraction) and not isinstance(written, bool):
        return written if isinstance(written, Fraction) else Fraction(int(written))
    text = str(written).strip()
    shown = repr(text if len(text) <= 60 else text[:57] + "...")
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{shown} is too long for a number: the limit is {MAX_CHARACTERS} characters")
    try:
        return _evaluate(*_parsed(text), names or {})
    except _TooLarge:
        raise InputError(f"{shown} is too large: the limit is 2^{MAX_BITS}") from None
    except ZeroDivisionError:
        raise InputError(f"{shown} divides by zero") from None
    except ValueError as error:
        raise InputError(f"{shown} is not a number: {error}") from None
    except (SyntaxError, TypeError, RecursionError, MemoryError):
        raise InputError(f"{shown} is not a number; {_advice(text)}") from None


def parse_integer(written: object, names: Mapping[str, int] | None = None) -> int:
    """As `parse_number`, for a value that must be whole."""
    value = parse_number(written, names)
    if value.denominator != 1:
        raise InputError(f"{str(written)!r} is not a whole number")
    return value.numerator


@dataclass(frozen=True)
class Length:
    """An amount of data: bytes, unless it is written with `bits`, `words`, `digits` or `values`."""

    count: int
    unit: Literal["bytes", "bits", "words"] = "bytes"

    @classmethod
    def parse(cls, written: "int | str | Length") -> "Length":
        if isinstance(written, Length):
            return written
        number, *suffix = re.split(r"(byte|bit|word|digit|value)s?\s*$", str(written).lower())
        count = parse_integer(number)
        if count < 1:
            raise InputError(f"a length must be positive, not {str(written)!r}")
        if not suffix or suffix[0] == "byte":
            return cls(count)
        return cls(count, "bits" if suffix[0] == "bit" else "words")

    def __str__(self) -> str:
        return f"{self.count}{'' if self.unit == 'bytes' else self.unit}"


def format_bytes(count: float) -> str:
    """Format a number of bytes with a binary unit: 4194304 becomes `4 MiB`."""
    for unit in ("bytes", "KiB", "MiB", "GiB", "TiB"):
        if count < 1024 or unit == "TiB":
            break
        count /= 1024
    return f"{count:.{3 if count < 1000 else 4}g} {unit}"


def format_integer(value: int) -> str:
    """Format an integer, as an offset from a power of two if it is near one: 2147483647 becomes `2^31-1`.

    `parse_integer` can read the result.
    """
    for exponent in (value.bit_length() - 1, value.bit_length()):
        if exponent >= 16 and abs(offset := value - (1 << exponent)) < 1000:
            return f"2^{exponent}{offset:+}" if offset else f"2^{exponent}"
    return str(value)
