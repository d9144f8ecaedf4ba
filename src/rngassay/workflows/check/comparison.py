"""Comparing a library with its recorded baseline."""

import contextlib
import pickle
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from rngassay.core.errors import InputError, SourceError, unknown
from rngassay.engine.plan import Plan, make_plan
from rngassay.engine.pools.processes import Parcel, Workers
from rngassay.engine.scheduler import WorkerDied
from rngassay.records.baseline import Difference, Recorded, Stream
from rngassay.records.check import Outcome, Status
from rngassay.records.explanations import explanation_lines
from rngassay.records.result import Result
from rngassay.sources.adapters.sampler import head
from rngassay.sources.base import Source
from rngassay.sources.opening import open_values
from rngassay.workflows.check.alarms import obstacles, run_within
from rngassay.workflows.check.baseline import record_stream
from rngassay.workflows.check.suite import ANY_ROW, Entry, Suite

_TRIAL_VALUES = 1024


def _draw(source: str, _channel: object) -> None:
    with contextlib.suppress(Exception):  # Ignore the error here: planning raises it again with a clearer message.
        head(open_values(source), _TRIAL_VALUES)


def _crashes(entries: Mapping[int, Entry]) -> dict[int, SourceError]:
    """Find the checks whose Python function crashes the interpreter.

    Each is tried in a worker process first, because planning calls it in this process.
    """
    found: dict[int, SourceError] = {}
    with contextlib.closing(Workers()) as workers:
        for index, entry in entries.items():
            if entry.source.startswith("python:"):
                try:
                    workers.run(Parcel(pickle.dumps(partial(_draw, entry.source)), {}), print, None)
                except WorkerDied as death:
                    found[index] = death
    return found


def _plan(suite: Suite, index: int, seed: int) -> Plan | SourceError:
    entry = suite.settings.checks[index]
    try:
        plan = make_plan(
            entry.source,
            entry.battery,
            seed=seed,
            dist=entry.dist,
            length=entry.length or suite.settings.length,
            view=entry.view,
            input_format=entry.input_format,
        )
    except SourceError as error:
        return error
    except InputError as error:
        raise suite.document.error(("checks", index), str(error)) from None
    for row in entry.accept.keys() - {ANY_ROW, *plan.battery.rows}:
        message = f"accept: {unknown('row', row, plan.battery.rows)}"
        raise suite.document.error(("checks", index, "accept", row), message)
    return plan


def compare_stream(source: Source, recorded: Stream, now: Stream | None) -> Difference | None:
    """How the source's stream differs from the record. `now` is reused if it has the record's seed and length."""
    if not now or (now.seed, now.count) != (recorded.seed, recorded.count):
        now = record_stream(source, recorded.seed, recorded.count)
    if now is None:
        return Difference(first=0, last=0, sentence="it no longer gives a stream that a seed repeats")
    return recorded.difference(now)


def _status(entry: Entry, result: Result, before: Recorded | None, changed: bool) -> Status:
    failing = {row.id for row in result.results if row.status == "fail"}
    if refused := set() if ANY_ROW in entry.accept else failing - entry.accept.keys():
        return "still failing" if before and refused <= set(before.failing) else "newly failing"
    if obstacles(result):
        return "error"
    if failing:
        return "accepted"
    if before is None:
        return "new"
    return "newly passing" if before.failing else "changed" if changed else "unchanged"


def _examine(
    suite: Suite, entry: Entry, plan: Plan, before: Recorded | None, update: bool, jobs: int | None
) -> Outcome:
    settings = suite.settings
    result = run_within(plan, settings.false_alarm / len(settings.checks), jobs)
    failing = [row for row in result.results if row.status == "fail"]
    stream = difference = None
    findings = obstacles(result)
    if not findings:
        stream = record_stream(plan.source, settings.seed, settings.pinned)
        difference = compare_stream(plan.source, before.stream, stream) if before and before.stream else None
    now = None if findings else Recorded(source=entry.source, failing=tuple(row.id for row in failing), stream=stream)
    status = _status(entry, result, before, difference is not None)
    frozen = (settings.frozen if entry.frozen is None else entry.frozen) and not update
    unpinned = frozen and stream is not None and not (before and before.stream)
    reasons = {row.id: entry.accept.get(row.id) or entry.accept.get(ANY_ROW) for row in failing}
    findings = [*explanation_lines([row for row in failing if not reasons[row.id]]), *findings]
    findings += [f"{row_id} fails, which is accepted: {reason}" for row_id, reason in reasons.items() if reason]
    if status == "newly passing" and before:
        advice = "; drop its `accept`" if entry.accept else ""
        findings.append(f"{', '.join(before.failing)} failed before{advice}")
    if difference:
        sentence = f"{difference.sentence}; it still passes" if status == "changed" else difference.sentence
        findings.append(f"{sentence}, but frozen" if frozen else sentence)
        if stream and stream != record_stream(plan.source, settings.seed, settings.pinned):
            findings.append("the same seed gives another stream each time")
    if unpinned:
        findings.append("its stream is frozen but the baseline has no record of it")
    failed = status.endswith("failing") or unpinned or (frozen and difference is not None)
    return Outcome(
        id=entry.name,
        status=status,
        failed=failed,
        findings=findings,
        before=before,
        now=now,
        difference=difference,
        result=result,
    )


def compare_checks(
    suite: Suite,
    chosen: Sequence[str],
    recorded: Mapping[str, Recorded],
    seed: int,
    update: bool,
    jobs: int | None,
    progress: Callable[[Outcome], None] | None,
) -> list[Outcome]:
    """Run the chosen checks. All are planned first, so that a mistake in the suite is reported at once."""
    entries = {index: entry for index, entry in enumerate(suite.settings.checks) if entry.name in chosen}
    crashes = {} if jobs == 1 else _crashes(entries)  # -j1 stays in one process, so that a debugger can be used.
    plans = {index: crashes.get(index) or _plan(suite, index, seed) for index in entries}
    outcomes = []
    for index, entry in entries.items():
        started, before = time.perf_counter(), recorded.get(entry.name)
        try:
            if isinstance(plan := plans.pop(index), SourceError):
                raise plan
            outcome = _examine(suite, entry, plan, before, update, jobs)
        except SourceError as error:
            outcome = Outcome(id=entry.name, status="error", findings=[str(error)], before=before)
        outcome.seconds = time.perf_counter() - started
        outcomes.append(outcome)
        if progress:
            progress(outcome)
    return outcomes
