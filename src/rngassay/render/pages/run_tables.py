"""The tables of one run."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from rngassay.core.notation import format_bytes
from rngassay.core.text import ascii_signs, counted, format_value
from rngassay.records.explanations import deviations, finding_of
from rngassay.records.p_values import format_bound, format_p
from rngassay.records.result import BlocksResult, Result, RowResult, StatisticResult
from rngassay.render.document import Cell, Table, number_columns, text_columns
from rngassay.render.pages.coverage import format_share, rows_that_saw_all, seen_by_the_others, shows_shares
from rngassay.render.pages.row_charts import block_p_values, worst_blocks, worst_counted
from rngassay.render.pages.wording import (
    BOUNDS_EXPLAINED,
    MARKS_EXPLAINED,
    bounds_note,
    format_params,
    provenance,
    source_label,
)


def identity(result: Result) -> dict[str, Any]:
    """The first fields of every CSV line about a run."""
    return {
        "source": result.source.name,
        "label": result.source.facts.get("label", ""),
        "source_views": ",".join(result.source.views),
        "battery": result.battery.name,
        "seed": result.seed,
        "version": result.versions.get("rngassay", ""),
    }


def _about(result: Result, row: RowResult) -> str:
    return f"{source_label(result)}, row {row.id} of {result.battery.name} ({row.test}: {format_params(row)})"


def deciders(row: RowResult) -> list[StatisticResult]:
    """The exact statistics that decide a row's status, where the row reports another program's inexact p-value."""
    return [statistic for statistic in row.other_statistics if statistic.corrects]


def p_cell(statistic: StatisticResult) -> Cell:
    return Cell(format_p(statistic), statistic.status)


def _statistic_records(result: Result, row: RowResult) -> Iterator[dict[str, Any]]:
    shared = identity(result) | {
        "row": row.id,
        "test": row.test,
        "params": format_params(row),
        "words": row.words,
        "row_status": row.status,
    }
    outcome = {"remarks": "; ".join(filter(None, [row.reason, *row.notes])), "verdict": result.verdict}
    found: list[StatisticResult | None] = [*row.statistics, *row.other_statistics]
    for statistic in found or [None]:
        fields = ("value", "df", "p", "log_lower", "log_upper", "status", "law")
        yield (
            shared
            | {"statistic": statistic and statistic.name, "counted": statistic and statistic in row.statistics}
            | {field: getattr(statistic, field, None) for field in fields}
            | {"p_text": statistic and ascii_signs(format_p(statistic))}
            | {"details": json.dumps(details) if (details := (statistic or row).details) else ""}
            | outcome
            | {"bound": statistic and statistic.bound}
            | row.model_dump(include={"bytes", "share", "own_stream"})
            | {"finding": finding_of(statistic) if statistic and statistic.status != "pass" else ""}
        )


def statistic_texts(statistic: StatisticResult) -> list[str]:
    """Format a statistic's name, value and degrees of freedom as table cells."""
    return [statistic.name, format_value(statistic.value), f"{statistic.df:,}" if statistic.df else ""]


def p_values(result: Result, anchors: str | None = None) -> Table:
    """Build the table of every statistic that counts towards the verdict.

    If `anchors` is given, each row links to the anchor made of that prefix and the row's number.
    """
    lines: list[list[Cell | str]] = []
    exact, with_shares = [], shows_shares(result)
    for number, row in enumerate(result.results):
        name = Cell(row.id, anchor="" if anchors is None else f"{anchors}{number}")
        lead: list[Cell | str] = [name, row.test, f"{row.words:,}" if row.words else ""]
        lead += [format_share(row)] if with_shares else []
        blank = [""] * len(lead)
        if not row.statistics:
            lines.append([*lead, "", "", "", Cell(row.status if row.applicable else "n/a", row.status)])
        for statistic in row.statistics:
            lines.append([*lead, *statistic_texts(statistic), p_cell(statistic)])
            lead = [*blank]
        for statistic in deciders(row):
            lines.append([*blank, f"({statistic.name})", *statistic_texts(statistic)[1:], format_p(statistic)])
            exact = ["Beneath a p by TestU01's law, the exact one in parentheses decides the mark."]
    caption = [
        f"The p-values of {source_label(result)} on {result.battery.name}.",
        MARKS_EXPLAINED,
        *bounds_note(statistic for row in result.results for statistic in row.statistics),
        *exact,
        *(["Seen is the share of the data that the row saw."] if with_shares else []),
        provenance([result]),
    ]
    return Table(
        " ".join(caption),
        [
            *text_columns("Row", "Test"),
            *number_columns("Words"),
            *text_columns(*(["Seen"] if with_shares else [])),
            *text_columns("Statistic"),
            *number_columns("Value", "df", "p"),
        ],
        lines,
        [record for row in result.results for record in _statistic_records(result, row)],
        name="p-values",
    )


def row_statistics(row: RowResult) -> Table:
    """Every statistic of a row with its law, those that do not count included."""
    lines: list[list[Cell | str]] = [[*statistic_texts(s), p_cell(s), s.law] for s in row.statistics]
    for other in row.other_statistics:
        role = "decides" if other in deciders(row) else "not counted"
        lines.append([*statistic_texts(other), format_p(other), f"{other.law}; {role}"])
    return Table("", [*text_columns("Statistic"), *number_columns("Value", "df", "p"), *text_columns("Law")], lines)


def counts(result: Result, row: RowResult, most: int | None = None) -> Iterator[Table]:
    """A table for each statistic that has counts. With `most`, only the worst statistics and their worst classes."""
    for statistic in row.statistics if most is None else worst_counted(row):
        if not (table := statistic.counts):
            continue
        z = deviations(table)
        shown = np.sort(np.argsort(-np.abs(z), kind="stable")[:most]).tolist()
        classes = [(table.labels[i], table.observed[i], table.expected[i], float(z[i])) for i in shown]
        which = f" The {len(shown)} of {len(z):,} classes that deviate most." if len(shown) < len(z) else ""
        shared = identity(result) | {"row": row.id, "statistic": statistic.name, "axis": table.axis}
        yield Table(
            f"Observed and expected counts behind {statistic.name} for {_about(result, row)}.{which} "
            f"The deviation is (observed − expected) / √expected. {provenance([result])}",
            [
                *text_columns(table.axis[:1].upper() + table.axis[1:]),
                *number_columns("Observed", "Expected", "Deviation"),
            ],
            [[name, format_value(seen), f"{due:,.2f}", f"{off:,.2f}"] for name, seen, due, off in classes],
            [shared | dict(zip(("class", "observed", "expected", "deviation"), c, strict=True)) for c in classes],
        )


def _block_p(blocks: BlocksResult, p: float) -> str:
    """Like `format_p`, for a block. A block stores only p, without the logarithms of its tails."""
    if blocks.bound and p:
        return format_bound(math.log(p))
    if 1e-4 <= p <= 1 - 1e-4:
        return f"{p:.4f}"
    if p < 0.5:
        return f"{p:.1e}" if p else "< 1e-323"
    return f"1 - {1 - p:.1e}" if 1 - p > 1e-14 else "> 1 - 1e-14"


def blocks(result: Result, row: RowResult, most_unfit: int | None = None) -> Iterator[Table]:
    """Yield a table of the per-block values of each statistic of a repeated row.

    With `most_unfit`, list only the blocks that are unfit for use alone, and at most that many.
    """
    for found in row.blocks if most_unfit is None else worst_blocks(row):
        unfit, p_values = set(found.unfit), block_p_values(found)
        chosen = range(1, len(found.p) + 1) if most_unfit is None else found.unfit[:most_unfit]
        listed = [(number, found.values[number - 1], p_values[number - 1], number in unfit) for number in chosen]
        shared = identity(result) | {"row": row.id, "statistic": found.name, "law": found.law}
        note = f"{BOUNDS_EXPLAINED} " if found.bound else ""
        yield Table(
            f"{found.name} in {counted(len(found.p), 'block')} of {_about(result, row)}. A block is unfit for use "
            f"alone if a tail is under {found.unfit_beyond:g}: {len(unfit):,} are, and chance predicts "
            f"{'at most ' if found.discrete else ''}{found.expected_unfit:,.1f}. {note}" + provenance([result]),
            [*number_columns("Block", "Value", "p"), *text_columns("Unfit")],
            [
                [f"{n:,}", format_value(value), _block_p(found, p), "unfit" if bad else ""]
                for n, value, p, bad in listed
            ],
            [
                shared | dict(zip(("block", "value", "p", "unfit"), block, strict=True)) | {"bound": found.bound}
                for block in listed
            ],
        )


def doublings(result: Result) -> Table:
    return Table(
        f"{source_label(result)} on {result.battery.name}, judged at each doubling. Length is what had been read, "
        f"and a row may have seen only a part of it. {provenance([result])}",
        [
            *number_columns("Length", "log₂ bytes", "Seconds", "Statistics"),
            *text_columns("Rows that saw all", "The others saw", "Failed", "Suspect"),
        ],
        [
            [
                format_bytes(doubling.bytes),
                f"{math.log2(doubling.bytes):.4g}",
                f"{doubling.seconds:.2f}",
                str(doubling.statistics),
                rows_that_saw_all(doubling),
                seen_by_the_others(doubling),
                Cell(", ".join(doubling.failed), "fail" if doubling.failed else ""),
                Cell(", ".join(doubling.suspect), "suspect" if doubling.suspect else ""),
            ]
            for doubling in result.doublings
        ],
        [identity(result) | doubling.model_dump() for doubling in result.doublings],
    )
