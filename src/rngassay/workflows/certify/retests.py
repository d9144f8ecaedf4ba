"""A suspect is tested again on fresh, larger data: a flaw comes back stronger, and chance does not come back."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

from rngassay.empirical.base import Test
from rngassay.engine.fitting import Step
from rngassay.engine.plan import Plan
from rngassay.records.certificate import Attempt, Retest
from rngassay.records.result import Result, RowResult, StatisticResult
from rngassay.sources.base import BLOCK, Blocks, Source, WordTransform
from rngassay.stats.tails import gamma_tails

#: How many times the first run's data each round reads.
FACTORS = (4, 16, 64)
#: A suspect is cleared when its tail in a round is above this.
CLEARED_ABOVE = 0.01

Execute = Callable[[Plan], Result]


class _Rest(WordTransform):
    """A file, or a program that starts afresh, without the words that have been read."""

    def __init__(self, inner: Source, skip: int) -> None:
        self.inner, self.skip = inner, skip
        self.words = inner.words and max(inner.words - skip, 0)

    def blocks(self, seed: int, size: int = BLOCK) -> Blocks:
        left = self.skip
        with closing(self.inner.blocks(seed, size)) as blocks:
            for block in blocks:
                if left < len(block):
                    yield block[left:]
                left = max(left - len(block), 0)

    def facts(self) -> dict[str, Any]:
        return {**self.inner.facts(), "skipped": self.skip}


def _larger(step: Step, row: RowResult, label: str, factor: int) -> list[Step]:
    """A row that is sized to the data gets more of it. Any other keeps the size that its law is known to hold at,
    and is run that many times. A new id gives a row a new stream."""
    check = step.build()
    if isinstance(check, Test) and check.appetite().words is None:
        return [replace(step, id=f"{label} x{factor}", limit=row.words * factor, words=row.words * factor)]
    limit = step.limit if step.repeat is None else None
    return [replace(step, id=f"{label} {run + 1} of {factor}", limit=limit) for run in range(factor)]


def _log_tail(first: StatisticResult, rows: Sequence[RowResult]) -> float:
    """Fisher's combination of the tail that was suspect."""
    total = 0.0
    for row in rows:
        if same := [statistic for statistic in row.statistics if statistic.name == first.name]:
            total += same[0].log_lower if first.log_lower < first.log_upper else same[0].log_upper
        elif row.status == "fail":  # A stream bad enough to stop a test short gives other statistics.
            total += min((min(s.log_lower, s.log_upper) for s in row.statistics), default=0.0)
    return gamma_tails(len(rows), -total)[1]


def _fresh_plan(plan: Plan, steps: list[Step], read: int) -> Plan:
    source = plan.source
    if not source.fresh_streams and source.restarts:
        source = _Rest(source, read // source.range.word_bytes)
    battery = replace(plan.battery, settings=plan.battery.settings.model_copy(update={"mode": "separate"}))
    steps = [replace(step, omit_if_short=False) for step in steps]
    return replace(plan, source=source, battery=battery, steps=steps, one_stream=not source.fresh_streams)


def _retest_row(plan: Plan, row: RowResult, read: int, execute: Execute) -> list[Retest]:
    """`read` is how many bytes from the start of the data the row may have seen."""
    step = next(step for step in plan.steps if step.id == row.id)
    named = {"part": plan.battery.name, "row": row.id, "test": row.test}
    retests = [Retest(**named, first=s, outcome="unresolved") for s in row.statistics if s.status == "suspect"]
    check, reason = step.build(), f"it neither cleared nor failed on {FACTORS[-1]} times the data"
    if check.ignores_seed or not (plan.source.fresh_streams or step.reads_words):
        return [retest.model_copy(update={"reason": "it would read the same data again"}) for retest in retests]
    for factor in FACTORS:
        if not (waiting := [retest for retest in retests if retest.outcome == "unresolved"]):
            break
        steps = _larger(step, row, f"{plan.battery.name} {row.id} retest", factor)
        rows = execute(_fresh_plan(plan, steps, read)).results
        if broken := next((each.reason for each in rows if each.status == "error"), None):
            reason = f"the retest broke: {broken}"
            break
        if not all(each.statistics for each in rows) or sum(each.words for each in rows) < row.words:
            reason = f"the {plan.source.noun} has too little fresh data left"
            break
        used, seconds = sum(each.bytes for each in rows), sum(each.seconds for each in rows)
        read += used
        for retest in waiting:
            log_tail = _log_tail(retest.first, rows)
            retest.attempts = [
                *retest.attempts,
                Attempt(factor=factor, runs=len(rows), bytes=used, seconds=seconds, log_tail=log_tail),
            ]
            if not math.log(plan.thresholds.fail) <= log_tail <= math.log(CLEARED_ABOVE):
                retest.outcome = "failed" if log_tail < math.log(CLEARED_ABOVE) else "cleared"
    for retest in retests:
        retest.reason = reason if retest.outcome == "unresolved" else None
    return retests


def retest_suspects(plan: Plan, result: Result, execute: Execute) -> list[Retest]:
    """A row that has failed already is not retested."""
    retests = []
    for row in result.results:
        if row.status == "suspect":
            read = row.bytes if plan.source.fixed_data else result.summary.bytes + 8 * BLOCK
            retests += _retest_row(plan, row, read, execute)
    return retests
