"""How far a run has come, and how long its rows will take."""

import json
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field

from rngassay.core.errors import InputError
from rngassay.core.files import write_file
from rngassay.core.hashing import digest
from rngassay.core.jit import cache_root
from rngassay.engine.fitting import Step
from rngassay.records.result import Doubling


@dataclass
class Progress:
    """How far a run has come. `words` and `total_words` are estimates; the total is 0 for a run with no set end."""

    total_rows: int = 0
    total_words: int = 0
    #: The number of rows that have finished.
    rows: int = 0
    #: How many of those were found in the row store, and so not run again.
    reused_rows: int = 0
    words: int = 0
    #: An estimate of the time left, available once a row has finished.
    seconds_left: float | None = None
    doublings: list[Doubling] = field(default_factory=list)


class Forecast:
    """Estimates the time left in a run.

    A row is assumed to take as long as it did on other sources or, if it has not run yet, the average time per word.
    """

    def __init__(self) -> None:
        self._waiting: Counter[tuple[str, str, int]] = Counter()
        self._timed: dict[tuple[str, str, int], tuple[int, float]] = {}
        self._seconds, self._words = 0.0, 0

    def expect(self, step: Step) -> None:
        self._waiting[step.id, step.test, step.words] += 1

    def record(self, step: Step, seconds: float) -> None:
        key = step.id, step.test, step.words
        self._waiting[key] -= 1
        count, total = self._timed.get(key, (0, 0.0))
        self._timed[key] = count + 1, total + seconds
        self._seconds += seconds
        self._words += step.words

    def seconds_left(self, running_words: int, workers: int) -> float | None:
        if not (self._words and self._seconds):
            return None
        rate = self._seconds / self._words
        left = -running_words * rate
        for key, waiting in self._waiting.items():
            count, total = self._timed.get(key, (1, key[2] * rate))
            left += waiting * total / count
        return max(left, 0.0) / max(min(workers, self._waiting.total()), 1)


#: The time per word that is assumed for a row that has never been timed.
_SECONDS_PER_WORD = 2e-9
_SHORTEST_SECONDS_KEPT = 0.005
_MOST_ROWS_KEPT = 2000


def _key(step: Step) -> str:
    return digest(step.test, step.params, step.repeat, step.limit, step.views)[:12]


class Timings:
    """How long rows took on this machine, saved beside the compiled kernels. Only the order of rows depends on this.

    A word costs a hundred times more in one test than in another, so ordering by words alone may start a long row last.
    """

    def __init__(self) -> None:
        self._path = cache_root() / "timings-1.json"
        self._seconds: dict[str, float] = {}
        self._changed = False
        with suppress(OSError, ValueError, TypeError, AttributeError):
            self._seconds = {key: float(seconds) for key, seconds in json.loads(self._path.read_bytes()).items()}

    def estimate(self, step: Step) -> float:
        return self._seconds.get(_key(step), step.words * _SECONDS_PER_WORD)

    def record(self, step: Step, seconds: float) -> None:
        known = self.estimate(step)
        if max(seconds, known) >= _SHORTEST_SECONDS_KEPT and not 0.9 * known < seconds < 1.1 * known:
            self._seconds.pop(_key(step), None)  # Move it to the end, as `save` drops the oldest.
            self._seconds[_key(step)], self._changed = round(seconds, 4), True

    def save(self) -> None:
        if self._changed:
            with suppress(InputError):  # The cache folder may not be writable.
                write_file(self._path, json.dumps(dict([*self._seconds.items()][-_MOST_ROWS_KEPT:])))
