"""Splitting a piece of text into fields, and parsing the fields as values."""

import contextlib
import functools
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

import numpy as np

from rngassay.core.jit import Words, u64
from rngassay.core.text import counted
from rngassay.sources.files import scanning
from rngassay.sources.files.scanning import Bytes
from rngassay.sources.files.store import Values

#: The most characters in one number. The limit does not apply where each digit is a separate value.
MAX_NUMERAL = 1000

_PADDING = " \t\r\f\v\"'[](){}"
_PUNCTUATION = ",;|:\\"
_PREFIXES = {2: "b", 8: "o", 16: "x"}
_FLOAT = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,6})?|[-+]?(nan|inf|infinity)", re.IGNORECASE | re.ASCII)
_FORTRAN_EXPONENT = re.compile("[dD](?=[-+])")


class BadText(Exception):
    """The text at `offset` in a piece cannot be read. `override` is a flag that would accept it, if there is one."""

    def __init__(self, offset: int, problem: str, override: str = "") -> None:
        super().__init__(problem)
        self.offset, self.override = offset, override
        #: The line number, set only if the bad text is in an earlier piece than the one being read.
        self.line = 0


def shown(text: bytes, most: int = 40) -> str:
    """`text` quoted for a message, and shortened to `most` characters."""
    plain = text[: 4 * most].decode(errors="replace").strip()
    return repr(plain if len(plain) <= most else plain[: most - 3] + "...")


class Fields(NamedTuple):
    text: Bytes
    starts: Words
    ends: Words

    def field(self, index: int) -> bytes:
        return self.text[self.starts[index] : self.ends[index]].tobytes()


@dataclass(frozen=True)
class Splitter:
    """Splits lines into fields, keeps the selected columns, and checks the shape of each row."""

    #: The character between cells, or None if any blank or punctuation separates the values.
    separator: str | None = None
    #: Punctuation that belongs to the numbers, such as a decimal comma.
    marks: str = ""
    #: Whether each column is read. The last entry also applies to all later columns.
    wanted: tuple[bool, ...] = (True,)
    #: The most columns that a row may have, or 0 for no limit.
    width: int = 0
    #: Which rows may have fewer than `width` columns.
    short_rows: Literal["any", "last", "none"] = "any"
    #: The index of the column that holds row numbers, or -1 if there is none. A row with no number in that column, such
    #: as a total or a page heading, is an error.
    counter: int = -1
    #: If a running count follows the values in each row, the number of columns after the values. Otherwise 0.
    trailing: int = 0
    #: The `--input-format` flag that would accept rows of any shape, to offer in error messages.
    override: str = ""

    @property
    def needs_whole_lines(self) -> bool:
        return self.wanted != (True,)

    @functools.cached_property
    def _classes(self) -> Bytes:
        classes = np.full(256, scanning.BODY, np.uint8)
        blanks = _PADDING if self.separator else set(_PADDING + _PUNCTUATION) - set(self.marks)
        classes[list(map(ord, blanks))] = scanning.BLANK
        if self.separator:
            classes[ord(self.separator)] = scanning.SEPARATOR
        classes[ord("\n")] = scanning.NEWLINE
        return classes

    def split(self, text: bytes, keep_empty: bool = False) -> tuple[Fields, BadText | None]:
        """The fields, and an error for the first short row, which the caller raises unless that row is the file's last.

        Empty cells are skipped, unless `keep_empty` is set or only one column is read.
        """
        codes = np.frombuffer(text, np.uint8)
        starts, ends = np.empty((2, len(text) + 1), np.uint64)
        layout = codes, self._classes, np.array(self.wanted), self.width, self.counter
        if self.separator:
            is_alone = sum(self.wanted) == 1 and not self.wanted[-1]
            count, fault, short = scanning.split_cells(*layout, keep_empty or is_alone, starts, ends)
        else:
            count, fault, short = scanning.split_words(*layout, starts, ends)
        if short >= 0 and self.short_rows == "none":
            raise self._bad_row(text, short)
        if fault >= 0:
            raise self._bad_row(text, fault)
        is_short = short >= 0 and self.short_rows == "last"
        return Fields(codes, starts[:count], ends[:count]), self._bad_row(text, short) if is_short else None

    def _bad_row(self, text: bytes, end: int) -> BadText:
        row = text[text.rfind(b"\n", 0, end) + 1 : end]
        if len(self.cells(row)) == self.width:
            return BadText(end, f"{shown(row)} is not numbered as the other rows are", self.override)
        columns = counted(self.width, "column")
        return BadText(end, f"{shown(row)} does not have the {columns} of the other rows", self.override)

    @functools.cached_property
    def _of_every_cell(self) -> "Splitter":
        return Splitter(self.separator, self.marks)

    def cells(self, line: bytes) -> list[bytes]:
        """All the cells of one line, selected or not, without any trailing empty ones."""
        fields, _ = self._of_every_cell.split(line + b"\n", keep_empty=True)
        cells = [line[start:end] for start, end in zip(fields.starts.tolist(), fields.ends.tolist(), strict=True)]
        while cells and not cells[-1]:
            cells.pop()
        return cells


@dataclass(frozen=True)
class Numerals:
    """How the values are written. If `kind` is "symbols", each digit is a separate value."""

    kind: Literal["symbols", "integers", "floats"]
    base: int = 10
    decimal: str = "."
    thousands: str = ""
    #: Whether every nonzero integer must start with `0x`, `0o` or `0b`. One without the prefix may be in another base.
    prefixed: bool = False

    @functools.cached_property
    def _digits(self) -> Bytes:
        digits = np.full(256, scanning.INVALID, np.uint8)
        for value, digit in enumerate("0123456789abcdef"[: self.base]):
            digits[[ord(digit), ord(digit.upper())]] = value
        digits[ord(self.decimal)] = scanning.POINT
        digits[list(map(ord, " \t" if self.kind == "symbols" else self.thousands))] = scanning.IGNORED
        return digits

    def read(self, fields: Fields) -> Values:
        """Parse the fields. Raises `BadText` for the first one that is not a value of this kind."""
        if (empty := fields.starts == fields.ends).any():
            raise BadText(int(fields.starts[empty.argmax()]), "a value is missing")
        return {"symbols": self._symbols, "integers": self._integers, "floats": self._floats}[self.kind](fields)

    def offset_of(self, fields: Fields, index: int) -> int:
        """The offset in the text of the field that holds value number `index`."""
        if self.kind == "symbols":
            before = np.append(0, np.cumsum(self._digits[fields.text] < scanning.IGNORED))
            index = int(np.searchsorted(np.cumsum(before[fields.ends] - before[fields.starts]), index, "right"))
        return int(fields.starts[index])

    def _symbols(self, fields: Fields) -> Values:
        out = np.empty(len(fields.text), np.uint8)
        count, fault = scanning.read_symbols(*fields, self._digits, out)
        if fault >= 0:
            noun = {2: "a bit", 8: "an octal digit", 10: "a decimal digit", 16: "a hex digit"}[self.base]
            index = int(np.searchsorted(fields.ends, fault, "right"))
            around = fields.text[max(int(fields.starts[index]), fault - 15) : min(int(fields.ends[index]), fault + 15)]
            character = fields.text[fault : fault + 4].tobytes().decode(errors="replace")[0]
            raise BadText(fault, f"{character!r} in {shown(around.tobytes())} is not {noun}")
        return out[:count]

    def _normalised(self, fields: Fields, index: int) -> str:
        """A field in Python's notation: with a decimal point, `e` for the exponent, and no thousands marks."""
        field = fields.field(index)
        if len(field) > MAX_NUMERAL:
            raise BadText(int(fields.starts[index]), f"a number is longer than the limit of {MAX_NUMERAL} characters")
        text = field.decode(errors="replace")
        text = text.replace(self.thousands, "") if self.thousands else text
        text = text.translate({ord(self.decimal): ".", ord("."): self.decimal})
        return _FORTRAN_EXPONENT.sub("e", text)

    def _slow_integer(self, fields: Fields, index: int) -> int:
        """Parse an integer in a form that the kernel does not handle, such as +5, 12.0 or 1e+05."""
        text = self._normalised(fields, index)
        value = None
        if self.base == 10 and _FLOAT.fullmatch(text) and (number := Decimal(text)).is_finite():
            if number and number.adjusted() > 20:
                value = 2**64  # Mark it as out of range. Converting a number such as 1e999999 exactly would be slow.
            elif number == int(number):
                value = int(number)
        elif re.fullmatch(r"[-+]?[0-9a-z]+", text, re.IGNORECASE | re.ASCII):
            with contextlib.suppress(ValueError):
                value = int(text, self.base)
        if value is None or not -(2**63) <= value < 2**64:
            base = "" if self.base == 10 else f" in base {self.base}"
            problem = f"is not a whole number{base}" if value is None else "has more than 64 bits"
            raise BadText(int(fields.starts[index]), f"{shown(fields.field(index))} {problem}")
        return value

    def _integers(self, fields: Fields) -> Values:
        out, unsure = np.empty(len(fields.starts), np.uint64), np.empty(len(fields.starts), np.int64)
        prefix = ord(_PREFIXES.get(self.base, "\0"))
        n_unsure, negatives = scanning.read_integers(*fields, self._digits, u64(self.base), prefix, out, unsure)
        for index in unsure[:n_unsure].tolist():
            value = self._slow_integer(fields, index)
            out[index] = value % 2**64
            negatives += value < 0
        if self.prefixed:
            self._require_prefix(fields, out, prefix)
        if not negatives:
            return out
        if len(huge := np.flatnonzero((out >= 2**63) & (fields.text[fields.starts] != ord("-")))):
            raise BadText(int(fields.starts[huge[0]]), f"{out[huge[0]]} and the negative values span more than 64 bits")
        return out.view(np.int64)

    def _require_prefix(self, fields: Fields, values: Words, prefix: int) -> None:
        second = fields.starts + np.uint64(1) + np.isin(fields.text[fields.starts], list(b"+-"))
        # `| 32` turns an ASCII letter into lower case.
        if (bare := (fields.text.take(second.view(np.int64), mode="clip") | 32 != prefix) & (values != 0)).any():
            index = int(bare.argmax())
            problem = f"{shown(fields.field(index))} lacks the 0{chr(prefix)} of the other values"
            raise BadText(int(fields.starts[index]), problem)

    def _floats(self, fields: Fields) -> Values:
        out, unsure = np.empty(len(fields.starts)), np.empty(len(fields.starts), np.int64)
        n_unsure = scanning.read_floats(*fields, self._digits, *scanning.powers_of_ten(), out, unsure)
        for index in unsure[:n_unsure].tolist():
            if not _FLOAT.fullmatch(text := self._normalised(fields, index)):
                raise BadText(int(fields.starts[index]), f"{shown(fields.field(index))} is not a number")
            out[index] = float(text)
        return out
