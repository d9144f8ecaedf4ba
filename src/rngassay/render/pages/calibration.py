"""Presents a calibration: each statistic's simulated null distribution, compared with its theoretical one."""

from collections.abc import Iterator

from rngassay.core.text import counted, format_value
from rngassay.records.calibration import CalibratedRow, CalibratedStatistic, Calibration, Estimate
from rngassay.render.document import Block, Cell, Paragraph, Section, Table, number_columns, text_columns


def _estimate(estimate: Estimate, is_bound: bool) -> list[str]:
    expected = "" if estimate.expected is None else f"{'≤ ' if is_bound else ''}{format_value(estimate.expected)}"
    return [format_value(float(f"{estimate.observed:.5g}")), f"{estimate.error:.2g}", expected]


def _figures(statistic: CalibratedStatistic) -> Iterator[tuple[str, Estimate]]:
    yield from (("mean", statistic.mean), ("variance", statistic.variance))
    yield from ((f"quantile {level}", estimate) for level, estimate in statistic.quantiles.items())
    yield from ((f"lower tail ≤ {level}", estimate) for level, estimate in statistic.lower_rates.items())
    yield from ((f"upper tail ≤ {level}", estimate) for level, estimate in statistic.upper_rates.items())


def calibration_table(calibration: Calibration, whole: bool) -> Table:
    """Build the table of a calibration's estimates.

    It shows them all if `whole` is set or there are at most four statistics, and otherwise only the means, variances
    and 1% tail rates.
    """
    found = [(row, statistic) for row in calibration.rows for statistic in row.statistics]
    version = calibration.versions.get("rngassay", "?")
    shared = calibration.model_dump(include={"subject", "generator", "seed", "replications"}) | {"version": version}
    lines: list[list[Cell | str]] = []
    records = []
    for row, statistic in found:
        lead: list[Cell | str] = [row.id, statistic.name]
        judged: Cell | str = Cell(statistic.status, "fail" if statistic.status == "off" else "")
        about = statistic.model_dump(include={"law", "count", "distance", "p", "status"})
        rates = [*statistic.lower_rates.values(), *statistic.upper_rates.values()]
        for name, estimate in _figures(statistic):
            place = {"row": row.id, "test": row.test, "params": row.params, "statistic": statistic.name, "figure": name}
            records.append(shared | place | estimate.model_dump() | about)
            if whole or len(found) <= 4 or name in ("mean", "variance") or name.endswith("≤ 0.01"):
                is_bound = statistic.discrete and any(estimate is rate for rate in rates)
                lines.append([*lead, name, *_estimate(estimate, is_bound), judged])
                lead, judged = ["", ""], ""
    for row in calibration.rows:
        if row.reason:
            lines.append([row.id, "", row.reason, "", "", "", ""])
            records.append(shared | {"row": row.id, "test": row.test, "params": row.params, "reason": row.reason})
    is_marked = any(statistic.discrete for _, statistic in found)
    marks = " A discrete law or a bound gives only the most that a tail's rate may be, marked ≤." if is_marked else ""
    return Table(
        f"Calibration of {calibration.subject}: the null distribution as simulated, with standard errors, beside "
        f"the law.{marks} {calibration.replications:,} replications of {calibration.generator}; "
        f"seed {calibration.seed}; rngassay {version}.",
        [
            *text_columns("Row", "Statistic", "Figure"),
            *number_columns("Simulated", "Error", "Law"),
            *text_columns("Fit"),
        ],
        lines,
        records,
    )


def progress_line(row: CalibratedRow) -> Paragraph:
    off = [s.name if s.judged else f"{s.name} (not counted)" for s in row.statistics if s.status == "off"]
    outcome = row.reason or (f"OFF: {', '.join(off)}" if off else "ok")
    return Paragraph(f"{row.id:<32} {row.replications:>7,} replications {row.seconds:6.1f} s  {outcome}")


def calibration_screen(calibration: Calibration) -> list[Block]:
    judged = [(row, statistic) for row in calibration.rows for statistic in row.statistics if statistic.judged]
    off = [f"{row.id} {statistic.name}" for row, statistic in judged if statistic.status == "off"]
    count = f"{len(off)} of {counted(len(judged), 'statistic')} off"
    summary = f"{count}: {', '.join(off)}." if off else f"{count}."
    return [
        calibration_table(calibration, whole=False),
        Section("", [Paragraph(summary), Paragraph(f"Repeat with: {calibration.command}")]),
    ]
