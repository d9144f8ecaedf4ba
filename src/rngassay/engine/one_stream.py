"""Rows that take consecutive stretches of one stream, each starting at the word after the last one used."""

from collections.abc import Iterator, Sequence

from rngassay.empirical.base import Findings
from rngassay.engine.executors import Heartbeat
from rngassay.engine.rows import Job, Reading, run_job
from rngassay.records.result import RowResult
from rngassay.sources.cursor import Cursor


def _read_stretch(job: Job, cursor: Cursor, heartbeat: Heartbeat) -> Findings:
    reading = Reading(job)
    while not reading.done and len(words := cursor.peek()):
        cursor.advance(reading.push(words))
        heartbeat(min(reading.series.taken, job.step.words))
    return reading.series.findings()


def run_in_turn(jobs: Sequence[Job], cursor: Cursor, heartbeat: Heartbeat) -> Iterator[tuple[Job, RowResult]]:
    for job in jobs:
        if job.reads_words:
            yield job, job.record(lambda job=job: _read_stretch(job, cursor, heartbeat))  # type: ignore[misc]
        else:
            yield job, run_job(job)
