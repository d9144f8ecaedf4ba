"""Running a battery within a stated chance of a false alarm, and saying what went wrong."""

import math
import textwrap
from collections.abc import Callable
from dataclasses import replace

from rngassay.core.errors import InputError, SourceError
from rngassay.core.notation import Length, format_bytes
from rngassay.core.text import format_value
from rngassay.engine.coordinator import run_plan
from rngassay.engine.plan import Plan
from rngassay.engine.progress import Progress
from rngassay.records.p_values import format_p
from rngassay.records.result import Result, RowResult, StatisticResult
from rngassay.stats.verdicts import Thresholds

FALSE_ALARM = 1e-6
MAX_FALSE_ALARM = 0.01
#: The tails that each row is charged for. Few have over ten, which leaves a margin for laws that are approximate.
TAILS_A_ROW = 100
_LONGEST_FINDING = 240


def threshold(false_alarm: float, tails: int) -> Thresholds:
    """A power of ten that keeps so many tails within the rate, however they depend on one another."""
    if not 1e-200 <= false_alarm <= MAX_FALSE_ALARM:
        raise InputError(f"a false-alarm rate is above 0 and at most {MAX_FALSE_ALARM}, not {false_alarm}")
    return Thresholds(fail=float(f"1e{math.floor(math.log10(false_alarm / tails) + 1e-9)}"))


def _ended_early(plan: Plan, result: Result) -> bool:
    """Rows were left out, and not because the length that was asked for is too short for them."""
    if not plan.source.may_end or {s.id for s in plan.steps if not s.obstacle} <= {row.id for row in result.results}:
        return False
    length, words = plan.flags.get("length"), plan.source.range
    return not length or result.summary.bytes < 0.9 * words.words_in(Length.parse(str(length))) * words.word_bytes


def execute_within(
    plan: Plan, false_alarm: float, jobs: int | None = None, progress: Callable[[Progress], None] | None = None
) -> Result:
    """A sound source fails with a chance of at most `false_alarm`. One that ends early raises `SourceError`."""

    def run(tails: int) -> Result:
        limits = threshold(false_alarm, tails)
        strict = replace(plan, thresholds=limits, flags={**plan.flags, "fail": limits.fail})
        return run_plan(strict, jobs=jobs, progress=progress)

    result = run(TAILS_A_ROW * len(plan.steps))
    if result.verdict == "fail" and result.summary.false_alarm > false_alarm:
        return run(math.ceil(10 * result.summary.false_alarm / result.thresholds.fail))
    if result.verdict in ("pass", "suspect") and _ended_early(plan, result):
        read = format_bytes(result.summary.bytes)
        raise SourceError(f"{plan.source.name} ended too soon, with {read} tested; give a `length` that it reaches")
    return result


def describe_statistic(statistic: StatisticResult) -> str:
    found = ", ".join(
        str(value) if key == "finding" else f"{key.replace('_', ' ')} {value}"
        for key, value in statistic.details.items()
    )
    if not found and statistic.log_lower < statistic.log_upper and statistic.df:
        found = "the fit is too good"
    p = format_p(statistic)
    measured = f"{statistic.name} = {format_value(statistic.value)}, p {'= ' * p[0].isdigit()}{p}"
    return f"{textwrap.shorten(found, _LONGEST_FINDING, placeholder=' ...')} ({measured})" if found else measured


def describe_failure(row: RowResult) -> str:
    """Its worst statistic, after the row's question if that statistic does not speak for itself."""
    failed = [statistic for statistic in row.statistics if statistic.status == "fail"]
    worst = min(failed, key=lambda s: ("finding" not in s.details, min(s.log_lower, s.log_upper)), default=None)
    question = "" if worst and "finding" in worst.details else f" ({row.summary})"
    return f"{row.id}{question}: {describe_statistic(worst) if worst else ' '.join(row.notes)}"


def obstacles(result: Result) -> list[str]:
    """Why the result is not a whole one. A run in which no row could say anything is no pass."""
    unfinished = [row for row in result.results if row.status in ("skipped", "error")]
    if len(unfinished) < len(result.results):
        unfinished = [row for row in unfinished if row.applicable]
    by_reason: dict[str | None, list[str]] = {}
    for row in unfinished:
        by_reason.setdefault(row.reason, []).append(row.id)
    return [f"{', '.join(ids[:3])}{', ...' * (len(ids) > 3)}: {reason}" for reason, ids in by_reason.items()]
