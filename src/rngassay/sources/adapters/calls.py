"""Parsing function calls written as text, such as `gamma(2.5, scale=1/3)`, without `eval`."""

import ast
import math
import re
from dataclasses import dataclass, field
from typing import Any

from rngassay.core.errors import InputError
from rngassay.core.notation import parse_number
from rngassay.sources.plugged import parse_assignments

MAX_CHARACTERS = 20_000
_CONSTANTS = {"inf": math.inf, "pi": math.pi, "true": True, "false": False}


class Name(str):
    """An argument that was written as a bare name, such as `uint8` or `size`."""


@dataclass(frozen=True)
class Call:
    name: str
    args: tuple[Any, ...] = ()
    keywords: dict[str, Any] = field(default_factory=dict)


def _value(node: ast.expr, text: str) -> Any:
    written = ast.get_source_segment(text, node) or ""
    if isinstance(node, ast.List | ast.Tuple):
        items = [_value(item, text) for item in node.elts]
        return items if isinstance(node, ast.List) else tuple(items)
    if isinstance(node, ast.Constant) and (node.value is None or isinstance(node.value, str | bool)):
        return node.value
    if (bare := re.sub(r"^[+-]?\s*((np|numpy|math)\.)?", "", written)) in _CONSTANTS:
        return -_CONSTANTS[bare] if written.startswith("-") else _CONSTANTS[bare]
    if re.fullmatch(r"[^\W\d][\w.]*", written):
        return Name(re.sub(r"^np\.", "numpy.", written))
    number = parse_number(written)
    if number.denominator == 1 and abs(number) <= 2**64 and not re.fullmatch(r"[+-]?\d*\.\d*", written):
        return number.numerator
    if abs(number) > 1e308:
        raise InputError(f"{written!r} is too large")
    return float(number)


def parse_call(written: str) -> Call:
    """Parse `name` or `name(arguments)`. An argument is a number, a string, a bare name, or a list of these.

    >>> parse_call("randint(0, high=2^31-1)")
    Call(name='randint', args=(0,), keywords={'high': 2147483647})
    """
    text = " ".join(written.replace("^", "**").replace("−", "-").split())
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{text[:40]}... is longer than the limit of {MAX_CHARACTERS:,} characters")
    if match := re.fullmatch(r"([\w.]+) ?(\(.*\))?", text):
        source = "f" + (match[2] or "()")
        try:
            call = ast.parse(source, mode="eval").body
            if isinstance(call, ast.Call) and isinstance(call.func, ast.Name):
                keywords = {keyword.arg or "": _value(keyword.value, source) for keyword in call.keywords}
                if len(keywords) == len(call.keywords) and "" not in keywords:
                    return Call(match[1], tuple(_value(argument, source) for argument in call.args), keywords)
        except InputError:
            raise
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            pass
    raise InputError(f"cannot read {written[:60]!r}; write a name and its arguments, as in gamma(2.5, scale=3)")


def split_options(text: str) -> tuple[str, dict[str, str]]:
    """Split text such as `target:bits=31,seed=srand` into the target and a dictionary of its options."""
    match = re.fullmatch(r"(.*):(\s*\w+\s*=[^:]*)", text)
    return (match[1], parse_assignments(match[2])) if match else (text, {})
