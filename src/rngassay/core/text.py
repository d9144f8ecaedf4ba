"""Small helpers that turn values into text for messages and reports."""

import inspect
import re
import shlex
from collections.abc import Mapping, Sequence


def command_line(words: Sequence[str], flags: Mapping[str, object]) -> str:
    """A shell command that runs rngassay. A flag whose value is None, False or "" is left out, but 0 is kept.

    >>> command_line(["certify", "my rng.py"], {"seed": 0, "view": "", "all-views": True, "dist": None})
    "rngassay certify 'my rng.py' --seed 0 --all-views"
    """
    line = ["rngassay", *words]
    for flag, value in flags.items():
        if value is not None and value is not False and value != "":
            line += [f"--{flag}"] if value is True else [f"--{flag}", str(value)]
    return shlex.join(line)


def paragraphs(documented: object) -> list[str]:
    """The paragraphs of an object's docstring, each on one line. With no docstring, the result is `[""]`."""
    return [" ".join(part.split()) for part in inspect.cleandoc(documented.__doc__ or "").split("\n\n")]


def listed(items: Sequence[object], most: int = 12) -> str:
    """Join the first `most` items with commas and count the rest, as in `a, b, c and 4 more`."""
    first = ", ".join(map(str, items[:most]))
    return f"{first} and {len(items) - most:,} more" if len(items) > most else first


def format_value(value: float) -> str:
    if abs(value) >= 1e12:
        return f"{value:.4g}"
    return f"{value:,.0f}" if abs(value) >= 1e5 or value == round(value) else f"{value:.6g}"


def format_detail(value: object) -> str:
    """Format a JSON value as readable text, without quotes or braces."""
    if isinstance(value, dict):
        return ", ".join(f"{key.replace('_', ' ')} {format_detail(item)}" for key, item in value.items())
    if isinstance(value, list):
        separator = "; " if any(isinstance(item, dict | list) for item in value) else ", "
        return f"[{separator.join(map(format_detail, value if len(value) <= 64 else [*value[:64], '…']))}]"
    return format_value(value) if isinstance(value, float) else str(value)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def amount(count: float) -> str:
    """An expected count, to a fitting number of digits."""
    return f"{count:,.0f}" if count >= 10 else f"{count:.2g}"


def came_up(what: str, count: int, total: int, expected: float) -> str:
    """`6 came up 140 times in 387; 64 were expected`."""
    verb = "was" if amount(expected) == "1" else "were"
    return f"{what} came up {counted(count, 'time')} in {total:,}; {amount(expected)} {verb} expected"


def printable(text: str) -> str:
    """Escape the control characters in a user's text, so that printing it cannot send commands to the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", lambda match: ascii(match[0])[1:-1], text)


def file_stem(name: str) -> str:
    """Reduce a user's text to characters that are safe in a file name."""
    return re.sub(r"[^a-z0-9+]+", "-", name.lower())[:48].strip("-") or "x"


def ascii_signs(text: str) -> str:
    """Write the signs ≤ and ≥ as `<=` and `>=`."""
    return text.replace("≤", "<=").replace("≥", ">=")
