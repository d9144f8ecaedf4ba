"""Comparing a library with its recorded baseline."""

import contextlib
import pickle
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from rngassay.core.environment import versions
from rngassay.core.errors import InputError, SourceError, unknown
from rngassay.core.files import check_writable
from rngassay.core.hashing import choose_seed
from rngassay.core.text import command_line
from rngassay.engine.plan import Plan, make_plan
from rngassay.engine.pools.local import worker_count
from rngassay.engine.pools.processes import Parcel, Workers
from rngassay.engine.scheduler import WorkerDied
from rngassay.records.baseline import Difference, Recorded, Stream
from rngassay.records.check import Outcome, Status, SuiteResult
from rngassay.records.result import Result
from rngassay.sources.adapters.sampler import head
from rngassay.sources.base import Source
from rngassay.sources.opening import open_values
from rngassay.workflows.check.alarms import describe_failure, execute_within, obstacles
from rngassay.workflows.check.baseline import read_baseline, record_stream, write_baseline
from rngassay.workflows.check.suite import ANY_ROW, Entry, Suite, load_suite

_TRIAL_VALUES = 1024


def _draw(source: str, _channel: object) -> None:
    with contextlib.suppress(Exception):  # Planning meets it again, and words it.
        head(open_values(source), _TRIAL_VALUES)


def _crashes(entries: Mapping[int, Entry]) -> dict[int, SourceError]:
    """Planning imports a user's function and calls it, so that is first tried where a crash costs one check."""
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
        raise suite.document.error(
            ("checks", index, "accept", row), f"accept: {unknown('row', row, plan.battery.rows)}"
        )
    return plan


def compare_stream(source: Source, recorded: Stream, now: Stream | None) -> Difference | None:
    """How the source departs from the record. `now` saves drawing again, if it was drawn in the same way."""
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
    result = execute_within(plan, settings.false_alarm / len(settings.checks), jobs)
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
    for row in failing:
        reason = entry.accept.get(row.id) or entry.accept.get(ANY_ROW)
        findings.append(f"{row.id} fails, which is accepted: {reason}" if reason else describe_failure(row))
    if status == "newly passing" and before:
        findings.append(f"{', '.join(before.failing)} failed before{'; drop its `accept`' * bool(entry.accept)}")
    if difference:
        findings.append(difference.sentence + "; it is still sound" * (status == "changed") + ", but frozen" * frozen)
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


def _outcome(
    suite: Suite, entry: Entry, plan: Plan | SourceError, before: Recorded | None, update: bool, jobs: int | None
) -> Outcome:
    started = time.perf_counter()
    try:
        if isinstance(plan, SourceError):
            raise plan
        outcome = _examine(suite, entry, plan, before, update, jobs)
    except SourceError as error:
        outcome = Outcome(id=entry.name, status="error", findings=[str(error)], before=before)
    outcome.seconds = time.perf_counter() - started
    return outcome


def check(
    suite: str | Path,
    *,
    update: bool = False,
    only: str | Sequence[str] | None = None,
    seed: int | str | None = None,
    jobs: int | None = None,
    progress: Callable[[Outcome], None] | None = None,
) -> SuiteResult:
    """Run a suite and compare it with its baseline, as `rngassay check` does; each keyword is the flag of that name.

    The working folder is the suite's while it runs. `progress` is called with each check as it ends.
    """
    started, loaded = time.perf_counter(), load_suite(suite)
    settings, names = loaded.settings, [entry.name for entry in loaded.settings.checks]
    chosen = [only] if only in names else only.split(",") if isinstance(only, str) else list(only or names)
    for name in set(chosen).difference(names):
        raise InputError(f"{suite}: {unknown('check', name, names)}")
    if update and seed is not None:
        raise InputError("a baseline is recorded with the suite's own seed; leave out --seed, or edit the suite")
    if update:
        check_writable(loaded.baseline)
    worker_count(jobs)
    run_seed = choose_seed(settings.seed if seed is None else seed)
    baseline = read_baseline(loaded.baseline)
    recorded = baseline.recorded if baseline else {}
    outcomes = []
    with contextlib.chdir(loaded.path.parent):
        entries = {index: entry for index, entry in enumerate(settings.checks) if entry.name in chosen}
        crashes = {} if jobs == 1 else _crashes(entries)  # -j1 stays in one process, for the sake of a debugger.
        plans = {index: crashes.get(index) or _plan(loaded, index, run_seed) for index in entries}
        for index, entry in entries.items():
            outcomes.append(_outcome(loaded, entry, plans.pop(index), recorded.get(entry.name), update, jobs))
            if progress:
                progress(outcomes[-1])
    if update:
        latest = recorded | {outcome.id: outcome.now for outcome in outcomes if outcome.now}
        write_baseline(loaded.baseline, {name: latest[name] for name in names if name in latest}, baseline)
    broken = any(outcome.status == "error" for outcome in outcomes)
    return SuiteResult(
        name=settings.name or loaded.path.stem,
        verdict="fail" if any(outcome.failed for outcome in outcomes) else "incomplete" if broken else "pass",
        seed=run_seed,
        false_alarm=settings.false_alarm,
        baseline=str(loaded.baseline),
        updated=update,
        command=command_line(["check", str(suite)], {"seed": None if seed is None else run_seed}),
        checks=outcomes,
        removed=[name for name in recorded if name not in names],
        versions=versions(),
        baseline_versions=baseline.versions if baseline else {},
        seconds=time.perf_counter() - started,
    )
