"""Stored results as a report, in any format."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from rngassay.core.errors import InputError, one_line, unknown
from rngassay.core.text import listed
from rngassay.records.base import Record
from rngassay.records.certificate import Certificate
from rngassay.render import comparisons, latex, methods, plain, run_tables, theory_tables, verdict_tables
from rngassay.render.certificate import heading, render_certificate
from rngassay.render.check import render_check
from rngassay.render.collection import Collection, collect
from rngassay.render.html import render_html, render_runs
from rngassay.render.table import Table

FORMATS = ("html", "latex", "markdown", "csv", "text", "bibtex")
Reportable = Record | str | Path
#: Unless its table is asked for by name, a row shows at most this many classes or blocks.
_MOST_LINES = 40


def _failures(found: Collection, whole: bool) -> Iterator[Table]:
    if found.results:
        yield comparisons.failures(found.results)


def _first_failure(found: Collection, whole: bool) -> Iterator[Table]:
    if open_ended := [result for result in found.results if result.doublings]:
        yield comparisons.first_failures(open_ended)


def _doublings(found: Collection, whole: bool) -> Iterator[Table]:
    return (run_tables.doublings(result) for result in found.results if result.doublings)


def _p_values(found: Collection, whole: bool) -> Iterator[Table]:
    return map(run_tables.p_values, found.results)


def _counts(found: Collection, whole: bool) -> Iterator[Table]:
    for result in found.results:
        for row in result.results:
            yield from run_tables.counts(result, row, None if whole else _MOST_LINES // 2)


def _blocks(found: Collection, whole: bool) -> Iterator[Table]:
    for result in found.results:
        for row in filter(lambda row: row.blocks, result.results):
            every = whole or len(row.blocks[0].p) <= _MOST_LINES
            yield from (table for table in run_tables.blocks(result, row, None if every else _MOST_LINES) if table.rows)


def _spectral(found: Collection, whole: bool) -> Iterator[Table]:
    yield from map(theory_tables.spectrum_table, found.spectra)
    yield from map(theory_tables.ranking_table, found.rankings)
    spectral = {
        (result.source.name, str(row.params)): (result, row)
        for result in found.results
        for row in result.results
        if theory_tables.dimensions_of(row)
    }
    yield from (theory_tables.spectral_row_table(result, row, row.notes) for result, row in spectral.values())


def _calibration(found: Collection, whole: bool) -> Iterator[Table]:
    return (theory_tables.calibration_table(calibration, whole) for calibration in found.calibrations)


def _of_certificates(make: Callable[[Certificate], Iterable[Table]]) -> Callable[[Collection, bool], Iterable[Table]]:
    return lambda found, whole: (table for certificate in found.certificates for table in make(certificate))


def _checks(found: Collection, whole: bool) -> Iterator[Table]:
    return (table for suite in found.suites for table in verdict_tables.checks_table(suite))


#: Each makes the tables of its name, whole or cut to a readable length.
TABLES: dict[str, Callable[[Collection, bool], Iterable[Table]]] = {
    "certificate": _of_certificates(verdict_tables.certificate_table),
    "flaws": _of_certificates(verdict_tables.flaws_table),
    "retests": _of_certificates(verdict_tables.retests_table),
    "checks": _checks,
    "failures": _failures,
    "first-failure": _first_failure,
    "p-values": _p_values,
    "doublings": _doublings,
    "spectral": _spectral,
    "counts": _counts,
    "blocks": _blocks,
    "calibration": _calibration,
}
METHODS = "methods"


def _usual_parts(found: Collection, format: str) -> list[str]:
    apart = [*["spectral"] * bool(found.spectra or found.rankings), "calibration"]
    verdicts = ["certificate", "flaws", "retests"] * bool(found.certificates) + ["checks"] * bool(found.suites)
    compared = verdicts + ["failures", "first-failure"] * (len(found.results) > 1 and not found.sole_job)
    if format == "csv":
        return [*verdicts, "p-values", *apart]
    if format == "text":
        return [*compared, *apart]
    if format == "html":
        return [*compared, *apart, METHODS]
    if compared:
        return [*compared, "p-values", "spectral", "calibration", METHODS]
    return ["p-values", "doublings", "spectral", "counts", "blocks", "calibration", METHODS]


def _title(found: Collection) -> str:
    if job := found.sole_job:
        return f"Certificate of {heading(job)}" if isinstance(job, Certificate) else f"Check of {job.name}"
    sources = {run_tables.source_label(result) for result in found.results}
    if not sources:
        return "Calibration" if found.calibrations else "Spectral test"
    return f"Tests of {sources.pop()}" if len(sources) == 1 else f"Tests of {len(sources):,} sources"


def _html(found: Collection, tables: Sequence[Table], paragraph: methods.Paragraph, chosen: bool) -> str:
    if chosen:
        return render_runs(found.title or _title(found), [], tables, paragraph)
    if job := found.sole_job:
        return render_certificate(job) if isinstance(job, Certificate) else render_check(job)
    alone = not (found.spectra or found.rankings or found.calibrations or found.certificates or found.suites)
    if alone and len(found.results) == 1 and not found.title:
        return render_html(found.results[0])
    charts = [theory_tables.merit_chart(spectrum.model_dump()["dimensions"]) for spectrum in found.spectra]
    return render_runs(found.title or _title(found), found.results, tables, paragraph, charts * (len(charts) == 1))


def render(found: Collection, format: str, parts: Sequence[str] = (), fragment: bool = False) -> str:
    if format not in FORMATS:
        raise InputError(unknown("format", format, FORMATS))
    if fragment and format != "latex":
        raise InputError("--fragment is for --format latex")
    named: dict[str, list[Table]] = {}
    for name in parts or _usual_parts(found, format):
        if name not in TABLES and (name != METHODS or format == "csv"):
            raise InputError(unknown("table", name, [*TABLES, *[METHODS] * (format != "csv")]))
        named[name] = list(TABLES[name](found, bool(parts) or format == "csv")) if name in TABLES else []
        if parts and not (named[name] or (name == METHODS and found.results)):
            raise InputError(f"these results have nothing for the table {name!r}")
    tables = [table for group in named.values() for table in group]
    paragraph = methods.methods(found.results) if found.results and (METHODS in named or format == "bibtex") else []
    title = found.title or _title(found)
    match format:
        case "html":
            return _html(found, tables, paragraph, bool(parts))
        case "latex":
            return (
                latex.render_fragment(tables, paragraph)
                if fragment
                else latex.render_document(title, tables, paragraph)
            )
        case "bibtex":
            if not methods.references_in(paragraph):
                raise InputError("these results cite nothing, so there is no BibTeX; give the results of a battery")
            return methods.bibtex(paragraph)
        case "csv":
            mixed = sum(map(bool, named.values())) > 1
            lines = ((name, record) for name, group in named.items() for table in group for record in table.records)
            return plain.csv_text({"table": name} | record if mixed else record for name, record in lines)
        case "markdown":
            blocks = [f"# {plain.escape_markdown(title)}"] * (not parts)
            blocks += [plain.markdown_table(table, number) for number, table in enumerate(tables, start=1)]
            if paragraph:
                blocks += ["## Methods", plain.escape_markdown(methods.plain_text(paragraph))]
                blocks += [f"```bibtex\n{methods.bibtex(paragraph)}```"] * bool(methods.references_in(paragraph))
        case _:
            blocks = [*map(plain.text_table, tables), *filter(None, [plain.filled(methods.plain_text(paragraph))])]
            blocks += [] if parts else [f"{'=' * 72}\n{plain.text_summary(result)}" for result in found.results]
    return "\n\n".join(blocks) + "\n"


def report(
    results: Reportable | Iterable[Reportable],
    format: str = "html",
    *,
    tables: str | Sequence[str] = (),
    fragment: bool = False,
    figures: str | Path | None = None,
) -> str:
    """The text of a report, as `rngassay report` writes it. Nothing is run again.

    `results` are what `run`, `campaign`, `certify`, `check`, `spectral` and `calibrate` return, or their files.
    `format` is html, latex, markdown, csv, text or bibtex. `tables` chooses parts by name, and `fragment` leaves out
    LaTeX's preamble. `figures` is a folder in which to write each figure as PDF and SVG.
    """
    given = [results] if isinstance(results, Record | str | Path) else list(results)
    found = collect(given)
    parts = [name.strip() for text in ([tables] if isinstance(tables, str) else tables) for name in text.split(",")]
    try:
        text = render(found, format, parts, fragment)
        if figures is not None:
            from rngassay.render.figures import export_figures

            export_figures(found, Path(figures))
    except (ValueError, LookupError, ArithmeticError, TypeError) as error:
        # A file can have every field, each of the right type, and still contradict itself.
        files = [item for item in given if not isinstance(item, Record)]
        if isinstance(error, InputError) or not files:
            raise
        raise InputError(
            f"cannot make a report of {listed(files, 3)}; if it was edited, run its command again ({one_line(error)})"
        ) from error
    return text
