"""Rows that take consecutive stretches of one stream, each starting at the word after the last one used."""

from collections.abc import Iterator, Sequence

import numpy as np

from rngassay.core.errors import SourceError
from rngassay.core.jit import Words
from rngassay.empirical.base import Findings
from rngassay.engine.executors import Heartbeat
from rngassay.engine.rows import Job, Reading, run_job
from rngassay.records.result import RowResult
from rngassay.sources.base import Blocks


class Cursor:
    """A place in a stream of blocks."""

    def __init__(self, blocks: Blocks) -> None:
        self._blocks = blocks
        self._rest: Words = np.empty(0, np.uint64)
        self._broken: SourceError | None = None

    def peek(self) -> Words:
        """The next words; none at the end of the stream."""
        if self._broken:
            raise self._broken
        if not len(self._rest):
            try:
                self._rest = next(self._blocks, self._rest)
            except SourceError as error:
                self._broken = error
                raise
        return self._rest

    def advance(self, count: int) -> None:
        self._rest = self._rest[count:]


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
