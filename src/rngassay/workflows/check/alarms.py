"""Running a battery within a stated probability of a false alarm, and saying why rows did not run."""

import math
from collections.abc import Callable
from dataclasses import replace

from rngassay.core.errors import InputError, SourceError
from rngassay.core.notation import Length, format_bytes
from rngassay.core.text import listed
from rngassay.engine.coordinator import run_plan
from rngassay.engine.plan import Plan
from rngassay.engine.progress import Progress
from rngassay.records.result import Result
from rngassay.stats.verdicts import Thresholds

FALSE_ALARM = 1e-6
MAX_FALSE_ALARM = 0.01
#: The number of tail probabilities that each row is assumed to check. Few rows check more than ten, so this leaves a
#: margin for null laws that are only approximate.
TAILS_PER_ROW = 100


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
        raise SourceError(f"{plan.source.name} ended too soon, with {read} read; give a `length` that it reaches")
    return result


def obstacles(result: Result) -> list[str]:
    """The reasons why rows did not run. Rows that do not apply are ignored, unless no row ran at all."""
    unfinished = [row for row in result.results if row.status in ("skipped", "error")]
    if len(unfinished) < len(result.results):
        unfinished = [row for row in unfinished if row.applicable]
    by_reason: dict[str | None, list[str]] = {}
    for row in unfinished:
        by_reason.setdefault(row.reason, []).append(row.id)
    return [f"{listed(ids, 3)}: {reason}" for reason, ids in by_reason.items()]
