"""Runs side by side: failures by generator and battery, the first failing length, and the heat map."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

from rngassay.core.notation import format_bytes
from rngassay.records.p_values import format_p
from rngassay.records.result import Result, RowResult
from rngassay.render.run_tables import deciders, identity, provenance, source_label
from rngassay.render.table import Table, numbers, power_of_ten, words


def _views(result: Result) -> Iterator[tuple[str, list[RowResult]]]:
    """A run's rows under its source's label, apart for each view if it has them all."""
    for variant in dict.fromkeys(row.variant for row in result.results):
        label = source_label(result) + (f" ({variant})" if variant else "")
        yield label, [row for row in result.results if row.variant == variant]


def _count(rows: Sequence[RowResult], status: str) -> int:
    """Statistics, and rows such as the spectral test that are judged without one."""
    of_statistics = sum(statistic.status == status for row in rows for statistic in row.statistics)
    return of_statistics + sum(row.status == status for row in rows if not row.statistics)


def _unfinished(rows: Sequence[RowResult]) -> int:
    return sum(row.status in ("skipped", "error") and row.applicable for row in rows)


def battery_headings(results: Sequence[Result]) -> list[str]:
    """The name of each run's battery, with its hash where two of one name differ."""
    hashes: dict[str, set[str]] = {}
    for result in results:
        hashes.setdefault(result.battery.name, set()).add(result.battery.sha256)
    return [r.battery.name + f" {r.battery.sha256[:6]}" * (len(hashes[r.battery.name]) > 1) for r in results]


def thresholds_in_words(results: Sequence[Result]) -> str:
    pairs = dict.fromkeys((result.thresholds.fail, result.thresholds.suspect) for result in results)
    fail, suspect = (" or ".join(dict.fromkeys(map(power_of_ten, side))) for side in zip(*pairs, strict=True))
    return f"A statistic fails if either tail is under {fail}, and is suspect if under {suspect}."


def _counts_cell(runs: Sequence[tuple[Result, Sequence[RowResult]]], decimals: int) -> str:
    failed, suspect = (fmean(_count(rows, status) for _, rows in runs) for status in ("fail", "suspect"))
    partial = any(_unfinished(rows) or " --only " in result.command for result, rows in runs)
    if not any(row.status in ("pass", "suspect", "fail") for _, rows in runs for row in rows):
        return "†"
    return f"{failed:.{decimals}f}" + f" ({suspect:.{decimals}f})" * bool(suspect) + " †" * partial


def failures(results: Sequence[Result]) -> Table:
    """As Table I of L'Ecuyer and Simard (2007). Counts that a plan gives as published stand beside ours."""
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
            records.append(identity(result) | {"variant": rows[0].variant} | found | sizes)
    most = max(len(runs) for line in grid.values() for runs in line.values())
    headings, lines = [], [[label] for label in grid]
    for battery, theirs in published.items():
        headings += [battery, *["published"] * bool(theirs)]
        for line, (label, runs) in zip(lines, grid.items(), strict=True):
            line.append(_counts_cell(runs[battery], int(most > 1)) if battery in runs else "")
            line += [theirs.get(label, "")] * bool(theirs)
    caption = [
        f"{'Mean failures over the seeds' if most > 1 else 'Failures'}, by generator and battery, "
        "with further suspects in parentheses.",
        thresholds_in_words(results),
        *["† Some rows were not run."] * any("†" in cell for line in lines for cell in line[1:]),
        provenance(results),
    ]
    return Table(" ".join(caption), [*words("Generator"), *numbers(*headings)], lines, records)


def first_failures(results: Sequence[Result]) -> Table:
    """Of open-ended runs."""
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
        records.append(identity(result) | found | {"seconds": reached.seconds, "failed": ",".join(reached.failed)})
    return Table(
        f"The length at which each generator first fails; > marks none so far. {thresholds_in_words(results)} "
        + provenance(results),
        [*words("Generator", "Battery"), *numbers("Seed", "Length", "log₂ bytes"), *words("Rows that fail")],
        lines,
        records,
    )


@dataclass(frozen=True)
class Heat:
    """The worst that one test found in one run."""

    status: str
    #: Minus the decimal logarithm of its smallest tail.
    depth: float
    #: The number of that row in its run.
    row: int
    description: str

    @property
    def text(self) -> str:
        if self.status in ("fail", "suspect") and self.depth:
            return f"{self.depth:.0f}" if self.depth < 99.5 else "99+"
        return {"pass": "·", "suspect": "?", "fail": "✕", "error": "!"}.get(self.status, "–")

    @property
    def order(self) -> float:
        return {"fail": 3, "suspect": 2, "pass": 1}.get(self.status, 0) * 100 + math.log1p(min(self.depth, 1e40))


@dataclass(frozen=True)
class HeatLine:
    label: str
    #: The number of its run among all the results.
    run: int
    failures: int
    cells: dict[str, Heat]


@dataclass(frozen=True)
class HeatMap:
    battery: str
    tests: list[str]
    lines: list[HeatLine]


def _heat(number: int, row: RowResult) -> Heat:
    worst = min(deciders(row) or row.statistics, key=lambda s: min(s.log_lower, s.log_upper), default=None)
    if worst is None:
        return Heat(row.status, 0.0, number, f"row {row.id}: {row.status}")
    depth = -min(worst.log_lower, worst.log_upper) / math.log(10)
    return Heat(row.status, depth, number, f"row {row.id}: {row.status}, p = {format_p(worst)}")


def heat_maps(results: Sequence[Result]) -> list[HeatMap]:
    """One for each battery, with a line for each run."""
    many_seeds = len({result.seed for result in results}) > 1
    lines: dict[str, list[HeatLine]] = {}
    for run, (result, battery) in enumerate(zip(results, battery_headings(results), strict=True)):
        number_of = {row.id: number for number, row in enumerate(result.results)}
        for label, rows in _views(result):
            heats: dict[str, list[Heat]] = {}
            for row in rows:
                heats.setdefault(row.test, []).append(_heat(number_of[row.id], row))
            # A row that broke is not hidden by another of its test that passed.
            cells = {
                t: max(h, key=lambda heat: 199 if heat.status == "error" else heat.order) for t, h in heats.items()
            }
            name = label + f", seed {result.seed}" * many_seeds
            lines.setdefault(battery, []).append(HeatLine(name, run, _count(rows, "fail"), cells))
    return [
        HeatMap(battery, list(dict.fromkeys(test for line in found for test in line.cells)), found)
        for battery, found in lines.items()
    ]
