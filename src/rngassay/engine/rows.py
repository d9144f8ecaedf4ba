"""Running one row: words go in through its views, and a `RowResult` comes out whatever happens."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field

from rngassay.core.errors import InputError, NotEnoughData
from rngassay.core.jit import Words
from rngassay.empirical.base import Findings, SourceCheck, Test
from rngassay.empirical.registry import find_test
from rngassay.empirical.trial import Series
from rngassay.engine.planning import Step, row_seed
from rngassay.engine.recording import record_findings, record_obstacle
from rngassay.records.result import RowResult
from rngassay.sources.base import BLOCK, Source
from rngassay.sources.views import Chain
from rngassay.stats.verdicts import Thresholds


class Stopped(BaseException):
    """The run was interrupted, and this row gives up."""


@dataclass
class Meter:
    """What a row in a thread shares with the run: how far it is, and whether to stop."""

    stop: threading.Event = field(default_factory=threading.Event)
    words: int = 0

    def report(self, words: int) -> None:
        self.words = words
        if self.stop.is_set():
            raise Stopped


@dataclass(frozen=True)
class Job:
    """All that it takes to run one row, in a thread, a process or on another machine."""

    source: Source
    step: Step
    seed: int
    thresholds: Thresholds

    @property
    def row_seed(self) -> int:
        return row_seed(self.seed, self.step.id)

    @property
    def reads_words(self) -> bool:
        """Whether it is a test that reads a stream of words, and can run."""
        return self.step.obstacle is None and issubclass(find_test(self.step.test), Test)

    def chain(self) -> Chain:
        """Its views, ending in the fractions that the test reads. Data that is not seeded gets fixed noise."""
        return self.step.chain(self.source.range, self.source.noise_seed(self.row_seed))

    def record(self, find: Callable[[], Findings], seconds: float = 0.0) -> RowResult:
        """The result of `find`. Bad input stops the whole run; any other error costs this row alone."""
        started = time.perf_counter()
        try:
            row = record_findings(self.step, find(), self.thresholds)
            if row.words:
                ratio = Chain(self.source.range, self.step.views).ratio
                row.bytes = math.ceil(row.words * ratio) * self.source.range.word_bytes
        except InputError:
            raise
        except Exception as error:
            row = record_obstacle(self.step, error)
        row.seconds = seconds + time.perf_counter() - started
        return row


class Reading:
    """A row that is taking words, from a stream of its own or one that it shares."""

    def __init__(self, job: Job) -> None:
        test = job.step.build()
        assert isinstance(test, Test)
        self.series = Series(test, job.step.repeat, job.step.percentiles)
        self.chain = job.chain()
        self.limit = job.step.limit
        self._offered = 0

    @property
    def done(self) -> bool:
        return self.series.done or self.series.taken == self.limit

    def push(self, words: Words) -> int:
        """Offer the source's words; returns how many were used."""
        viewed = self.chain(words)
        self.series.push(viewed if self.limit is None else viewed[: self.limit - self.series.taken])
        before, self._offered = self._offered, self._offered + len(words)
        if not self.done:
            return len(words)
        return max(0, min(math.ceil(self.series.taken * self.chain.ratio) - before, len(words)))


def block_size(source: Source, wanted: int) -> int:
    """Small for a small row. Large for a long one, as threads take turns in the Python between blocks."""
    if 0 < wanted <= 4096:
        return 4096
    return 4 * BLOCK if wanted >= 64 * BLOCK and not source.holds_gil else BLOCK


def _find(job: Job, meter: Meter) -> Findings:
    if job.step.obstacle:
        raise job.step.obstacle
    test = job.step.build()
    if isinstance(test, SourceCheck):
        return test.examine(job.source, job.row_seed)
    if not job.source.rereadable:
        raise NotEnoughData("it needs a source that can be read again; save the data to a file")
    reading = Reading(job)
    wanted = math.ceil(job.step.words * reading.chain.ratio)
    with closing(job.source.blocks(job.row_seed, block_size(job.source, wanted))) as blocks:
        for block in blocks:
            reading.push(block)
            meter.report(reading.series.taken)
            if reading.done:
                break
    return reading.series.findings()


def run_job(job: Job, meter: Meter | None = None) -> RowResult:
    """Run a row on a stream of its own."""
    return job.record(lambda: _find(job, meter or Meter()))
