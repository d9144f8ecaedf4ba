"""Small helpers that turn values into text for messages and reports."""

import inspect
import re
import shlex
from collections.abc import Mapping, Sequence


def command_line(words: Sequence[str], flags: Mapping[str, object]) -> str:
    """Flags that were not given are left out. A number is given, even 0.

    >>> command_line(["certify", "my rng.py"], {"seed": 0, "view": "", "all-views": True, "dist": None})
    "rngassay certify 'my rng.py' --seed 0 --all-views"
    """
    line = ["rngassay", *words]
    for flag, value in flags.items():
        if value is not None and value is not False and value != "":
            line += [f"--{flag}"] if value is True else [f"--{flag}", str(value)]
    return shlex.join(line)


def paragraphs(documented: object) -> list[str]:
    """Each paragraph on one line. With no docstring of its own, it has one empty paragraph."""
    return [" ".join(part.split()) for part in inspect.cleandoc(documented.__doc__ or "").split("\n\n")]


def listed(items: Sequence[object], most: int = 12) -> str:
    """`a, b, c and 4 more`."""
    return ", ".join(map(str, items[:most])) + f" and {len(items) - most:,} more" * (len(items) > most)


def format_value(value: float) -> str:
    if abs(value) >= 1e12:
        return f"{value:.4g}"
    return f"{value:,.0f}" if abs(value) >= 1e5 or value == round(value) else f"{value:.6g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(text: str) -> str:
    """Users' text with its control characters shown, so that it cannot steer a terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", lambda match: ascii(match[0])[1:-1], text)


def file_stem(name: str) -> str:
    """Users' text as part of a file's name."""
    return re.sub(r"[^a-z0-9+]+", "-", name.lower())[:48].strip("-") or "x"
