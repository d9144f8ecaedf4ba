"""Runs side by side: failures by generator and battery, the first failing length, and the heat map."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean

from rngassay.core.notation import format_bytes
from rngassay.records.explanations import most_telling
from rngassay.records.p_values import p_clause
from rngassay.records.result import Result, RowResult
from rngassay.render.chart import Heat, HeatLine, HeatMap
from rngassay.render.document import Table, number_columns, text_columns
from rngassay.render.pages.coverage import what_was_read
from rngassay.render.pages.run_tables import deciders, identity, p_cell
from rngassay.render.pages.wording import MARKS_EXPLAINED, bounds_note, provenance, source_label, thresholds_in_words


def _views(result: Result) -> Iterator[tuple[str, list[RowResult]]]:
    """A run's rows with a label. A run with `--all-views` gives one group of rows for each view."""
    for variant in dict.fromkeys(row.variant for row in result.results):
        label = source_label(result) + (f" ({variant})" if variant else "")
        yield label, [row for row in result.results if row.variant == variant]


def _count(rows: Sequence[RowResult], status: str) -> int:
    """The number of statistics with this status. A row with no statistic, such as the spectral test, counts as one."""
    of_statistics = sum(statistic.status == status for row in rows for statistic in row.statistics)
    return of_statistics + sum(row.status == status for row in rows if not row.statistics)


def _unfinished(rows: Sequence[RowResult]) -> int:
    return sum(row.status in ("skipped", "error") and row.applicable for row in rows)


def _read(result: Result) -> dict[str, str]:
    return {"read": what_was_read(result)}


def battery_headings(results: Sequence[Result]) -> list[str]:
    """The name of each run's battery. A short hash is added where different batteries have the same name."""
    hashes: dict[str, set[str]] = {}
    for result in results:
        hashes.setdefault(result.battery.name, set()).add(result.battery.sha256)
    return [f"{b.name} {b.sha256[:6]}" if len(hashes[b.name]) > 1 else b.name for b in (r.battery for r in results)]


def _counts_cell(runs: Sequence[tuple[Result, Sequence[RowResult]]], decimals: int) -> str:
    failed, suspect = (fmean(_count(rows, status) for _, rows in runs) for status in ("fail", "suspect"))
    partial = any(_unfinished(rows) or " --only " in result.command for result, rows in runs)
    if not any(row.status in ("pass", "suspect", "fail") for _, rows in runs for row in rows):
        return "†"
    counts = f"{failed:.{decimals}f} ({suspect:.{decimals}f})" if suspect else f"{failed:.{decimals}f}"
    return f"{counts} †" if partial else counts


def failures(results: Sequence[Result]) -> Table:
    """Build the table of failure counts by generator and battery, like Table I of L'Ecuyer and Simard (2007).

    Published counts given in a campaign's plan get a column of their own.
    """
    grid: dict[str, dict[str, list[tuple[Result, Sequence[RowResult]]]]] = {}
    published: dict[str, dict[str, str]] = {}
    records = []
    for result, battery in zip(results, battery_headings(results), strict=True):
        theirs, printed = published.setdefault(battery, {}), result.source.facts.get("published", "")
        for label, rows in _views(result):
            grid.setdefault(label, {}).setdefault(battery, []).append((result, rows))
            theirs |= {label: str(printed)} if printed else {}
            found = {"failures": _count(rows, "fail"), "suspects": _count(rows, "suspect"), "published": printed}
            sizes = {"statistics": sum(len(row.statistics) for row in rows), "unfinished_rows": _unfinished(rows)}
            records.append(identity(result) | {"variant": rows[0].variant} | found | sizes | _read(result))
    most = max(len(runs) for line in grid.values() for runs in line.values())
    headings, lines = [], [[label] for label in grid]
    for battery, theirs in published.items():
        headings += [battery, "published"] if theirs else [battery]
        for line, (label, runs) in zip(lines, grid.items(), strict=True):
            line.append(_counts_cell(runs[battery], int(most > 1)) if battery in runs else "")
            line += [theirs.get(label, "")] if theirs else []
    caption = [
        f"{'Mean failures over the seeds' if most > 1 else 'Failures'}, by generator and battery, "
        "with further suspects in parentheses.",
        thresholds_in_words(results),
    ]
    if any("†" in cell for line in lines for cell in line[1:]):
        caption.append("† Some rows were not run.")
    caption.append(provenance(results))
    return Table(" ".join(caption), [*text_columns("Generator"), *number_columns(*headings)], lines, records)


def findings(results: Sequence[Result]) -> Table:
    """The most telling findings of each run that did not pass."""
    found = [(result, each) for result in results for each in most_telling(result.results)]
    statistics = [each.statistic for _, each in found if each.statistic]
    caption = ["The most telling findings of each run that failed or is suspect.", MARKS_EXPLAINED]
    return Table(
        " ".join([*caption, *bounds_note(statistics), provenance(results)]) if found else "",
        [*text_columns("Generator", "Battery", "Row", "Finding"), *number_columns("p")],
        [
            [source_label(r), r.battery.name, e.row.id, e.finding, p_cell(e.statistic) if e.statistic else ""]
            for r, e in found
        ],
        [identity(r) | {"row": e.row.id, "status": e.row.status, "finding": e.finding} for r, e in found],
    )


def first_failures(results: Sequence[Result]) -> Table:
    """The length at which each open-ended run first failed."""
    lines, records = [], []
    for result in results:
        first = next((doubling for doubling in result.doublings if doubling.failed), None)
        reached = first or result.doublings[-1]
        length = [
            f"{'' if first else '> '}{text}"
            for text in (format_bytes(reached.bytes), f"{math.log2(reached.bytes):.4g}")
        ]
        lines.append([source_label(result), result.battery.name, str(result.seed), *length, ", ".join(reached.failed)])
        found = {"first_failure_bytes": first and first.bytes, "tested_bytes": result.summary.bytes}
        records.append(
            identity(result) | found | {"seconds": reached.seconds, "failed": ",".join(reached.failed)} | _read(result)
        )
    return Table(
        f"The length read when each generator first fails; > marks none so far. {thresholds_in_words(results)} "
        + provenance(results),
        [
            *text_columns("Generator", "Battery"),
            *number_columns("Seed", "Length", "log₂ bytes"),
            *text_columns("Rows that fail"),
        ],
        lines,
        records,
    )


def _heat(row: RowResult, anchor: str) -> Heat:
    worst = min(deciders(row) or row.statistics, key=lambda s: s.log_tail, default=None)
    exponent = -worst.log_tail / math.log(10) if worst else 0.0
    if row.status in ("fail", "suspect") and exponent:
        text = f"{exponent:.0f}" if exponent < 99.5 else "99+"
    else:
        text = {"pass": "·", "suspect": "?", "fail": "✕", "error": "!"}.get(row.status, "–")
    # An error ranks above a pass, so that a row that broke is not hidden by another row of the same test.
    rank = {"fail": 4, "suspect": 3, "error": 2, "pass": 1}.get(row.status, 0)
    description = f"row {row.id}: {row.status}, {p_clause(worst)}" if worst else f"row {row.id}: {row.status}"
    return Heat(row.status, text, 100 * rank + math.log1p(min(exponent, 1e40)), description, anchor)


def heat_maps(results: Sequence[Result], link_rows: bool = False) -> list[HeatMap]:
    """A heat map for each battery. A cell links to its run, or with `link_rows` to its row in that run."""
    many_seeds = len({result.seed for result in results}) > 1
    lines: dict[str, list[HeatLine]] = {}
    for run, (result, battery) in enumerate(zip(results, battery_headings(results), strict=True)):
        anchors = {row.id: f"run-{run}-{n}" if link_rows else f"run-{run}" for n, row in enumerate(result.results)}
        for label, rows in _views(result):
            heats: dict[str, list[Heat]] = {}
            for row in rows:
                heats.setdefault(row.test, []).append(_heat(row, anchors[row.id]))
            cells = {test: max(found, key=lambda heat: heat.order) for test, found in heats.items()}
            name = f"{label}, seed {result.seed}" if many_seeds else label
            lines.setdefault(battery, []).append(HeatLine(name, f"run-{run}", _count(rows, "fail"), cells))
    return [
        HeatMap(battery, list(dict.fromkeys(test for line in found for test in line.cells)), found)
        for battery, found in lines.items()
    ]
