"""Rows that all see the same words, in a single pass.

An open-ended run is judged at every doubling, and each row is fitted anew to the fresh words of the next. While a
row's parameters stay the same it carries on where it was; when they change it starts again. So a costly test can grow
with the run, read only a part of each doubling, or run just once.
"""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import numpy as np

from rngassay.core.errors import InputError, NotEnoughData, SourceError
from rngassay.core.jit import Words
from rngassay.empirical.base import Findings, Test
from rngassay.empirical.trial import Series
from rngassay.engine.executors import Heartbeat
from rngassay.engine.planning import row_seed
from rngassay.engine.rows import Job, run_job
from rngassay.records.result import Doubling, RowResult
from rngassay.sources.base import BLOCK, Blocks
from rngassay.sources.cursor import Cursor
from rngassay.sources.views import Chain

FIRST_REPORT_BYTES = 1 << 10
#: Threads meet once for so many words.
_THREADED_BATCH = 16 * BLOCK

#: What a row has found, or why it found nothing, with the job as it then stood.
_Outcome = tuple[Job, Findings | Exception]


class _Sharer:
    """One row."""

    def __init__(self, job: Job) -> None:
        self.planned = self.job = job
        self.series: Series | None = None
        self.error: Exception | None = None
        #: The words that it may still read.
        self.room = 0.0
        self.seconds = 0.0
        self.outcome: _Outcome = job, NotEnoughData("the run ended before this row began")
        self.result: RowResult | None = None
        self._unjudged = False

    def begin(self, fresh: int | None) -> None:
        """Get ready for a doubling of so many of the source's words, or for the whole run."""
        step, old = self.planned.step, self.job.step
        if step.fitter:
            fitted = step.fitter.fit(self.job.source, fresh, fresh)
            if fitted is None or fitted.obstacle:
                self.room = 0
                return
            step = fitted
        self.room = math.inf if step.limit is None else step.limit
        if self.series is None or (step.params, step.repeat) != (old.params, old.repeat):
            test = step.build()
            assert isinstance(test, Test)
            self.job, self.error = replace(self.job, step=step), None
            self.series = Series(test, step.repeat, step.percentiles)

    @property
    def hungry(self) -> bool:
        return self.series is not None and self.room > 0 and not (self.error or self.series.done)

    def _timed(self, work: Callable[[Series], object]) -> None:
        assert self.series
        started = time.perf_counter()
        try:
            work(self.series)
        except InputError:
            raise
        except Exception as error:
            self.error = error
        self.seconds += time.perf_counter() - started

    def push(self, viewed: Words) -> None:
        words = viewed[: int(min(self.room, len(viewed)))]
        self.room -= len(words)
        self._unjudged = True
        self._timed(lambda series: [series.push(words[at : at + BLOCK]) for at in range(0, len(words), BLOCK)])

    def _find(self, series: Series) -> None:
        try:
            self.outcome = self.job, series.findings()
        except NotEnoughData as shortage:
            if not isinstance(self.outcome[1], Findings):  # Else what it found at a smaller size stands.
                self.outcome = self.job, shortage

    def judge(self) -> None:
        """Bring `outcome` up to date."""
        if self._unjudged and not self.error:
            self._timed(self._find)
        if self.error:
            self.outcome = self.job, self.error
        if self._unjudged or self.error:
            self.result, self._unjudged = None, False

    def record(self, brief: bool = False) -> RowResult:
        """Its outcome as a result. A `brief` one has no tables, and is kept until there is something new."""
        job, found = self.outcome

        def findings() -> Findings:
            if isinstance(found, Exception):
                raise found
            return Findings([replace(s, table=None) for s in found.statistics]) if brief else found

        if not (brief and self.result):
            self.result = job.record(findings, self.seconds)
        return self.result


def _viewed(cursor: Cursor, chain: Chain) -> Blocks:
    while len(words := cursor.peek()):
        viewed = chain(words)
        cursor.advance(len(words))
        if len(viewed):
            yield viewed


class _Pass:
    """The rows, and the stream as the battery's own views leave it. Lengths are in words of that stream."""

    def __init__(self, jobs: Sequence[Job], cursor: Cursor, threads: ThreadPoolExecutor | None) -> None:
        self.sharers = [_Sharer(job) for job in jobs]
        source, step = jobs[0].source, jobs[0].step
        self.seed = source.noise_seed(jobs[0].seed)
        self.common = Chain(source.range, step.views[: step.common_views], self.seed)
        self.cursor = Cursor(_viewed(cursor, self.common))
        self.threads = threads
        self.read = 0
        self._buffers = [np.empty(_THREADED_BATCH if threads else BLOCK, np.uint64) for _ in range(2)]
        self.end = max(self._words_wanted(job) for job in jobs)

    def _words_wanted(self, job: Job) -> float:
        most = job.step.limit
        return math.inf if most is None else math.ceil(most * self._chain(job).ratio)

    def _chain(self, job: Job) -> Chain:
        """The row's own views. Their noise depends on the place in the stream, and not on which rows are run."""
        return job.step.chain(self.common.range, row_seed(self.seed, str(self.read)), job.step.common_views)

    def _gather(self, most: float) -> Words:
        """A batch of words. It is valid until the next but one, if there are threads."""
        self._buffers.reverse()
        batch, filled = self._buffers[0][: int(min(most, len(self._buffers[0])))], 0
        try:
            while filled < len(batch) and len(words := self.cursor.peek()[: len(batch) - filled]):
                self.cursor.advance(len(words))
                if len(words) == len(batch) and not self.threads:
                    return words
                batch[filled : filled + len(words)] = words
                filled += len(words)
        except SourceError:
            if not filled:  # Else the cursor raises it again next time.
                raise
        return batch[:filled]

    def show(self, until: float, on_batch: Callable[[], None]) -> None:
        """Show the rows the words up to there, or as many as there are. With no end, as many as they want."""
        lanes: dict[object, tuple[Chain, list[_Sharer]]] = {}
        for sharer in self.sharers:
            view = sharer.job.step.views, sharer.job.step.drop
            if sharer.hungry:
                lanes.setdefault(view, (self._chain(sharer.job), []))[1].append(sharer)
        spread = self.threads.map if self.threads else map
        pending: Iterable[None] = ()
        busy = list(lanes.values())
        try:
            while self.read < until and len(words := self._gather(until - self.read)):
                list(pending)
                busy = [(chain, hungry) for chain, rows in busy if (hungry := [r for r in rows if r.hungry])]
                if not (busy or self.sharers[0].planned.step.fitter):
                    return
                views = spread(Chain.__call__, [chain for chain, _ in busy], [words] * len(busy))
                work = ((row, viewed) for (_, rows), viewed in zip(busy, views, strict=True) for row in rows)
                # Threads push while this one fetches the next batch.
                pending = spread(lambda pair: pair[0].push(pair[1]), work)
                pending = pending if self.threads else list(pending)
                self.read += len(words)
                on_batch()
        except SourceError as error:
            list(pending)
            for sharer in self.sharers:
                sharer.error = error if sharer.hungry or sharer.planned.step.fitter else sharer.error
            self.end = self.read
        list(pending)

    def judge(self) -> None:
        list((self.threads.map if self.threads else map)(_Sharer.judge, self.sharers))


def _doublings(run: _Pass, on_batch: Callable[[], None]) -> Iterator[Doubling]:
    """Read on until the first failure. The last report is at the end of the data, wherever that is."""
    ratio: Fraction = run.common.ratio
    word_bytes, started = run.sharers[0].job.source.range.word_bytes, time.perf_counter()
    target = FIRST_REPORT_BYTES // run.common.range.word_bytes
    while run.read < run.end:
        before, until = run.read, min(target, run.end)
        for sharer in run.sharers:
            sharer.begin(int((until - before) * ratio))
        run.show(until, on_batch)
        run.judge()
        if run.read == before:
            return
        rows = [sharer.record(brief=True) for sharer in run.sharers]
        failed = [row.id for row in rows if row.status == "fail"]
        yield Doubling(
            bytes=int(run.read * ratio) * word_bytes,
            seconds=time.perf_counter() - started,
            statistics=sum(len(row.statistics) for row in rows),
            failed=failed,
            suspect=[row.id for row in rows if row.status == "suspect"],
        )
        if failed or run.read < until:
            return
        target *= 2


def run_shared(
    jobs: Sequence[Job],
    cursor: Cursor,
    heartbeat: Heartbeat,
    on_doubling: Callable[[Doubling], None] | None,
    workers: int = 1,
) -> Iterator[tuple[Job, RowResult]]:
    """Each job with its result, in order. With `on_doubling`, stop at the first doubling that shows a failure.

    After Ctrl-C it gives the rows as they stood at the last doubling, or those that had finished, and then raises.
    """
    reading = [job for job in jobs if job.reads_words]
    apart = {job.step.id: run_job(job) for job in jobs if not job.reads_words}
    sharers: dict[str, _Sharer] = {}
    interruption = None
    if reading:
        with ThreadPoolExecutor(workers) as threads:
            run = _Pass(reading, cursor, threads if workers > 1 else None)
            sharers = {sharer.job.step.id: sharer for sharer in run.sharers}
            try:
                _read(run, heartbeat, on_doubling)
            except KeyboardInterrupt as error:
                interruption = error
        if interruption and not on_doubling:
            for sharer in run.sharers:
                if sharer.series and sharer.series.done:
                    sharer.judge()
                else:
                    sharer.outcome = sharer.job, NotEnoughData("the run was stopped before this row finished")
    yield from ((job, apart.get(job.step.id) or sharers[job.step.id].record()) for job in jobs)
    if interruption:
        raise interruption


def _read(run: _Pass, heartbeat: Heartbeat, on_doubling: Callable[[Doubling], None] | None) -> None:
    total = sum(sharer.planned.step.words for sharer in run.sharers)

    def on_batch() -> None:
        if on_doubling:
            heartbeat(int(total * run.read / max(run.end, 1)))
        else:
            heartbeat(sum(min(row.series.taken, row.job.step.words) for row in run.sharers if row.series))

    if on_doubling:
        for doubling in _doublings(run, on_batch):
            on_doubling(doubling)
            on_batch()
    else:
        for sharer in run.sharers:
            sharer.begin(None)
        run.show(run.end, on_batch)
        run.judge()
