"""What a row found, as plain records."""

import math
from collections.abc import Sequence
from typing import Any

from rngassay.core.errors import NotApplicable, NotEnoughData, RngassayError, one_line, unknown
from rngassay.core.plugins import name_of
from rngassay.empirical.base import Findings
from rngassay.empirical.registry import find_test
from rngassay.engine.planning import Step
from rngassay.records.result import BlocksResult, CountsResult, RowResult, StatisticResult
from rngassay.stats.laws import Statistic
from rngassay.stats.verdicts import Thresholds, worst

#: A block is unfit for use alone if it lies in the outer 1% at either end, Kendall and Babington Smith's rule.
UNFIT_BEYOND = 0.01


def record_statistic(statistic: Statistic, thresholds: Thresholds) -> StatisticResult:
    counts = None
    if table := statistic.table:
        counts = CountsResult(
            axis=table.axis,
            labels=table.labels(),
            observed=table.observed.tolist(),
            expected=table.expected.tolist(),
            condensed=table.condensed,
        )
    return StatisticResult(
        name=statistic.name,
        value=statistic.value,
        df=getattr(statistic.law, "df", None),
        p=statistic.p,
        log_lower=statistic.log_lower,
        log_upper=statistic.log_upper,
        status=thresholds.judge(statistic.log_lower, statistic.log_upper),
        law=repr(statistic.law),
        sides=statistic.law.sides,
        corrects=statistic.corrects,
        counts=counts,
        details=statistic.details,
    )


def _record_blocks(name: str, blocks: Sequence[Statistic]) -> BlocksResult:
    limit = math.log(UNFIT_BEYOND)
    return BlocksResult(
        name=name,
        law=repr(blocks[0].law),
        discrete=blocks[0].law.discrete,
        values=[block.value for block in blocks],
        p=[block.p for block in blocks],
        unfit=[number for number, b in enumerate(blocks, start=1) if min(b.log_lower, b.log_upper) < limit],
        unfit_beyond=UNFIT_BEYOND,
    )


def _row(step: Step, **outcome: Any) -> RowResult:
    test = find_test(step.test)
    return RowResult(
        id=step.id,
        test=name_of(test),
        params=step.params,
        summary=test.summary(),
        variant=step.variant,
        views=list(step.views),
        drop=step.drop,
        repeat=step.repeat,
        nist_name=test.nist_name,
        flaw=test.flaw,
        references=list(test.references),
        **outcome,
    )


def _counted(step: Step, statistics: Sequence[Statistic], thresholds: Thresholds) -> set[str]:
    """The names of the statistics that count: the row's choice, or else the test's."""
    usual = {statistic.name for statistic in statistics if statistic.judged}
    if step.report is None:
        return usual
    present = {statistic.name for statistic in statistics}
    # An entry such as `chi2|sum` stands for the first of them that is there.
    wanted = [next((name for name in entry.split("|") if name in present), entry) for entry in step.report]
    missing = [name for name in wanted if name not in present]
    # A stream bad enough to stop a test short gives other statistics than the row asked for.
    if missing and worst(thresholds.judge(s.log_lower, s.log_upper) for s in statistics) != "fail":
        raise RngassayError(f"report: {unknown('statistic', missing[0], present)}")
    return usual if missing else set(wanted)


def _judge_by_exact_law(statistics: Sequence[StatisticResult], others: Sequence[StatisticResult]) -> list[str]:
    """A test that gives a peer's inexact p-value gives the true one as `exact`, and that one decides.

    Returns a note for each status that this changes.
    """
    by_name = {other.corrects: other for other in others}
    notes = []
    for statistic in statistics:
        exact = by_name.get(statistic.name)
        if exact and exact.status != statistic.status:
            notes.append(f"by TestU01's p-value {statistic.name} would be a {statistic.status}; the exact one decides")
            statistic.status = exact.status
    return notes


def record_findings(step: Step, findings: Findings, thresholds: Thresholds) -> RowResult:
    counted = _counted(step, findings.statistics, thresholds)
    recorded = [record_statistic(statistic, thresholds) for statistic in findings.statistics]
    statistics = [statistic for statistic in recorded if statistic.name in counted]
    others = [statistic for statistic in recorded if statistic.name not in counted]
    notes = findings.notes + _judge_by_exact_law(statistics, others)
    return _row(
        step,
        status=worst([findings.judgement, *(statistic.status for statistic in statistics)]),
        words=findings.words,
        statistics=statistics,
        other_statistics=others,
        notes=notes,
        details=findings.details,
        blocks=[_record_blocks(name, blocks) for name, blocks in findings.blocks.items()],
    )


def record_obstacle(step: Step, error: BaseException) -> RowResult:
    status = "skipped" if isinstance(error, NotEnoughData | NotApplicable) else "error"
    return _row(step, status=status, reason=one_line(error), applicable=not isinstance(error, NotApplicable))
