"""Certifying a source: everything that its level runs, the retests, and the verdict on them all."""

import shutil
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

from rngassay.core.errors import InputError, unknown
from rngassay.core.files import claim_files, write_file
from rngassay.core.hashing import choose_seed
from rngassay.core.notation import format_bytes
from rngassay.core.text import command_line
from rngassay.engine.coordinator import run_plan
from rngassay.engine.plan import Plan
from rngassay.engine.pools.local import memory_budget, worker_count
from rngassay.engine.progress import Progress
from rngassay.engine.results import verdict_of
from rngassay.engine.resume import RowStore
from rngassay.records.certificate import Certificate, Failure, Level, Part, Retest, Tested
from rngassay.records.result import Result, RowResult, StatisticResult
from rngassay.sources.base import Range, Source
from rngassay.sources.opening import open_source
from rngassay.sources.views import split_views
from rngassay.workflows.certify.flaws import FLAWS, OTHER_FLAW, bits_affected, bits_in_words, kind_of_flaw
from rngassay.workflows.certify.levels import LEVELS, after_a_failure, plan_level
from rngassay.workflows.certify.retests import FACTORS, retest_suspects

JSON_NAME, HTML_NAME = "certificate.json", "certificate.html"
#: Where, under `out`, finished rows wait until the certificate is written.
STORE_NAME = ".rngassay-rows"


def _smaller_tail(statistic: StatisticResult) -> float:
    return min(statistic.log_lower, statistic.log_upper)


def _failure(part: Part, row: RowResult, retests: Sequence[Retest], words: Range) -> Failure:
    failed = [statistic for statistic in row.statistics if statistic.status == "fail"]
    worst = min([s for s in failed if "bits" in s.details] or failed, key=_smaller_tail, default=None)
    log_tail = _smaller_tail(worst) if worst else None
    if retests:
        retest = min(retests, key=lambda each: each.attempts[-1].log_tail)
        worst, log_tail = retest.first, retest.attempts[-1].log_tail
    # A battery may read the source through more views than the certificate does. They keep its bits at the top.
    seen = Range(int(part.result.source.size))
    bits = [bit - seen.width + words.width for bit in bits_affected(row, worst, seen)]
    bits = [bit for bit in bits if bit >= 0] if words.size > 256 or seen == words else []
    flaw = kind_of_flaw(row, worst)
    return Failure(
        part=part.name,
        row=row.id,
        test=row.test,
        summary=row.summary,
        statistic=worst.name if worst else None,
        value=worst.value if worst else None,
        log_tail=log_tail,
        on_retest=bool(retests),
        flaw=flaw,
        **FLAWS.get(flaw, OTHER_FLAW)._asdict(),
        bits=bits or list(range(words.width)),
        bits_affected=bits_in_words(bits, words.width),
        details=worst.details if worst else {},
        notes=row.notes,
    )


def _settled(part: Part, retests: Sequence[Retest]) -> Iterator[tuple[RowResult, list[Retest]]]:
    """Each row with the status that its retests leave it, and those of them that failed."""
    for row in part.result.results:
        own = [retest for retest in retests if (retest.part, retest.row) == (part.name, row.id)]
        failed = [retest for retest in own if retest.outcome == "failed"]
        if failed or (own and all(retest.outcome == "cleared" for retest in own)):
            row = row.model_copy(update={"status": "fail" if failed else "pass"})
        yield row, failed


def _certificate(source: Source, parts: list[Part], retests: list[Retest], **more: Any) -> Certificate:
    settled = [(part, row, failed) for part in parts for row, failed in _settled(part, retests)]
    failures = [_failure(part, row, failed, source.range) for part, row, failed in settled if row.status == "fail"]
    rank = {flaw: place for place, flaw in enumerate(FLAWS)}
    inspected = {row.test: row for _, row, _ in settled if row.status in ("pass", "fail")}
    first, summaries = parts[0].result, [part.result.summary for part in parts]
    attempts = {(each.part, each.row, a.factor): a for each in retests for a in each.attempts}.values()
    read = [summary.bytes for summary in summaries]
    expected_suspects = sum(summary.expected_suspects for summary in summaries)
    return Certificate(
        verdict=verdict_of([row for _, row, _ in settled]),
        false_alarm=sum(s.false_alarm for s in summaries) + expected_suspects * len(FACTORS) * first.thresholds.fail,
        source=first.source,
        sha256=first.source.facts.get("sha256"),
        seed=first.seed,
        thresholds=first.thresholds,
        tested=Tested(
            rows=sum(row.status in ("pass", "suspect", "fail") for _, row, _ in settled),
            statistics=sum(summary.statistics for summary in summaries),
            bytes=max(read) if source.fixed_data else sum(read) + sum(attempt.bytes for attempt in attempts),
            suspects=sum(summary.suspects for summary in summaries),
            expected_suspects=expected_suspects,
        ),
        known_answer=cast(Any, inspected["known_answer"].status) if "known_answer" in inspected else None,
        speed=inspected["speed"].details if "speed" in inspected else None,
        theory=first.theory,
        failures=sorted(failures, key=lambda failure: (rank.get(failure.flaw, len(rank)), failure.log_tail or 0)),
        retests=retests,
        parts=parts,
        versions=first.versions,
        machine=first.machine,
        started=first.started,
        seconds=sum(part.result.seconds for part in parts) + sum(attempt.seconds for attempt in attempts),
        **more,
    )


def _shortfalls(plan: Plan, result: Result) -> Iterator[str]:
    """How the battery fell short of what its name stands for."""
    name, usual, read = plan.battery.name, plan.battery.settings.length, result.summary.bytes
    if left_out := len(plan.steps) - len(result.results):
        yield f"{name}: {left_out} of {len(plan.steps)} rows were left out for lack of data."
    if plan.shares_words and usual and usual.unit == "bytes" and 0 < read < 0.9 * usual.count:
        yield f"{name}: it read {format_bytes(read)}, not its usual {format_bytes(usual.count)}, and so could see less."


def _prepare_folder(folder: Path, source: Source) -> RowStore | None:
    claim_files(folder, JSON_NAME, HTML_NAME)
    for path in (folder / JSON_NAME, folder / HTML_NAME):
        if source.fixed_data and path.resolve() == Path(source.name).resolve():
            raise InputError(f"{path} is the file being tested; choose another --out")
    return None if not source.rereadable else RowStore(folder / STORE_NAME)


def _write(certificate: Certificate, folder: Path) -> None:
    from rngassay.render.certificate import render_certificate

    certificate.save(folder / JSON_NAME)
    write_file(folder / HTML_NAME, render_certificate(certificate))
    # Rows that broke are tried again by the same command. Otherwise the next certification starts afresh.
    if not any(row.status == "error" for part in certificate.parts for row in part.result.results):
        shutil.rmtree(folder / STORE_NAME, ignore_errors=True)


def certify(
    source: object,
    level: str = "quick",
    *,
    out: str | Path | None = None,
    seed: int | str | None = None,
    view: str | Sequence[str] | None = None,
    input_format: str | None = None,
    dist: Any = None,
    jobs: int | None = None,
    memory: int | str | None = None,
    progress: Callable[[Progress], None] | None = None,
    on_part: Callable[[Part], None] | None = None,
) -> Certificate:
    """Certify a source, as `rngassay certify` does; each keyword is the flag of the same name.

    `level` is `quick`, `standard` or `deep`. With `out`, the certificate is written to that folder, and a call that
    was cut short carries on from where it stopped. `progress` is called often, and `on_part` as each battery ends.

    Raises `InputError` for bad input.
    """
    if level not in LEVELS:
        raise InputError(unknown("level", level, LEVELS))
    opened = open_source(source, view=view, input_format=input_format, dist=dist)
    written_dist = None if dist is None else opened.facts().get("dist")
    flags = {"view": ",".join(split_views(view)), "input-format": input_format, "dist": written_dist}
    plans, notes = plan_level(opened, level, choose_seed(seed), flags)
    worker_count(jobs)
    memory_budget([step for plan in plans for step in plan.steps], memory)
    store = None if out is None else _prepare_folder(Path(out), opened)
    chosen = store.seed(seed) if store else plans[0].seed
    run = partial(run_plan, jobs=jobs, memory=memory, progress=progress, store=store)
    parts: list[Part] = []
    retests: list[Retest] = []
    for plan in (replace(plan, seed=chosen) for plan in plans):
        if any(part.result.verdict == "fail" for part in parts) or any(r.outcome == "failed" for r in retests):
            plan = after_a_failure(plan)
        parts.append(Part(name=plan.battery.name, result=run(plan)))
        notes += _shortfalls(plan, parts[-1].result)
        if on_part:
            on_part(parts[-1])
        retests += retest_suspects(plan, parts[-1].result, run)
    command = command_line(["certify", opened.name], {"level": level, "seed": chosen, **flags})
    certificate = _certificate(
        opened, parts, retests, level=cast(Level, level), command=command, notes=[*opened.notes(), *notes]
    )
    if out is not None:
        _write(certificate, Path(out))
    return certificate
