"""Stored results as a report, in any format."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from rngassay.core.errors import InputError, one_line
from rngassay.core.text import listed
from rngassay.records.base import Record
from rngassay.render.formats import render
from rngassay.render.pages.collection import collect
from rngassay.render.pages.report import report_figures

Reportable = Record | str | Path


def report(
    results: Reportable | Iterable[Reportable],
    format: str = "html",
    *,
    tables: str | Sequence[str] = (),
    fragment: bool = False,
    figures: str | Path | None = None,
) -> str:
    """Make a report of stored results, as `rngassay report` does. Nothing is run again.

    Parameters
    ----------
    results : record, path, or a list of these
        What `run`, `campaign`, `certify`, `check`, `spectral` or `calibrate` returned, or its JSON file or folder.
    format : {"html", "latex", "markdown", "csv", "text", "bibtex"}
        The output format.
    tables : str or list of str, optional
        The names of the tables to give, such as `"p-values,methods"`. By default, those that suit the results.
    fragment : bool
        For LaTeX, leave out the preamble, so that the text can be included in a paper.
    figures : path, optional
        A folder in which to write each figure as PDF and SVG.

    Returns
    -------
    str
        The text of the report.

    Examples
    --------
    >>> import rngassay
    >>> result = rngassay.run("minstd", "gap:n=1e4", seed=1)
    >>> report(result, "markdown").splitlines()[0]
    '# Tests of minstd'
    """
    given = [results] if isinstance(results, Record | str | Path) else list(results)
    found = collect(given)
    parts = [name.strip() for text in ([tables] if isinstance(tables, str) else tables) for name in text.split(",")]
    try:
        text = render(found, format, parts, fragment)
        if figures is not None:
            from rngassay.render.writers.figures import export_figures

            export_figures(report_figures(found), Path(figures))
    except (ValueError, LookupError, ArithmeticError, TypeError) as error:
        # A file can have every field, each of the right type, and still contradict itself.
        files = [item for item in given if not isinstance(item, Record)]
        if isinstance(error, InputError) or not files:
            raise
        raise InputError(
            f"cannot make a report of {listed(files, 3)}; if it was edited, run its command again ({one_line(error)})"
        ) from error
    return text
