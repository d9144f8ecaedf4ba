"""Guessing the layout of a text file from its first lines: the separator, the title lines and the columns of values."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rngassay.core.errors import InputError
from rngassay.sources.files import spelling
from rngassay.sources.files.columns import chosen_columns, counts_rows, look_alike, magnitudes
from rngassay.sources.files.fields import Splitter, shown
from rngassay.sources.files.formats import InputFormat

Row = list[bytes]
_SEPARATOR_LINE = re.compile(rb'"?sep=([,;\t|])"?\s*', re.IGNORECASE)
_LABEL = re.compile(rb"[-+.,]+|#.*|\d+(?:[-/]\d+)+|(?![Ool])[A-Za-z]{2,}\d+")
#: Titles that start with a digit: 1st, 00-04, 16-bit, 1d6.
_ORDINAL = re.compile(rb"\d+(?:st|nd|rd|th)\b|\d+-\d+$|\d+-[a-z]{3}|\dd\d+$")
_TIME = re.compile(rb"(?<![\d:])\d\d?:\d\d:\d\d(?!:?\w)")
_MISSING = re.compile(rb"n/?a|null|none|#[A-Z/0]+[!?]?", re.IGNORECASE)
_LIST_IN_A_CELL = re.compile(rb"[\d.]\S*(?:\s+[-\d.]\S*)+")


class Line(NamedTuple):
    number: int
    text: bytes


@dataclass
class Layout:
    splitter: Splitter
    #: The lines above the values.
    titles: Sequence[Line]
    #: The first fields of the selected columns, from which the notation of the numbers is guessed.
    sample: list[bytes]
    #: A description of the selected columns, such as "column 2 ('roll')". Empty if all are read.
    columns: str = ""
    left_out: list[str] = field(default_factory=list)
    #: The selected cells of a line from the middle of the sample.
    typical_row: list[bytes] = field(default_factory=list)


def _guess_separator(lines: Sequence[Line], body: Sequence[bytes], chosen: InputFormat) -> str | None:
    if chosen.separator:
        return None if chosen.separator == " " else chosen.separator
    if declared := _SEPARATOR_LINE.fullmatch(lines[0].text):
        return declared[1].decode()
    bare = [re.sub(rb'"[^"]*"', b'""', line) for line in body]
    for separator in ";\t|,":
        if separator == "," and _marks(bare, chosen) == ",":
            return None
        if 2 * sum(separator.encode() in line for line in bare) > len(bare):
            cells = [cell.strip() for line in bare[:20] for cell in line.split(separator.encode())[:100]]
            lists = [c for c in cells if _LIST_IN_A_CELL.fullmatch(c) and not re.search(rb"\d[-/:]\d", c)]
            return None if 2 * len(lists) > len(bare[:20]) and not spelling.thousands_mark(lists) else separator
    # If spaces group the thousands, name a separator that the lines lack, so that each line is one cell.
    return ";" if " " in (chosen.thousands, spelling.thousands_mark([line.strip() for line in body])) else None


def _marks(body: Sequence[bytes], chosen: InputFormat) -> str:
    """In a file with no cell separator, the punctuation that is part of a field and so must not split it."""
    if chosen.decimal or chosen.thousands is not None:
        return (chosen.decimal or "").strip(".") + (chosen.thousands or "")
    if 2 * sum(bool(_TIME.search(line, 0, 200)) for line in body) > len(body):
        return ":" + _marks([_TIME.sub(b"", line) for line in body], chosen)
    words = [word for line in body for word in re.findall(rb'[^\s;|"]+', line)]
    return "," if spelling.has_decimal_commas(words) else spelling.thousands_mark(words)


class _Table:
    """The first lines of a file, split into cells. The second half of these lines is assumed to hold no titles."""

    def __init__(self, lines: Sequence[Line], chosen: InputFormat) -> None:
        self.lines, self.chosen = lines, chosen
        body = [line.text for line in lines[len(lines) // 2 :]]
        separator = _guess_separator(lines, body, chosen)
        self.splitter = Splitter(separator, "" if separator else _marks(body, chosen))
        self.rows = [self.splitter.cells(line.text) for line in lines]
        later = [row for row in self.rows[len(lines) // 2 :] if row] or [row for row in self.rows if row] or [[b""]]
        self.is_hex = chosen.name == "hex" or chosen.base == 16 or spelling.looks_hex([c for r in later for c in r])
        widths = Counter(map(len, later))
        self.width = max(widths, key=lambda width: (widths[width] * width, width))
        self.is_regular = widths[self.width] >= 0.6 * (len(later) - 1)
        full = [row for row in later if len(row) == self.width]
        self.numeric = [
            index
            for index, cells in enumerate(zip(*full, strict=True))
            if 2 * sum(map(self._is_numeral, cells)) > sum(map(bool, cells))
        ]
        if len(full) < 3:  # With so few rows, a text column cannot be told apart from a bad value.
            self.numeric = list(range(self.width)) if any(self._resembles_number(c) for c in full[0]) else []
        self.start = 0 if chosen.skip is not None else self._first_row()
        self.headers = [names for row in self.rows[: self.start] if (names := self._names(row))][::-1]

    def _is_numeral(self, cell: bytes) -> bool:
        return bool(spelling.DECIMAL_NUMERAL.fullmatch(cell) or (self.is_hex and spelling.HEX_NUMERAL.fullmatch(cell)))

    def _resembles_number(self, cell: bytes) -> bool:
        """Whether a cell is a number, perhaps mistyped. A typo must be reported, not skipped as a title."""
        digits = b"0123456789abcdefABCDEF" if self.is_hex else b"0123456789"
        others = cell.translate(None, digits + b"+-.,")
        is_mostly_digits = len(others) < (0.2 if self.is_hex else 0.3) * len(cell) and not _LABEL.fullmatch(cell)
        return self._is_numeral(cell) or is_mostly_digits

    def _is_row_with_bad_value(self, row: Row) -> bool:
        """Whether a row is shaped like the data rows, but has a cell such as `n/a` or `3x` in place of a number."""
        if len(row) != self.width and not (self.splitter.separator and len(row) == self.width - 1):
            return False
        starts = [cell.decode(errors="replace")[:1] for cell in row if not _ORDINAL.match(cell)]
        has_digits = (self.width == 1 or self.splitter.separator) and any(map(str.isdigit, starts))
        return bool(has_digits) or any(map(_MISSING.fullmatch, row))

    def _is_nearly_a_value(self, index: int) -> bool:
        """Whether a line just above the values is more likely a mistyped value than a title."""
        if self._is_numbered_header(index):
            return False
        is_alone = self.width == 1 and len(self.rows) > index + 1
        if is_alone and spelling.is_hedged(self.lines[index].text, self.rows[index + 1]):
            return True
        return spelling.has_letters_for_digits(self.rows[index]) or self._is_row_with_bad_value(self.rows[index])

    def _is_numbered_header(self, index: int) -> bool:
        """Whether a row is a header that numbers the columns: pandas' `0,1,2,3`, or a printed `Line 01 02 03`."""
        row, below = self.rows[index], self.rows[index + 1 : index + 2]
        labels = list(itertools.dropwhile(lambda cell: not cell.isdigit(), filter(None, row)))
        numbers = [int(cell) if cell.isdigit() and len(cell) < 5 else -1 for cell in labels]
        if not below or not numbers or numbers[0] not in (0, 1):
            return False
        if numbers != list(range(numbers[0], numbers[0] + len(labels))):
            return False
        if (not row[0] and any(below[0][:1])) or (labels == row and all(b"." in cell for cell in below[0] or [b""])):
            return True
        next_row_continues = below[0][:1] == [b"%0*d" % (len(labels[0]), numbers[-1] + 1)]
        values_are_wider = len(labels) >= 3 and sum(map(len, below[0][-len(labels) :])) >= 2 * sum(map(len, labels))
        return (len(labels) >= 5 or values_are_wider) and not next_row_continues

    def _first_row(self) -> int:
        """The index of the first row of data. A doubtful row counts as data, so that a bad value is reported."""

        def cells(row: Row) -> Row:
            return [row[index] for index in self.numeric] if len(row) == self.width else row

        def is_surely_data(row: Row) -> bool:
            return (len(row) == self.width or not self.is_regular) and all(map(self._is_numeral, cells(row)))

        def may_be_data(row: Row) -> bool:
            numbers = [self._resembles_number(cell) for cell in cells(row)]
            if self.width == 1 and self.is_regular:
                return all(numbers)
            wins_tie = len(row) == self.width and any(numbers[:1])
            return 2 * sum(numbers) >= len(numbers) if wins_tie else 2 * sum(numbers) > len(numbers)

        def candidates(end: int) -> Iterator[int]:
            return (index for index in range(end) if self.rows[index] and not self._is_numbered_header(index))

        start = next((i for i in candidates(len(self.rows)) if is_surely_data(self.rows[i])), len(self.rows))
        earlier = [i for i in candidates(start) if may_be_data(self.rows[i])]
        if self.width > 1 and self.splitter.separator:  # Metadata above a table's header may contain numbers.
            header = max({*range(-1, start)} - {*earlier})
            earlier = [i for i in earlier if len(self.rows[i]) == self.width or i > header]
        while start and self._is_nearly_a_value(start - 1):
            start -= 1
        return min([start, *earlier])

    def _names(self, row: Row) -> list[str] | None:
        """The column names in a title row, or None if the row is not a header."""
        if len(row) < max(self.width - 1, 1) or any(map(self._resembles_number, row)):
            return None
        if len(row) > self.width and not self.splitter.separator:
            return None
        return [""] * (self.width - len(row)) + [cell.decode(errors="replace") for cell in row]

    def column(self, index: int) -> Row:
        """A column's non-empty cells. Without a separator, only a full row shows which column a cell is in."""
        rows = [row for row in self.rows[self.start :] if self.splitter.separator or len(row) == self.width]
        return [row[index] for row in rows if len(row) > index and row[index]]

    def label(self, index: int) -> str:
        name = next((names[index] for names in self.headers if names[index]), "")
        return f"column {index + 1} ({shown(name.encode())})" if name else f"column {index + 1}"

    def has_fixed_width(self) -> bool:
        """Whether a longer row is an error, like `3,5` in a column of dice, and not just line wrapping."""
        rows = [row for row in self.rows[self.start :] if row]
        if not self.is_regular or len(rows) < 10:
            return False
        longer = [row for row in rows if len(row) > self.width]
        if any(counts_rows(magnitudes([row[end] for row in longer], self.is_hex), True) for end in (0, -1)):
            return True
        cells = [cell for row in rows[:-1] for cell in row if cell]
        may_wrap = self.width > 3 and len({*map(len, cells)}) > 1 and len(self.lines[-2].text) > 50
        return len(longer) <= max(len(rows) / 20, 1) and not may_wrap

    def _ambiguous_columns(self, columns: Sequence[int]) -> InputError:
        flags = [f"{self.chosen.flag('csv', column=k + 1)} for {self.label(k)}" for k in columns[:4]]
        together = "all" if len(columns) == self.width else f"{columns[0] + 1}-{columns[-1] + 1}"
        flags.append(f"{self.chosen.flag('csv', column=together)} to read row by row")
        if spelling.may_have_decimal_commas([line.text.strip() for line in self.lines[self.start :]]):
            flags.append(f"{self.chosen.flag('text', decimal='comma')} if the comma is a decimal mark")
        choices = f"{', '.join(flags[:-1])}, or {flags[-1]}"
        return InputError(f"the file has {len(columns)} columns of numbers to choose from.\nGive {choices}.")

    def guess_columns(self) -> tuple[list[int], list[int]]:
        """The columns that hold the values, and the columns that count the rows."""
        if not self.is_regular or self.width == 1:
            return list(range(self.width)), []
        values = {index: magnitudes(self.column(index), self.is_hex) for index in self.numeric}
        counters = [k for k in self.numeric if counts_rows(values[k], k in (0, self.width - 1))]
        # If every column looks like a counter, keep them all and let the tests report the flaw.
        if len(counters) == self.width:
            counters = []
        elif counters == self.numeric:
            flag = self.chosen.flag("csv", column=counters[0] + 1)
            raise InputError(
                f"its only numbers, in {self.label(counters[0])}, count the rows; to test them give {flag}"
            )
        columns = [index for index in self.numeric if index not in counters]
        if len(columns) > 1:
            cells = [cell for index in columns for cell in self.column(index)]
            in_groups = len({*map(len, cells[:-1])}) == 1 and len(cells[0]) > 1 and cells[0].isalnum()
            named = bool(self.headers) and bool(self.splitter.separator or not in_groups)
            if named or not (in_groups or look_alike([values[index] for index in columns])):
                raise self._ambiguous_columns(columns)
        return columns, counters


def _column_splitter(table: _Table, columns: Sequence[int], counters: Sequence[int]) -> Splitter:
    """A splitter that reads only `columns`, and rejects rows that are shaped unlike the table's."""
    width, splitter, chosen = table.width, table.splitter, table.chosen
    if len(columns) == width:
        if chosen.column or chosen.name in ("bits", "digits", "hex") or not table.has_fixed_width():
            return splitter
        return replace(splitter, width=width, override=chosen.flag("text", column="all"))
    wanted = [index in columns for index in range(width)]
    is_open_ended = len(columns) > 1 and wanted[-1]
    if is_open_ended and chosen.column:
        return replace(splitter, wanted=tuple(wanted))
    count_follows = columns[-1] + 1 in counters and not splitter.separator
    trailing = width - 1 - columns[-1] if count_follows else 0
    is_numbered = counters and not (trailing and counters[0] > columns[-1]) and not table.is_hex
    return replace(
        splitter,
        wanted=(*wanted, False),
        width=width,
        short_rows="last" if is_open_ended or trailing else "none",
        counter=counters[0] if is_numbered and min(magnitudes(table.column(counters[0]), False)) >= 0 else -1,
        trailing=trailing,
        override=chosen.flag("text", column=f"{columns[0] + 1}-") if is_open_ended else "",
    )


def guess_layout(lines: Sequence[Line], chosen: InputFormat) -> Layout:
    table = _Table(lines, chosen)
    if table.start == len(lines) or not (table.numeric or chosen.column):
        raise InputError(
            f"line {lines[-1].number}: {shown(lines[-1].text)} is text but not numbers, and so are the lines above; "
            "if the bytes themselves are the data, give --input-format raw"
        )
    if table.splitter.separator and table.headers:
        table.width = max(table.width, len(table.headers[0]))
    counters: list[int] = []
    if chosen.column:
        columns = list(chosen_columns(chosen.column, table.headers, table.width))
    else:
        columns, counters = table.guess_columns()
    layout = Layout(_column_splitter(table, columns, counters), lines[: table.start], [])
    for number, row in enumerate(table.rows[table.start :]):
        kept = row if len(row) == table.width or not layout.splitter.trailing else []
        last = len(layout.splitter.wanted) - 1
        selected = [cell for k, cell in enumerate(kept) if cell and layout.splitter.wanted[min(k, last)]]
        layout.sample += selected
        if selected and 2 * number < len(table.rows) - table.start:
            layout.typical_row = selected
    if len(columns) == 1 and table.width > 1:
        layout.columns = table.label(columns[0])
    elif len(columns) < table.width:
        layout.columns = f"{len(columns)} of {table.width} columns, row by row"
    if not chosen.column:
        layout.left_out = [f"{table.label(index)}, which counts the rows" for index in counters]
        others = sorted({*range(table.width)} - {*columns, *counters})
        layout.left_out += [f"{table.label(index)}, which is not numeric" for index in others[:5]]
    return layout
