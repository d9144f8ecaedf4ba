"""One model of a table, which every format renders."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from rngassay.core.text import printable

#: What follows a cell of this status.
MARKS = {"fail": "**", "suspect": "*"}

_NUMBER = re.compile(r"((?:[<>] )?(?:1 - )?[-+]?\d[\d,]*)(\.\d+)?(?:e([-+]?\d+))?(.*)", re.DOTALL)
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Cell:
    text: str
    #: A failure or a suspect is marked, in a way that needs no colour.
    status: str = ""
    #: Where it leads in an HTML page.
    anchor: str = ""


@dataclass(frozen=True)
class Column:
    heading: str
    #: Its cells are numbers as `wording` writes them, to be typeset and aligned on the decimal point.
    numeric: bool = False


@dataclass(frozen=True)
class Table:
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell | str]]
    #: The same content for a program: every field, at full precision. CSV is written from these.
    records: Sequence[dict[str, Any]] = field(default_factory=list)

    def cells(self) -> list[list[Cell]]:
        return [[cell if isinstance(cell, Cell) else Cell(cell) for cell in row] for row in self.rows]

    def widths(self) -> list[int]:
        """About how many characters each column takes."""
        cells, widths = self.cells(), []
        for index, (column, tail) in enumerate(zip(self.columns, tail_widths(self), strict=True)):
            texts = [Number.parse(row[index].text).whole if column.numeric else row[index].text for row in cells]
            widths.append(max(len(column.heading), tail + max(map(len, texts), default=0)))
        return widths


def words(*headings: str) -> list[Column]:
    return [Column(heading) for heading in headings]


def numbers(*headings: str) -> list[Column]:
    return [Column(heading, numeric=True) for heading in headings]


@dataclass(frozen=True)
class Number:
    """A number in the parts that are typeset apart: `1 - 2.5e-9` is "1 − 2", ".5" and "-9"."""

    whole: str
    fraction: str = ""
    exponent: str = ""
    #: What follows it, such as a unit.
    rest: str = ""

    @classmethod
    def parse(cls, text: str) -> "Number":
        """Text that is no number is kept whole."""
        if not (match := _NUMBER.fullmatch(text)):
            return cls(text)
        whole, fraction, exponent, rest = match.groups("")
        if exponent:
            fraction, exponent = fraction.rstrip("0").rstrip("."), str(int(exponent))
        return cls(whole.replace("-", "−"), fraction, exponent, rest)

    @property
    def tail(self) -> str:
        """All from the decimal point on, as plain Unicode."""
        power = f" × 10{self.exponent.translate(_SUPERSCRIPTS)}" if self.exponent else ""
        return f"{self.fraction}{power}{self.rest}"

    def __str__(self) -> str:
        return self.whole + self.tail


def tail_widths(table: Table) -> list[int]:
    """For each column, the most characters that stand from a decimal point on."""
    cells = table.cells()
    return [
        max((len(Number.parse(row[index].text).tail) for row in cells), default=0) if column.numeric else 0
        for index, column in enumerate(table.columns)
    ]


def power_of_ten(value: float) -> str:
    """A small number in a sentence: `10⁻¹⁰`, `3 × 10⁻⁹`."""
    return str(Number.parse(f"{value:.1e}" if value < 1e-3 else f"{value:.2g}")).removeprefix("1 × ")


def one_line_of(text: str) -> str:
    """Users' text as a cell or a caption holds it."""
    return printable(re.sub(r"[\t\n\u2028\u2029]", " ", text))
