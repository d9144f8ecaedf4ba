"""Running a test on words that arrive in blocks of any size, regrouped as its `Appetite` asks."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rngassay.core.errors import NotEnoughData
from rngassay.core.jit import Words
from rngassay.empirical.base import Findings, Test
from rngassay.stats.laws import Statistic, require_enough
from rngassay.stats.second_level import second_level


class Trial:
    """One run of a test on one stretch of a stream. It regroups incoming words into the blocks that the test needs."""

    def __init__(self, test: Test[Any]) -> None:
        self.test = test
        self.appetite = test.appetite()
        self.state = test.start()
        self.taken = 0
        self.done = False
        self._held: list[Words] = []  # The overlap from the last block, then the words of an unfinished group.
        self._held_count = 0
        self._head: Words | None = None  # The first words of the stream, which a cyclic test sees again at the end.

    def _update(self, words: Words) -> int | None:
        words = words.view()
        words.flags.writeable = False
        if self.appetite.cyclic and self._head is None:
            self._head = words[: self.appetite.overlap].copy()
        stopped_after = self.test.update(self.state, words)
        self.done = stopped_after is not None
        return stopped_after

    def _hold(self, words: Words) -> None:
        if len(words):
            self._held.append(words.copy())
            self._held_count += len(words)

    def _feed(self, words: Words) -> int:
        unit, overlap = self.appetite.unit, self.appetite.overlap
        held, start = self._held_count, 0
        if held + len(words) < overlap + unit:
            self._hold(words)
            return len(words)
        if held:
            # Join the held words to the start of this block. Copy just enough that the rest needs no earlier block.
            wanted = -(-held // unit) * unit + overlap
            whole = (held + len(words) - overlap) // unit * unit + overlap
            bridge = np.concatenate([*self._held, words[: min(wanted, whole) - held]])
            self._held, self._held_count = [], 0
            if (stopped_after := self._update(bridge)) is not None:
                return stopped_after - held
            start = len(bridge) - overlap - held
            if start < 0:
                self._hold(bridge[len(bridge) - overlap : held])
                self._hold(words)
                return len(words)
        fresh = (len(words) - start - overlap) // unit * unit
        if fresh and (stopped_after := self._update(words[start : start + overlap + fresh])) is not None:
            return start + stopped_after
        self._hold(words[start + fresh :])
        return len(words)

    def push(self, words: Words) -> int:
        """Offer words to the test. Returns how many it took, which is all of them until it is done."""
        most = self.appetite.words
        taken = self._feed(words if most is None else words[: most - self.taken])
        self.taken += taken
        self.done = self.done or self.taken == most
        return taken

    @property
    def words_used(self) -> int:
        """The number of words taken, not counting those of an unfinished group."""
        return self.taken - (0 if self.done else max(self._held_count - self.appetite.overlap, 0))

    def statistics(self) -> list[Statistic]:
        unit, overlap = self.appetite.unit, self.appetite.overlap
        require_enough(self.taken, overlap + unit, "words")
        state = self.state
        if self._head is not None and overlap:
            state = state if self.done else copy.deepcopy(state)
            seam = np.concatenate([*self._held, self._head])
            seam.flags.writeable = False
            self.test.update(state, seam)
        return self.test.finish(state, self.words_used)


class Series:
    """Runs a test on `repeat` consecutive stretches of a stream, and combines the results in a second-level test.

    If `repeat` is None, it takes as many stretches as the data holds.
    """

    def __init__(self, test: Test[Any], repeat: int | None = 1, percentiles: Sequence[float] | None = None) -> None:
        self.test = test
        self.repeat = repeat
        self.percentiles = percentiles
        self.taken = 0
        self.done = False
        self._trial: Trial | None = None
        self._finished = 0
        self._finished_words = 0
        self._blocks: dict[str, list[Statistic]] = {}

    def push(self, words: Words) -> int:
        """Offer words to the test. Returns how many it took."""
        start = 0
        while start < len(words) and not self.done:
            self._trial = self._trial or Trial(self.test)
            start += self._trial.push(words[start:])
            if self._trial.done:
                self._close(self._trial)
        self.taken += start
        return start

    def _close(self, trial: Trial) -> None:
        for statistic in trial.statistics():
            earlier = self._blocks.setdefault(statistic.name, [])
            # Add all counts into the first block's table, so that memory does not grow.
            if earlier and earlier[0].table:
                earlier[0] = replace(earlier[0], table=earlier[0].table.plus(statistic.table))
            earlier.append(replace(statistic, table=None) if earlier else statistic)
        self._trial = None
        self._finished += 1
        self._finished_words += trial.taken
        self.done = self._finished == self.repeat

    def findings(self) -> Findings:
        """The findings for the words read so far. Raises `NotEnoughData` if the row needs more words."""
        appetite = self.test.appetite()
        if appetite.words is None and self._trial:
            return Findings(self._trial.statistics(), words=self._trial.words_used)
        if self._finished < (self.repeat or 1):
            needed = (appetite.typical or appetite.words or appetite.unit) * (self.repeat or 1)
            about = "about " if appetite.typical else ""
            raise NotEnoughData(f"needs {about}{needed:,} words, and the data ran out after {self.taken:,}")
        if self._finished == 1:
            return Findings([blocks[0] for blocks in self._blocks.values()], words=self._finished_words)
        found = Findings(words=self._finished_words, blocks={name: [*b] for name, b in self._blocks.items()})
        judged = [name for name, blocks in self._blocks.items() if blocks[0].judged]

        def qualified(first_level: str, statistic: Statistic) -> str:
            """The name of a second-level statistic, such as `chi2.sum`.

            The prefix is left out if `first_level` is the test's only judged statistic.
            """
            return statistic.name if judged == [first_level] else f"{first_level}.{statistic.name}"

        for name, blocks in self._blocks.items():
            statistics, note = second_level(blocks, self.percentiles) if len(blocks) > 1 else (blocks, None)
            first = blocks[0]
            for each in statistics:
                own_name, corrects = name, first.corrects
                if len(blocks) > 1:
                    own_name, corrects = qualified(name, each), corrects and qualified(corrects, each)
                found.statistics.append(
                    replace(each, name=own_name, corrects=corrects, judged=each.judged and first.judged)
                )
            if note and name in judged:
                found.notes.append(note)
        return found
