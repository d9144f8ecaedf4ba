"""Reading a text file in pieces of whole lines, converted to UTF-8 with LF line ends, and with comments removed."""

import codecs
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rngassay.core.errors import InputError
from rngassay.core.notation import format_bytes
from rngassay.sources.files.containers import Container

#: The most bytes in a table row, title or comment. A plain list of values may be one line of any length.
MAX_LINE = 1 << 20

_TYPOGRAPHY = {"\ufeff": "", "\u200b": "", "\xa0": " ", "\u2009": " ", "\u202f": " ", "−": "-", "…": "...", "’": "'"}
# A `#` does not start a comment in a spreadsheet's error value, such as #N/A, or in a label such as `Roll #1`.
_COMMENTS = {
    b"#": re.compile(rb"#(?<!\S#)(?!(?<=[^\W\d] #)\d|N/A|(?:DIV/0|VALUE|REF|NUM|NULL|ZAHL|WERT)!|NAME\?|NV\b)[^\n]*"),
    b"/": re.compile(rb"//(?<!\S//)[^\n]*"),
    b"%": re.compile(rb"%(?<![^\n]%)[^\n]*"),
    b"`": re.compile(rb"```(?<![^\n]```)[^\n]*"),
}
#: A line of `xxd` or `hexdump -C`: the offset and the hex (group 1), then the same bytes as characters.
_DUMP_LINE = re.compile(
    rb"(?m)^([0-9a-f]{8}(?::(?: [0-9a-fA-F]{2,8})++(?=  )|(?:  ?[0-9a-f]{2})++(?= +\|))).*",
)
_LAST_DOTS = re.compile(rb"(?:(?: ?\.){3,}|(?<=\d)\.)\s*\Z")


class Piece(NamedTuple):
    text: bytes
    #: The number of the piece's first line in the file.
    line: int
    #: False if the piece ends in the middle of a line that is longer than `MAX_LINE`.
    whole: bool
    comments: int

    def line_at(self, offset: int) -> int:
        return self.line + self.text.count(b"\n", 0, offset)


def too_long(name: str, line: int) -> InputError:
    return InputError(
        f"{name}: line {line}: a row, title or comment is longer than the limit of {format_bytes(MAX_LINE)}"
    )


def _as_utf8(container: Container, encoding: str) -> Iterator[bytes]:
    if encoding == "utf-8":  # Also right for any 8-bit code page, as only titles and comments have non-ASCII letters.
        yield from container.chunks()
        return
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    try:
        yield from (decoder.decode(chunk).encode(errors="replace") for chunk in container.chunks())
        yield decoder.decode(b"", final=True).encode(errors="replace")
    except UnicodeError as error:
        raise InputError(f"{container.name} is not {encoding} text: {error}") from None


def _cut(text: bytes) -> int:
    """Return the offset at which to end a piece of text, or 0 if more must be read first.

    The cut is after a line if possible, otherwise between values, and otherwise inside a long run of digits.
    """
    if after := text.rfind(b"\n") + 1 or text.rfind(b"\r", 0, -1) + 1:
        return after
    if len(text) <= MAX_LINE:
        return 0
    return max(map(text.rfind, (b" ", b"\t", b";", b"|"))) + 1 or text.rfind(b",") + 1 or len(text) - 16


def _stretches(chunks: Iterator[bytes]) -> Iterator[tuple[bytes, bool]]:
    """The chunks, cut again at the ends of lines where possible. Each comes with a flag that marks the last one."""
    rest = b""
    for chunk in filter(None, chunks):
        if end := _cut(rest):
            yield rest[:end], False
        rest = rest[end:] + chunk
    yield rest.rstrip(b"\x1a") + b"\n", True


def _tidy(text: bytes) -> bytes:
    if not text.isascii():
        for character, plain in _TYPOGRAPHY.items():
            text = text.replace(character.encode(), plain.encode())
    if b"\r" in text:  # A CR before LF counts as a blank, and a CR alone ends a line.
        codes = np.frombuffer(text, np.uint8)
        alone = (codes == 13) & np.append(codes[1:] != 10, True)
        if alone.any():
            text = np.where(alone, np.uint8(10), codes).tobytes()
    return text


def pieces(container: Container, encoding: str, skip: int = 0) -> Iterator[Piece]:
    """The text after its first `skip` lines."""
    line, is_dump = 1, False
    for stretch, last in _stretches(_as_utf8(container, encoding)):
        text, comments = _tidy(stretch), 0
        if is_dump := is_dump or (line < 100 and bool(_DUMP_LINE.search(text, 0, 200))):
            text = _DUMP_LINE.sub(rb"\1", text)
        first = line
        line += int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))
        whole = text.endswith(b"\n")
        if first <= skip:
            if line <= skip:
                continue
            text, first = text.split(b"\n", skip + 1 - first)[-1], skip + 1
        for mark, pattern in _COMMENTS.items():
            if mark in text:
                text, found = pattern.subn(b"", text)
                comments += found
        if comments and not whole:
            raise too_long(container.name, first)
        # Drop the dots that end an expansion such as 3.14159...
        if last and (dots := _LAST_DOTS.search(text, max(len(text.rstrip()) - 40, 0))):
            text = text[: dots.start()] + b"\n"
        yield Piece(text, first, whole, comments)
