"""`--input-format`: a name with options, such as `csv:column=2,range=1-6`. Anything not given is guessed."""

import codecs
import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from rngassay.core.errors import InputError, reworded, unknown
from rngassay.core.notation import format_integer, parse_integer

#: The lowest and the highest value, both included.
Span = tuple[int, int]

_SPELLINGS = {
    "auto": "",
    "raw": "binary bin bytes byte",
    "npy": "numpy",
    "text": "txt ascii",
    "bits": "bit asciibits textbits bitstring nist 01",
    "hex": "hexadecimal asciihex",
    "digits": "digit decimal decimals decimaldigits dec",
    "integers": "integer int ints numbers dice",
    "floats": "float real reals uniform uniforms",
    "csv": "table",
    "tsv": "",
    "dieharder": "",
}
_NAMES = {spelling: name for name, others in _SPELLINGS.items() for spelling in (name, *others.split())}
_WORDS = re.compile(r"(raw|binary|bin|words?|uint|u|int|i|float|f|le|be)(8|16|32|64)(le|be)?")
_MARKS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "bar": "|", "point": ".", "dot": "."}
_MARKS |= {"apostrophe": "'", "none": ""}
#: Other accepted names of the options.
_OPTION_SPELLINGS = {"col": "column", "columns": "column", "sep": "separator", "delimiter": "separator"}
_OPTION_SPELLINGS |= {"width": "bits", "order": "endian", "byteorder": "endian", "radix": "base", "header": "skip"}


def _whole(low: int, high: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not low <= (value := parse_integer(text)) <= high:
            raise InputError(f"must be from {low} to {format_integer(high)}, not {text}")
        return value

    return read


def _one_of(choices: dict[str, Any]) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        if text.lower() not in choices and text not in choices.values():
            raise InputError(unknown("value", text, choices))
        return choices.get(text.lower(), text)

    return read


def _mark(allowed: str) -> Callable[[str], str]:
    return _one_of({name: mark for name, mark in _MARKS.items() if mark in allowed})


def _span(text: str) -> Span:
    ends = re.fullmatch(r"(.+?)(?:\.\.+|to|:)(.+)", text) or re.fullmatch(r"(-?[^-–]+)[-–](.+)", text)
    if not ends:
        raise InputError(f"give the lowest and the highest value, as in range=1-6, not {text!r}")
    low, high = parse_integer(ends[1]), parse_integer(ends[2])
    if not (-(2**63) <= low < high < (2**63 if low < 0 else 2**64)):
        raise InputError(f"give the lowest value and then a higher one, both of at most 64 bits, not {text!r}")
    return low, high


def _encoding(text: str) -> str:
    try:
        b"0000".decode(text, "replace")
    except (LookupError, ValueError):
        raise InputError(f"{text!r} is not a known text encoding") from None
    return codecs.lookup(text).name


_OPTIONS: dict[str, Callable[[str], Any]] = {
    "range": _span,
    "bits": _whole(1, 64),
    "decimals": _whole(1, 15),
    "skip": _whole(0, 2**62),
    "column": str,
    "compression": _one_of({"none": "none"}),
    "endian": _one_of({"little": "<", "le": "<", "big": ">", "be": ">"}),
    "base": _one_of({"2": 2, "8": 8, "10": 10, "16": 16}),
    "separator": _mark(",;\t| "),
    "decimal": _mark(",."),
    "thousands": _mark(",. '"),
    "encoding": _encoding,
}
_TEXT_OPTIONS = {"base", "separator", "decimal", "thousands", "encoding"}
_INAPPLICABLE = {"raw": _TEXT_OPTIONS | {"column"}, "npy": _TEXT_OPTIONS | {"endian", "skip"}}


def format_span(span: Span) -> str:
    """A span in the notation of the `range=` option."""
    low, high = span
    return f"{low}-{high}" if low >= 0 else f"{low}..{high}"


@dataclass(frozen=True)
class InputFormat:
    name: str = "auto"
    #: The numpy type of raw words, without the byte order: "u4", "f8".
    dtype: str | None = None
    range: Span | None = None
    bits: int | None = None
    decimals: int | None = None
    skip: int | None = None
    column: str | None = None
    compression: str | None = None
    endian: str | None = None
    base: int | None = None
    separator: str | None = None
    decimal: str | None = None
    thousands: str | None = None
    encoding: str | None = None
    #: The name and the options as they were typed.
    typed_name: str = "auto"
    typed: dict[str, str] = field(default_factory=dict)

    @classmethod
    def parse(cls, text: str | None) -> "InputFormat":
        with reworded("--input-format"):
            return cls._parse((text or "auto").strip())

    @classmethod
    def _parse(cls, text: str) -> "InputFormat":
        match = re.fullmatch(r"(?:([^:,=]*)(?:[:,]|$))?(.*)", text, re.DOTALL)
        assert match
        typed_name, typed = (match[1] or "auto").strip(), {}
        for item in filter(str.strip, re.split(r",(?=\s*[\w-]+\s*=)", match[2])):
            key, equals, value = (part.strip(" ") for part in item.partition("="))
            key = _OPTION_SPELLINGS.get(key.lower(), key.lower())
            if not equals or not value or key in typed:
                raise InputError(f"{key} is given twice" if key in typed else f"expected option=value, not {item!r}")
            if key not in _OPTIONS:
                raise InputError(unknown("option", key, _OPTIONS))
            typed[key] = value
        settings = _named(typed_name)
        for key, value in typed.items():
            with reworded(key):
                settings[key] = _OPTIONS[key](value)
        if len(sizes := typed.keys() & {"range", "bits", "decimals"}) > 1:
            raise InputError(f"give only one of {' and '.join(sorted(sizes))}")
        return cls(**settings, typed_name=typed_name, typed=typed)

    def check_options(self, kind: str) -> None:
        """Refuse an option that would be ignored for a file of this kind: raw, npy or text."""
        if ignored := sorted(self.typed.keys() & _INAPPLICABLE.get(kind, {"endian"})):
            raise InputError(f"--input-format: {ignored[0]} has no meaning for {kind} data")

    @property
    def span(self) -> Span | None:
        """The range of integers given by `range=` or `bits=`, if either was given."""
        return (0, 2**self.bits - 1) if self.bits else self.range

    def flag(self, name: str | None = None, **options: object) -> str:
        """Build an `--input-format` flag to suggest in a message: the user's own, with `options` added.

        If the user's format is `auto` or `text`, `name` replaces it.
        """
        listed = ",".join(f"{key}={value}" for key, value in (self.typed | options).items())
        chosen = name if name and self.name in ("auto", "text") else self.typed_name
        return f"--input-format {shlex.quote(f'{chosen}:{listed}' if listed else chosen)}"


def _named(typed_name: str) -> dict[str, Any]:
    """The fields of `InputFormat` that a format name such as `raw32be` or `dice` implies."""
    plain = re.sub(r"[-_ .]", "", typed_name.lower())
    if words := _WORDS.fullmatch(plain):
        kind, size = {"f": "f", "i": "i"}.get(words[1][0], "u"), int(words[2]) // 8
        if (kind, size) != ("f", 1):
            return {"name": "raw", "dtype": f"{kind}{size}", "endian": ">" if "be" in (words[1], words[3]) else "<"}
    if plain not in _NAMES:
        raise InputError(unknown("format", typed_name, [*_SPELLINGS, "raw32", "raw64", "raw32be", "float64"]))
    implied: dict[str, dict[str, Any]] = {"dice": {"range": (1, 6)}, "tsv": {"separator": "\t"}}
    return {"name": _NAMES[plain], **implied.get(plain, {})}
