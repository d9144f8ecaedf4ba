"""Markdown, with pipe tables."""

import re

from rngassay.render.document import Document, Methods, Table
from rngassay.render.numbers import Number
from rngassay.render.writers.base import Writer, one_line_of
from rngassay.render.writers.grid import grid


def escape(text: str) -> str:
    """Escape the markup in a line of text. An underscore inside a word is not markup, so it stays."""
    return re.sub(r"[\\`*\[\]<>|#&~$@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.", r"\\\g<0>", one_line_of(text))


def _typeset(text: str) -> tuple[str, str]:
    number = Number.parse(text)
    return number.whole, number.tail


class MarkdownWriter(Writer):
    tables_written = 0

    def heading(self, text: str, level: int) -> str:
        return f"{'#' * level} {escape(text)}"

    def paragraph(self, text: str) -> str:
        return escape(text)

    def code(self, text: str) -> str:
        return "\n".join(f"    {one_line_of(line)}" for line in text.splitlines())

    def table(self, table: Table) -> str:
        head, *lines = grid(table, _typeset, escape)
        rule = [("-:" if c.numeric else "-").rjust(len(text), "-") for text, c in zip(head, table.columns, strict=True)]
        body = "\n".join(f"| {' | '.join(line)} |" for line in [head, rule, *lines])
        self.tables_written += 1
        return f"**Table {self.tables_written}.** {escape(table.caption)}\n\n{body}"

    def methods(self, methods: Methods) -> str:
        text = super().methods(methods)
        return f"{text}\n\n```bibtex\n{methods.bibtex}```" if methods.references else text


def write(document: Document) -> str:
    return MarkdownWriter().document(document)
