"""Plans under way: which pieces they need, which of those the store has, and the tasks that make the rest."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from operator import methodcaller
from typing import Any, TypeVar, cast

from rngassay.core.errors import SourceError
from rngassay.engine import identity, pieces
from rngassay.engine.executors import Channel, Pool, Task, run_tasks
from rngassay.engine.plan import Plan
from rngassay.engine.planning import Step
from rngassay.engine.progress import Forecast, Progress
from rngassay.engine.recording import record_obstacle
from rngassay.engine.store import Piece, RowStore
from rngassay.engine.timings import Timings
from rngassay.records.result import Result

_SECONDS_BETWEEN_FORECASTS = 0.5
_facts = methodcaller("facts")
Found = TypeVar("Found")


@dataclass(frozen=True)
class _Layout:
    """A plan's pieces: the key of its survey, and the steps under each other key."""

    plan: Plan
    survey: str
    parts: dict[str, Sequence[Step]]
    storable: bool


def plugin_files(plan: Plan, steps: Sequence[Step]) -> dict[str, bytes]:
    names = [name for step in steps for name in (step.test, *step.views)]
    return identity.files_named(plan.source.name, *plan.source.views, *names)


class Execution:
    """Plans that run together. A piece that several of them need is made once."""

    def __init__(self, plans: Sequence[Plan], store: RowStore | None, *, isolated: bool, threads: int = 1) -> None:
        """`threads` is how many a single pass may use."""
        self.store, self.isolated, self.threads = store, isolated, threads
        self.progress = Progress()
        #: The time that the rows found in the store once took.
        self.reused_seconds = 0.0
        self._found: dict[tuple[object, int], object] = {}
        self._layouts = [self._lay_out(number, plan) for number, plan in enumerate(plans)]
        self._unstored: dict[str, Piece] = {}
        self._wanted: dict[str, tuple[_Layout, Sequence[Step]]] = {}
        self._seen: set[str] = set()
        self._broken: set[int] = set()
        self._forecast, self._forecast_time = Forecast(), 0.0
        self._timings = Timings()
        self._finished_words = 0
        self._folder_files = identity.files_in_plugin_folders()
        self._tasks = [task for layout in self._layouts for task in self._tasks_of(layout)]

    def _once(self, find: Callable[[Any], Found], thing: object) -> Found:
        """The plans of a campaign share their sources and steps, so each is looked into once."""
        if (find, id(thing)) not in self._found:
            self._found[find, id(thing)] = find(thing)
        return cast(Found, self._found[find, id(thing)])

    def _lay_out(self, number: int, plan: Plan) -> _Layout:
        storable = self.store is not None and plan.source.rereadable
        if storable:
            self._once(_facts, plan.source)
            survey = identity.digest(self._once(identity.source_key, plan.source), plan.seed)
            run = identity.digest(survey, plan.thresholds.model_dump(), plan.battery.settings.mode, plan.one_stream)
            keys = [identity.digest(run, self._once(identity.step_key, step)) for step in plan.steps]
        else:
            survey, keys = str(number), [f"{number}/{step.id}" for step in plan.steps]
        if plan.shares_words:
            return _Layout(plan, survey, {identity.digest(keys): plan.steps}, storable)
        if plan.one_stream:  # Where a row starts depends on all the rows before it.
            keys = list(accumulate(keys, identity.digest))
        return _Layout(plan, survey, {key: [step] for key, step in zip(keys, plan.steps, strict=True)}, storable)

    def _get(self, layout: _Layout, key: str) -> Piece | None:
        return self._unstored.get(key) or (self.store.get(key) if self.store and layout.storable else None)

    def _needs(self, layout: _Layout, key: str, steps: Sequence[Step], trust_store: bool = True) -> bool:
        """Whether the piece has yet to be planned; from now on it is taken to be."""
        if key in self._seen:
            return False
        self._seen.add(key)
        self.progress.total_rows += len(steps)
        self.progress.total_words += sum(step.words for step in steps)
        if trust_store and (piece := self._get(layout, key)):
            self.progress.reused_rows += len(steps)
            self.reused_seconds += sum(row.seconds for row in piece.rows)
            self._count(steps)
            return False
        self._wanted[key] = layout, steps
        for step in steps:
            self._forecast.expect(step)
        return True

    def _count(self, steps: Sequence[Step]) -> None:
        self.progress.rows += len(steps)
        self._finished_words += sum(step.words for step in steps)

    def _task(self, layout: _Layout, keys: Sequence[str], call: Callable[[Channel], None]) -> Task:
        steps = [step for key in keys for step in layout.parts.get(key, ())]
        needs = [step.memory for step in steps] or [0]
        return Task(
            call,
            on_loss=partial(self._lose, keys),
            words=sum(step.words for step in steps),
            memory=sum(needs) if layout.plan.shares_words else max(needs),
            seconds=sum(self._once(self._timings.estimate, step) for step in steps),
            isolated=self.isolated,
            files=self._folder_files | plugin_files(layout.plan, steps),
        )

    def _tasks_of(self, layout: _Layout) -> Iterator[Task]:
        plan, survey, jobs = layout.plan, layout.survey, layout.plan.jobs()
        unsurveyed = self._needs(layout, survey, ())
        missing: list[str] = []
        for key, steps in layout.parts.items():
            if self._needs(layout, key, steps, trust_store=not (plan.one_stream and missing)):
                missing.append(key)
        if missing and plan.shares_words:
            open_ended = plan.battery.settings.mode == "open-ended"
            yield self._task(
                layout,
                [survey, *missing],
                partial(pieces.shared_rows, survey, missing[0], jobs, open_ended, self.threads),
            )
        elif missing and plan.one_stream:
            keys = list(layout.parts)
            first = keys.index(missing[0])
            last = self._get(layout, keys[first - 1]) if first else None
            first, position = (first, last.position) if last else (0, 0)
            call = partial(pieces.rows_in_turn, survey, keys[first:], jobs[first:], position)
            yield self._task(layout, [survey, *missing], call)
        else:
            if unsurveyed:
                yield self._task(layout, [survey], partial(pieces.survey, survey, plan.source, plan.seed))
            job_of = dict(zip(layout.parts, jobs, strict=False))
            yield from (self._task(layout, [key], partial(pieces.separate_row, key, job_of[key])) for key in missing)

    def _accept(self, key: str | None, piece: Piece, final: bool = True) -> None:
        if key is None and len(self._layouts) == 1:
            self.progress.doublings += piece.doublings
        if key is None or key not in self._wanted:
            return
        layout, steps = self._wanted.pop(key)
        # An error may be the machine's, so its row is tried again next time; so are those that followed it in a stream.
        broken = not final or id(layout) in self._broken or any(row.status == "error" for row in piece.rows)
        if broken and layout.plan.one_stream:
            self._broken.add(id(layout))
        self._unstored[key] = piece
        if self.store and layout.storable and not broken:
            self.store.put(key, piece)
            del self._unstored[key]
        self._count(steps)
        for step, row in zip(steps, piece.rows, strict=False):
            self._forecast.record(step, row.seconds)
            if row.statistics and len(steps) == 1:
                self._timings.record(step, row.seconds)

    def _lose(self, keys: Sequence[str], error: SourceError) -> None:
        for key in keys:
            if key in self._wanted:
                rows = [record_obstacle(step, error) for step in self._wanted[key][1]]
                notes = [] if rows else [f"The source could not be sampled: {error}."]
                self._accept(key, Piece(rows=rows, notes=notes), final=False)

    def run(self, pool: Pool | None, progress: Callable[[Progress], None] | None) -> None:
        """Make every missing piece; with no pool, in this thread."""

        def heartbeat(running_words: int) -> None:
            if progress is None:
                return
            self.progress.words = min(self._finished_words + running_words, self.progress.total_words)
            if time.monotonic() > self._forecast_time + _SECONDS_BETWEEN_FORECASTS:
                self._forecast_time = time.monotonic()
                self.progress.seconds_left = self._forecast.seconds_left(running_words, pool.capacity() if pool else 1)
            progress(self.progress)

        if pool:
            run_tasks(self._tasks, pool, self._accept, heartbeat)
        else:
            for task in self._tasks:
                try:
                    task.run_here(Channel(emit=self._accept, listener=heartbeat))
                except SourceError as error:
                    task.on_loss(error)
        self._timings.save()
        heartbeat(0)

    def results(self) -> Iterator[Result]:
        """The result of each plan, from the pieces there are. Its time is that of its rows together."""
        for layout in self._layouts:
            survey = self._get(layout, layout.survey) or Piece()
            found = [piece for key in layout.parts if (piece := self._get(layout, key))]
            rows = {row.id: row for piece in found for row in piece.rows}
            doublings = [doubling for piece in found for doubling in piece.doublings]
            result = layout.plan.result(
                rows,
                doublings or self.progress.doublings,
                sample=survey.sample,
                started=survey.started or pieces.now(),
                seconds=sum(row.seconds for row in rows.values()),
            )
            result.notes += survey.notes
            # As they were at the start: the plugin's file may have been edited since.
            result.source.facts = dict(self._once(_facts, layout.plan.source))
            yield result
