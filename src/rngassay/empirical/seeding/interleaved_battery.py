from contextlib import ExitStack, closing
from dataclasses import replace

import numpy as np
from pydantic import Field

from rngassay.core.errors import NotEnoughData
from rngassay.core.notation import Length
from rngassay.core.parameters import Count
from rngassay.empirical.base import Findings
from rngassay.empirical.seeding._seeds import Related, SeedCheck, Seeder, merged
from rngassay.engine.battery import load_battery
from rngassay.engine.planning import plan_steps
from rngassay.engine.rows import Job, Reading
from rngassay.sources.base import BLOCK, Blocks, Source, WordTransform
from rngassay.sources.cursor import Cursor
from rngassay.stats.verdicts import Thresholds


class _Interleaved(WordTransform):
    """A word from each of several related streams in turn."""

    def __init__(self, inner: Source, related: Related, count: int, way: str) -> None:
        self.inner, self.related, self.count, self.way = inner, related, count, way

    def blocks(self, seed: int, size: int = BLOCK) -> Blocks:
        family = Seeder(self.inner, seed, size // self.count).families(self.related, self.count)[self.way]
        with ExitStack() as opened:
            cursors = [Cursor(opened.enter_context(closing(blocks))) for blocks in family.values()]
            while length := min(len(cursor.peek()) for cursor in cursors):
                yield np.stack([cursor.peek()[:length] for cursor in cursors], axis=1).ravel()
                for cursor in cursors:
                    cursor.advance(length)


class InterleavedBattery(SeedCheck):
    """Do streams from related seeds, taken a word from each in turn, pass a battery as one stream does?

    The rows of any battery read the interleaved words, and each statistic is named after its row. A generator that
    fails the battery on one stream is likely to fail here for the same reason.
    """

    name = "interleaved_battery"
    examples = ({"n": 2000, "battery": "frequency"},)

    battery: str = "quick"
    """A battery, a YAML file or one test."""
    n: Count = 2**24
    """The words that the battery is sized to, as by `--length`."""
    streams: Count = Field(4, ge=2, le=1024)
    """The number of streams; with `one-bit`, at most 65."""

    def _run(self, source: Source, seed: int) -> Findings:
        steps = plan_steps(load_battery(self.battery), source, length=Length(self.n, "words"))
        jobs = [Job(source, step, seed, Thresholds()) for step in steps]
        found = {}
        for job in (job for job in jobs if job.reads_words):
            reading = Reading(job)
            with closing(source.blocks(job.row_seed)) as blocks:
                for block in blocks:
                    reading.push(block)
                    if reading.done:
                        break
            try:
                findings = reading.series.findings()
            except NotEnoughData:
                continue
            counted = [s for s in findings.statistics if (s.name in job.step.report if job.step.report else s.judged)]
            statistics = [replace(statistic, table=None, judged=True) for statistic in counted]
            found[job.step.id] = Findings(statistics, words=findings.words)
        if not found:
            raise NotEnoughData(f"no row of {self.battery} runs on {self.n:,} words")
        return merged(found)

    def examine(self, source: Source, seed: int) -> Findings:
        ways = Seeder(source, seed, 1).families(self.related, self.streams)
        seed = seed if self.reads_fresh_data else 0
        return merged({way: self._run(_Interleaved(source, self.related, self.streams, way), seed) for way in ways})
