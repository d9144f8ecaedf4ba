"""Tables as Markdown, plain text and CSV, and the summary of a run that TestU01's users look for."""

import csv
import io
import json
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from rngassay.core.text import counted, printable
from rngassay.records.result import Result
from rngassay.render.nist import is_nist, nist_table
from rngassay.render.run_tables import deciders, p_cell, source_label
from rngassay.render.table import MARKS, Cell, Number, Table, numbers, one_line_of, words

#: The summary lists a p-value outside [this, 1 - this].
NOTABLE = 0.001
_WIDTH = 100


def escape_markdown(text: str) -> str:
    """For text within a line. An underscore within a word is left alone, as it starts nothing."""
    return re.sub(r"[\\`*\[\]<>|#&~$@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.", r"\\\g<0>", one_line_of(text))


def _as_typed(text: str) -> tuple[str, str]:
    match = re.match(r"([<>] )?(1 - )?[-+]?[\d,]+", text)
    return (match[0], text[match.end() :]) if match else (text, "")


def _typeset(text: str) -> tuple[str, str]:
    number = Number.parse(text)
    return number.whole, number.tail


def _grid(table: Table, split: Callable[[str], tuple[str, str]], escape: Callable[[str], str]) -> list[list[str]]:
    """The heading and the lines, each column padded to one width and its numbers aligned on the point."""
    columns, lines = [], table.cells()
    for index, column in enumerate(table.columns):
        parts = [split(line[index].text) if column.numeric else ("", line[index].text) for line in lines]
        marks = [f" {MARKS[line[index].status]}" if line[index].status in MARKS else "" for line in lines]
        parts = [(escape(whole), escape(tail + mark)) for (whole, tail), mark in zip(parts, marks, strict=True)]
        before, after = (max((len(part[side]) for part in parts), default=0) for side in (0, 1))
        texts = [whole.rjust(before) + tail.ljust(after) for whole, tail in parts]
        heading = escape(column.heading)
        width = max(before + after, len(heading), 3)
        if column.numeric:
            columns.append(
                [
                    text.rjust(width)
                    for text in [heading.rjust(before + 1).ljust(before + after) if after else heading, *texts]
                ]
            )
        else:
            columns.append([text.ljust(width) for text in [heading, *texts]])
    return [list(line) for line in zip(*columns, strict=True)]


def markdown_table(table: Table, number: int) -> str:
    head, *lines = _grid(table, _typeset, escape_markdown)
    rule = ["-" * (len(text) - 1) + "-:"[column.numeric] for text, column in zip(head, table.columns, strict=True)]
    body = "\n".join(f"| {' | '.join(line)} |" for line in [head, rule, *lines])
    return f"**Table {number}.** {escape_markdown(table.caption)}\n\n{body}"


def filled(text: str) -> str:
    return textwrap.fill(one_line_of(text), _WIDTH, break_long_words=False, break_on_hyphens=False)


def text_table(table: Table) -> str:
    head, *lines = ("  ".join(line) for line in _grid(table, _as_typed, one_line_of))
    body = "\n".join(line.rstrip() for line in [head, "-" * len(head), *lines])
    return f"{filled(table.caption)}\n\n{body}".lstrip("\n")


def text_summary(result: Result) -> str:
    """The statistics outside [0.001, 0.999], and any row that was judged without one or did not run."""
    lines: list[list[Cell | str]] = []
    listed = 0
    for row in result.results:
        odd = [s for s in row.statistics if not NOTABLE <= s.p <= 1 - NOTABLE or s.status != "pass"]
        lines += [[row.id, row.test, statistic.name, p_cell(statistic)] for statistic in odd]
        lines += [["", "", f"({exact.name}, decides)", p_cell(exact).text] for exact in deciders(row) if odd]
        listed += len(odd)
        if row.applicable and row.status != "pass" and not odd:
            lines.append([row.id, row.test, "", Cell(row.status, row.status)])
    total, span = result.summary.statistics, f"[{NOTABLE}, {1 - NOTABLE}]"
    facts = {
        "Battery": result.battery.name,
        "Generator": source_label(result),
        "Seed": result.seed,
        "Statistics": total,
        "Time": f"{result.seconds:.1f} s",
        "Version": f"rngassay {result.versions.get('rngassay', '?')}",
        "Verdict": result.verdict,
    }
    parts = ["\n".join(f"{name + ':':<12}{one_line_of(str(value))}" for name, value in facts.items())]
    parts += map(filled, result.notes)
    if is_nist(result):
        parts.append(printable(nist_table(result)))
    if lines:
        limits = f"** beyond {result.thresholds.fail:g}, * beyond {result.thresholds.suspect:g}"
        columns = [*words("Row", "Test", "Statistic"), *numbers("p-value")]
        parts.append(text_table(Table(f"Outside {span} ({limits}):", columns, lines)))
    parts += [
        filled(f"Row {row.id} did not run: {row.reason}") for row in result.results if row.reason and row.applicable
    ]
    if total:
        inside = f"The other {total - listed:,} lie" if listed else f"All {counted(total, 'p-value')} lie"
        chance = sum(NOTABLE * statistic.sides for row in result.results for statistic in row.statistics)
        parts.append(f"{f'{inside} inside {span}. ' * (listed < total)}Chance alone puts {chance:.2g} outside.")
    return "\n\n".join(parts)


def _field(value: Any) -> Any:
    """A spreadsheet takes text that starts with = + - or @ for a formula; an apostrophe before it keeps it text."""
    if isinstance(value, dict | list):
        return json.dumps(value)
    if isinstance(value, str):
        return "'" * bool(re.match(r"\s*[=+\-@]|[\t\r]", value)) + printable(value)
    return value


def csv_text(records: Iterable[Mapping[str, Any]]) -> str:
    lines = [{name: _field(value) for name, value in record.items()} for record in records]
    out = io.StringIO()
    writer = csv.DictWriter(out, list(dict.fromkeys(name for line in lines for name in line)), lineterminator="\n")
    writer.writeheader()
    writer.writerows(lines)
    return out.getvalue()
