"""The output formats of `report`. Each pairs a layout, which chooses the content, with a writer, which formats it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rngassay.core.errors import InputError, unknown
from rngassay.render.document import Document
from rngassay.render.pages.collection import Collection
from rngassay.render.pages.report import Layout, report_document
from rngassay.render.writers import bibtex, csv, html, latex, markdown, text


@dataclass(frozen=True)
class Format:
    layout: Layout
    write: Callable[[Document], str]
    #: The endings of an output file's name that select this format.
    suffixes: tuple[str, ...] = ()


FORMATS = {
    "html": Format("page", html.write, (".html", ".htm")),
    "latex": Format("paper", latex.write, (".tex",)),
    "markdown": Format("paper", markdown.write, (".md",)),
    "csv": Format("data", csv.write, (".csv",)),
    "text": Format("summary", text.write),
    "bibtex": Format("citations", bibtex.write, (".bib",)),
}


def format_for(suffix: str) -> str:
    """The name of the format for an output file with this ending."""
    return next((name for name, format in FORMATS.items() if suffix.lower() in format.suffixes), "text")


def render(found: Collection, format: str, tables: Sequence[str] = (), fragment: bool = False) -> str:
    if format not in FORMATS:
        raise InputError(unknown("format", format, FORMATS))
    if fragment and format != "latex":
        raise InputError("--fragment is for --format latex")
    write = latex.write_fragment if fragment else FORMATS[format].write
    return write(report_document(found, FORMATS[format].layout, tables))
