"""Plain text, 100 characters wide."""

import re
import textwrap

from rngassay.core.text import ascii_signs, printable
from rngassay.render.document import Document, Facts, Methods, Section, Table
from rngassay.render.writers.base import Writer, one_line_of
from rngassay.render.writers.grid import grid

_WIDTH = 100


def _plain(text: str) -> str:
    """One line of text, with the mark of a bound in ASCII."""
    return ascii_signs(one_line_of(text))


def _split_at_point(text: str) -> tuple[str, str]:
    match = re.match(r"([<>≤≥] )?(1 - )?[-+]?[\d,]+", text)
    return (match[0], text[match.end() :]) if match else (text, "")


class TextWriter(Writer):
    def heading(self, text: str, level: int) -> str:
        return self.paragraph(text)

    def paragraph(self, text: str) -> str:
        return textwrap.fill(_plain(text), _WIDTH, break_long_words=False, break_on_hyphens=False)

    def code(self, text: str) -> str:
        return ascii_signs(printable(text))

    def table(self, table: Table) -> str:
        head, *lines = ("  ".join(line) for line in grid(table, _split_at_point, _plain))
        body = "\n".join(line.rstrip() for line in [head, "-" * len(head), *lines])
        return f"{self.paragraph(table.caption)}\n\n{body}".lstrip("\n")

    def facts(self, facts: Facts) -> str:
        return "\n".join(one_line_of(f"{name + ':':<11} {value}") for name, value in facts.pairs)

    def methods(self, methods: Methods) -> str:
        return self.paragraph(methods.text)

    def section(self, section: Section, level: int) -> str:
        return f"{'=' * 72}\n{super().section(section, level)}"


def write(document: Document) -> str:
    return TextWriter().blocks(document.blocks) + "\n"
