"""Text files. The format is guessed from the first lines, then the file is parsed once and stored as binary values."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rngassay.core.errors import InputError, reworded
from rngassay.core.text import counted
from rngassay.sources.cursor import Grouper
from rngassay.sources.files.containers import Container
from rngassay.sources.files.fields import BadText, Fields, Numerals, shown
from rngassay.sources.files.formats import InputFormat, Span
from rngassay.sources.files.layout import Line, guess_layout
from rngassay.sources.files.lines import Piece, pieces, too_long
from rngassay.sources.files.regularity import Regularity, guess_groups
from rngassay.sources.files.spelling import guess_numerals
from rngassay.sources.files.store import Contents, Store, Values

_SAMPLE_LINES, _SAMPLE_BYTES = 1000, 1 << 16
#: The start of a constant's expansion, such as `pi = 3.14159`. The digits after the point are the data.
_EXPANSION = re.compile(
    rb"\s*(?:[^=]{0,80}=\s*|(?P<words>\D{1,80}?))??"
    rb"(?P<whole>[-+]?\d{1,10}[.,])(?P<first>[0-9a-fA-F]*)(?=\s|$|\\|\")"
)
#: Matches the next group of digits of an expansion, which may follow a line number of 0 or 1.
_GROUP = re.compile(rb"\s*(?:[01]:?\s+)?([0-9a-fA-F]+)\b")
_DIEHARDER_KEY = re.compile(rb"\s*(type|count|numbit)\s*:\s*(\w{1,20})\s*", re.IGNORECASE)
_DIEHARDER_BASES = {"d": 10, "i": 10, "u": 10, "o": 8, "x": 16, "b": 2}


def _first_lines(container: Container, encoding: str, chosen: InputFormat) -> list[Line]:
    lines: list[Line] = []
    size = 0
    for piece in pieces(container, encoding, chosen.skip or 0):
        for number, text in enumerate(piece.text.split(b"\n", 20 * _SAMPLE_LINES), start=piece.line):
            if number - piece.line == 20 * _SAMPLE_LINES:
                break
            if len(text) > _SAMPLE_BYTES and not chosen.column:
                head = text[:_SAMPLE_BYTES]
                text = head[: max(map(head.rfind, (b" ", b"\t", b";", b",", b"|")))] if not head.isalnum() else head
            if text.strip(b' \t\r\f\v,;|"[]'):
                lines.append(Line(number, text))
                size += len(text)
            if len(lines) == _SAMPLE_LINES or size >= _SAMPLE_BYTES - 100 or (lines and not piece.whole):
                return lines
    return lines


def _starts_expansion(match: re.Match[bytes], later: Sequence[Line]) -> bool:
    """Whether the point is followed by a run or groups of digits with no further point. `p = 0.25` is only a title."""
    rest = match.string[match.end() :][:200]
    after = b" ".join([rest, *(line.text[:200] for line in later)])
    if re.search(rb"\d[.,]", after):
        return False
    first, second = len(match["first"]), len(group[1]) if (group := _GROUP.match(after)) else 0
    if first >= 20 or (first != 1 and re.match(rb"(?: +[0-9a-fA-F]{2,}\b){3}", rest)):
        return True
    is_grouped = second >= max(first, 3) and (first == 0 or first >= 5 or bool(rest.strip()))
    return not (match["words"] or b"").strip() and (is_grouped or bool(first and not after.strip()))


def _find_expansion(lines: Sequence[Line]) -> tuple[int, re.Match[bytes]] | None:
    """The index of the line that starts an expansion such as `2.71828...`, and the match of `_EXPANSION` on it."""
    points = 0
    for index, line in enumerate(lines):
        if match := _EXPANSION.match(line.text):
            if _starts_expansion(match, lines[index + 1 : index + 3]):
                return index, match
            points += 1
        if points > 3 or re.fullmatch(rb"[\d\s.,;+-]+", line.text[:200]):
            break
    return None


def _paired(nibbles: Iterator[Values], left_out: list[str]) -> Iterator[Values]:
    """Join pairs of hex digits into bytes. An odd last digit is dropped, and noted in `left_out`."""
    pairs = Grouper(2)
    for digits in map(pairs.whole_groups, nibbles):
        yield digits[::2] << 4 | digits[1::2]
    if len(pairs.rest):
        left_out.append("the last hex digit, which is half a byte")


class TextFile:
    def __init__(self, container: Container, encoding: str, chosen: InputFormat, as_values: bool) -> None:
        """Guess the format. With `as_values` the file holds variates, so each field is read as one number."""
        chosen.check_options("text")
        self.container, self.encoding, self.chosen, self.name = container, encoding, chosen, container.name
        lines = _first_lines(container, encoding, chosen)
        if not lines:
            raise InputError(f"{self.name} holds no values")
        #: For an expansion such as 3.14159, the line number and the match of its integer part, which is not data.
        self.whole_part: tuple[int, re.Match[bytes]] | None = None
        may_be_expansion = not as_values and chosen.name in ("auto", "text", "digits", "bits", "hex")
        if may_be_expansion and (found := _find_expansion(lines)):
            index, match = found
            self.whole_part = lines[index].number, match
            lines[index] = Line(lines[index].number, lines[index].text[match.end("whole") :])
        self._as_values = as_values
        with reworded(self.name):
            self._guess(lines, as_values)

    def _guess(self, lines: Sequence[Line], as_values: bool) -> None:
        keys = {k: key for k, line in enumerate(lines[:20]) if (key := _DIEHARDER_KEY.fullmatch(line.text))}
        self.header = {key[1].decode().lower(): key[2].decode().lower() for key in keys.values()}
        chosen = self.chosen
        if chosen.name in ("auto", "text", "dieharder") and self.header.keys() >= {"type", "count"}:
            base = _DIEHARDER_BASES.get(self.header["type"])
            chosen = replace(chosen, name="dieharder" if base else "floats", base=chosen.base or base)
        elif chosen.name == "dieharder":
            raise InputError("the file does not start with dieharder's `type:`, `count:` and `numbit:`")
        else:
            self.header = {}
        above = min(max(keys) + 1, len(lines) - 1) if self.header else 0
        self.layout = guess_layout(lines[above:], chosen)
        if not self.layout.sample:
            raise InputError(f"{self.layout.columns or 'the file'} holds no values")
        self.numerals, self.suggested = guess_numerals(self.layout.sample, chosen, as_values)
        if self.whole_part:
            self.numerals, self.suggested = Numerals("symbols", self.numerals.base), None
        self.groups = None
        if self.numerals.kind == "symbols" and chosen.name not in ("bits", "digits", "hex"):
            every_digit = replace(chosen, name="auto").flag(self._described()[0])
            self.groups = guess_groups(self.layout.sample, self.numerals.base, bool(self.whole_part), every_digit)
        if (bits := self.header.get("numbit", "")).isdigit() and 1 <= int(bits) <= 64:
            self.suggested = 0, 2 ** int(bits) - 1
        titles = [*lines[:above], *self.layout.titles]
        self.titles = [line for line in titles if not self.whole_part or line.number != self.whole_part[0]]
        self.skip = self.titles[-1].number if self.titles else chosen.skip or 0

    def _parsed(self) -> Iterator[tuple[Piece, Fields, Values]]:
        regularity = Regularity(self.layout.splitter, self.groups)
        for piece in pieces(self.container, self.encoding, self.skip):
            if self.whole_part and piece.line <= self.whole_part[0]:
                match = self.whole_part[1]
                piece = piece._replace(text=piece.text.replace(match.string[: match.end("whole")], b"", 1))
            if not piece.whole and self.layout.splitter.needs_whole_lines:
                raise too_long(self.name, piece.line)
            try:
                fields = regularity.fields(piece)
                values = self.numerals.read(fields)
                regularity.check_groups(piece, fields)
            except BadText as error:
                raise self._refusal(error, error.line or piece.line_at(error.offset)) from None
            yield piece, fields, values

    def _refusal(self, error: BadText, line: int) -> InputError:
        advice = "correct or remove it"
        if line < 30:
            advice += f", or give {self.chosen.flag('text', skip=line)} if the values start below it"
        if error.override:
            advice += f", or give {error.override} if it holds values like the rest"
        return InputError(f"{self.name}: line {line}: {error}; {advice}")

    def place(self, index: int) -> str:
        """The line that holds value number `index`. This parses the file again, which is acceptable for a message."""
        index *= 2 if self._is_hex_dump else 1
        for piece, fields, values in self._parsed():
            if index < len(values):
                return f"line {piece.line_at(self.numerals.offset_of(fields, index))}"
            index -= len(values)
        return "its end"

    @property
    def _is_hex_dump(self) -> bool:
        return self.numerals.kind == "symbols" and self.numerals.base == 16 and not self.chosen.span

    def _certain_span(self) -> Span | None:
        base = self.numerals.base
        if self._is_hex_dump:
            return 0, 255
        is_stated = self.chosen.name in ("digits", "bits") or self.whole_part
        return (0, base - 1) if self.numerals.kind == "symbols" and (base != 10 or is_stated) else None

    def _left_out(self, comments: int) -> list[str]:
        left_out = []
        if self.chosen.skip:
            left_out.append(f"the first {counted(self.chosen.skip, 'line')}")
        elif self.titles and not self.header:
            first = self.titles[0]
            several = f"lines 1 to {self.skip} ({shown(first.text)}, ...)"
            left_out.append(several if len(self.titles) > 1 else f"line {first.number} ({shown(first.text)})")
        if self.whole_part:
            left_out.append(f"the {shown(self.whole_part[1]['whole'])} before the digits after the point")
        left_out += self.layout.left_out
        return [*left_out, counted(comments, "comment")] if comments else left_out

    def _described(self) -> tuple[str, str]:
        """The format's name for `--input-format`, and its description for the report."""
        kind, base = self.numerals.kind, self.numerals.base
        name = {2: "bits", 16: "hex"}.get(base, "digits") if kind == "symbols" else kind
        how = ["dieharder's text" if self.header else "hex text" if base == 16 else "text"]
        if kind == "integers" and base in (2, 8):
            how.append(f"in base {base}")
        if self.encoding != "utf-8":
            how.append(f"in {self.encoding.upper()}")
        if self.numerals.decimal == ",":
            how.append("with decimal commas")
        if self.numerals.thousands:
            how.append(f"with {self.numerals.thousands!r} between thousands")
        # Offer the format `text`, which makes this same guess again. `integers` would read binary numerals as decimal
        # and ignore a header.
        name = "text" if kind == "integers" and (base == 2 or self.header) else name
        return name, ", ".join(filter(None, [" ".join(how), self.layout.columns]))

    def read(self) -> Contents:
        try:
            return self._read()
        except InputError:
            # The first lines of variates may all be whole numbers, as when `%g` drops the zeros after the point.
            is_guess = self.chosen.name not in ("integers", "dieharder") and not self.header
            if not (self._as_values and is_guess and (self.numerals.kind, self.numerals.base) == ("integers", 10)):
                raise
        self.numerals = replace(self.numerals, kind="floats")
        return self._read()

    def _read(self) -> Contents:
        comments = 0
        odd: list[str] = []

        def arrays() -> Iterator[Values]:
            nonlocal comments
            for piece, _, values in self._parsed():
                comments += piece.comments
                yield values

        store = Store.spool(_paired(arrays(), odd) if self._is_hex_dump else arrays(), self.name)
        promised = self.header.get("count", str(store.count))
        remarks = [f"The file's header says `count: {promised}`."] if promised != str(store.count) else []
        name, description = self._described()
        left_out = self._left_out(comments) + odd
        spans = self._certain_span(), self.suggested
        return Contents(store, name, description, *spans, left_out, remarks, self.place, self._row_length())

    def _row_length(self) -> int:
        cells = self.layout.typical_row
        if self.numerals.kind != "symbols":
            return len(cells)
        digits = sum(len(cell.replace(b" ", b"")) for cell in cells)
        return digits // 2 if self._is_hex_dump else digits
