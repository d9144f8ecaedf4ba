"""A run that is settled but not yet started, and the result that its rows add up to."""

import functools
import platform
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from rngassay.core.errors import NotEnoughData
from rngassay.core.text import command_line, listed
from rngassay.core.version import __version__
from rngassay.engine.battery import Battery
from rngassay.engine.executors import available_cores
from rngassay.engine.planning import Step
from rngassay.engine.recording import record_obstacle
from rngassay.engine.rows import Job
from rngassay.records.result import BatteryResult, Doubling, Result, RowResult, SourceResult, Summary
from rngassay.sources.base import Source
from rngassay.stats.verdicts import Thresholds, Verdict, worst
from rngassay.theory.overview import overview


@functools.cache
def versions() -> dict[str, str]:
    libraries = {name: sys.modules[name].__version__ for name in ("numpy", "scipy", "numba")}
    return {"rngassay": __version__, "python": platform.python_version(), **libraries}


@functools.cache
def machine() -> dict[str, Any]:
    from llvmlite.binding import get_host_cpu_name

    return {
        "system": platform.system(),
        "cpu": f"{platform.machine()} {get_host_cpu_name()}",
        "cores": available_cores(),
    }


def verdict_of(rows: Sequence[RowResult]) -> Verdict:
    judged = worst(row.status for row in rows if row.status in ("pass", "suspect", "fail"))
    unfinished = any(row.status in ("skipped", "error") and row.applicable for row in rows)
    return "incomplete" if unfinished and judged != "fail" else judged


@dataclass(frozen=True)
class Plan:
    source: Source
    battery: Battery
    steps: list[Step]
    seed: int
    thresholds: Thresholds
    one_stream: bool = False
    #: The command line's flags that were given, beyond the battery and the seed.
    flags: Mapping[str, object] = field(default_factory=dict)
    notes: Sequence[str] = ()

    @property
    def shares_words(self) -> bool:
        return self.battery.settings.mode != "separate"

    def jobs(self) -> list[Job]:
        return [Job(self.source, step, self.seed, self.thresholds) for step in self.steps]

    def command(self) -> str:
        return command_line(["run", self.source.name, "-b", self.battery.reference], {"seed": self.seed, **self.flags})

    def _rows(self, finished: Mapping[str, RowResult]) -> tuple[list[RowResult], list[str]]:
        """The rows in the battery's order, and notes on those that lacked data."""
        stopped = NotEnoughData("the run was stopped before this row finished")
        rows = [finished.get(step.id) or record_obstacle(step, stopped) for step in self.steps]
        short = [row.id for row in rows if row.status == "skipped" and row.applicable and row.id in finished]
        omitted = {step.id for step in self.steps if step.omit_if_short and step.id in short}
        if not any(row.statistics for row in rows):
            omitted = set()
        notes = []
        if omitted and not (self.battery.settings.mode == "open-ended" and verdict_of(rows) == "fail"):
            notes.append(f"Left out, as they need more data: {listed([i for i in short if i in omitted], 8)}.")
        if len(short) > len(omitted):
            fitting = self.source.default_battery() if self.source.fixed_data else self.battery.name
            advice = "Give more data" if fitting == self.battery.name else f"`-b {fitting}` is sized to this file"
            notes.append(f"Data is never read twice by a row, so rows that need more were skipped. {advice}.")
        return [row for row in rows if row.id not in omitted], notes

    def _summary(self, rows: Sequence[RowResult], doublings: Sequence[Doubling]) -> Summary:
        statistics = [statistic for row in rows for statistic in row.statistics]
        tails = sum(statistic.sides for statistic in statistics)
        earlier_tails = 2 * sum(doubling.statistics for doubling in doublings[:-1])
        statuses = [statistic.status for statistic in statistics] + [row.status for row in rows if not row.statistics]
        used = [row.bytes for row in rows] or [0]
        rereads = self.shares_words or (self.source.fixed_data and not self.one_stream)
        return Summary(
            statistics=len(statistics),
            failures=statuses.count("fail"),
            suspects=statuses.count("suspect"),
            expected_suspects=tails * (self.thresholds.suspect - self.thresholds.fail),
            false_alarm=min((tails + earlier_tails) * self.thresholds.fail, 1.0),
            bytes=max(used) if rereads else sum(used),
        )

    def result(self, finished: Mapping[str, RowResult], doublings: Sequence[Doubling] = (), **more: Any) -> Result:
        """The result of these rows, by id. `more` sets other fields of `Result`."""
        rows, row_notes = self._rows(finished)
        source, settings = self.source, self.battery.settings
        return Result(
            verdict=verdict_of(rows),
            source=SourceResult(
                name=source.name,
                kind=source.noun,
                range=str(source.range),
                size=str(source.range.size),
                words=source.words,
                views=list(source.views),
                facts=source.facts(),
            ),
            battery=BatteryResult(name=self.battery.name, description=settings.description, sha256=self.battery.sha256),
            seed=self.seed,
            one_stream=self.one_stream,
            thresholds=self.thresholds,
            command=self.command(),
            summary=self._summary(rows, doublings),
            notes=[*source.notes(), *self.notes, *row_notes],
            results=rows,
            doublings=list(doublings),
            theory=overview(source.congruence) if source.congruence else [],
            versions=versions(),
            machine=machine(),
            **more,
        )
