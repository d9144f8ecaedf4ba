"""Running a battery within a stated probability of a false alarm, and describing its failures."""

import math
import textwrap
from collections.abc import Callable
from dataclasses import replace

from rngassay.core.errors import InputError, SourceError
from rngassay.core.notation import Length, format_bytes
from rngassay.core.text import format_value, listed
from rngassay.engine.coordinator import run_plan
from rngassay.engine.plan import Plan
from rngassay.engine.progress import Progress
from rngassay.records.p_values import format_p
from rngassay.records.result import Result, RowResult, StatisticResult
from rngassay.stats.verdicts import Thresholds

FALSE_ALARM = 1e-6
MAX_FALSE_ALARM = 0.01
#: The number of tail probabilities that each row is assumed to check. Few rows check more than ten, so this leaves a
#: margin for null laws that are only approximate.
TAILS_PER_ROW = 100
_LONGEST_FINDING = 240


def threshold(false_alarm: float, tails: int) -> Thresholds:
    """Bonferroni's threshold for this many tails and this false-alarm rate, rounded down to a power of ten."""
    if not 1e-200 <= false_alarm <= MAX_FALSE_ALARM:
        raise InputError(f"a false-alarm rate is above 0 and at most {MAX_FALSE_ALARM}, not {false_alarm}")
    return Thresholds(fail=float(f"1e{math.floor(math.log10(false_alarm / tails) + 1e-9)}"))


def _ended_early(plan: Plan, result: Result) -> bool:
    """Whether rows were left out because the source ended before the length that was asked for."""
    if not plan.source.may_end or {s.id for s in plan.steps if not s.obstacle} <= {row.id for row in result.results}:
        return False
    length, words = plan.flags.get("length"), plan.source.range
    return not length or result.summary.bytes < 0.9 * words.words_in(Length.parse(str(length))) * words.word_bytes


def run_within(
    plan: Plan, false_alarm: float, jobs: int | None = None, progress: Callable[[Progress], None] | None = None
) -> Result:
    """Run a plan so that a sound source fails with probability at most `false_alarm`."""

    def run(tails: int) -> Result:
        limits = threshold(false_alarm, tails)
        strict = replace(plan, thresholds=limits, flags={**plan.flags, "fail": limits.fail})
        return run_plan(strict, jobs=jobs, progress=progress)

    result = run(TAILS_PER_ROW * len(plan.steps))
    # If the run failed but checked more tail probabilities than assumed, repeat it with a stricter threshold.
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
    relation = f"= {p}" if p[0].isdigit() else p  # A bound begins with its own < or >.
    measured = f"{statistic.name} = {format_value(statistic.value)}, p {relation}"
    return f"{textwrap.shorten(found, _LONGEST_FINDING, placeholder=' ...')} ({measured})" if found else measured


def describe_failure(row: RowResult) -> str:
    """Describe a failed row by its worst statistic.

    The test's summary comes first, unless that statistic explains itself with a `finding` detail.
    """
    failed = [statistic for statistic in row.statistics if statistic.status == "fail"]
    worst = min(failed, key=lambda s: ("finding" not in s.details, min(s.log_lower, s.log_upper)), default=None)
    question = "" if worst and "finding" in worst.details else f" ({row.summary})"
    return f"{row.id}{question}: {describe_statistic(worst) if worst else ' '.join(row.notes)}"


def obstacles(result: Result) -> list[str]:
    """The reasons why rows did not run. Rows that do not apply are ignored, unless no row ran at all."""
    unfinished = [row for row in result.results if row.status in ("skipped", "error")]
    if len(unfinished) < len(result.results):
        unfinished = [row for row in unfinished if row.applicable]
    by_reason: dict[str | None, list[str]] = {}
    for row in unfinished:
        by_reason.setdefault(row.reason, []).append(row.id)
    return [f"{listed(ids, 3)}: {reason}" for reason, ids in by_reason.items()]
