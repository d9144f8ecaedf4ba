"""How far a run is, and how long it has to go."""

from collections import Counter
from dataclasses import dataclass, field

from rngassay.engine.planning import Step
from rngassay.records.result import Doubling


@dataclass
class Progress:
    """How far a run is. `words` and `total_words` are estimates; the total is 0 for a run with no set end."""

    total_rows: int = 0
    total_words: int = 0
    rows: int = 0
    #: How many of `rows` were found in the store.
    reused_rows: int = 0
    words: int = 0
    #: An estimate, once a row has finished.
    seconds_left: float | None = None
    doublings: list[Doubling] = field(default_factory=list)


class Forecast:
    """A row will take as long as it did on other sources; one that is new, as long a word as all the others."""

    def __init__(self) -> None:
        self._waiting: Counter[tuple[str, str, int]] = Counter()
        self._timed: dict[tuple[str, str, int], tuple[int, float]] = {}
        self._seconds, self._words = 0.0, 0

    def expect(self, step: Step) -> None:
        self._waiting[step.id, step.test, step.words] += 1

    def record(self, step: Step, seconds: float) -> None:
        kind = step.id, step.test, step.words
        self._waiting[kind] -= 1
        count, total = self._timed.get(kind, (0, 0.0))
        self._timed[kind] = count + 1, total + seconds
        self._seconds += seconds
        self._words += step.words

    def seconds_left(self, running_words: int, workers: int) -> float | None:
        if not (self._words and self._seconds):
            return None
        rate = self._seconds / self._words
        left = -running_words * rate
        for kind, waiting in self._waiting.items():
            count, total = self._timed.get(kind, (1, kind[2] * rate))
            left += waiting * total / count
        return max(left, 0.0) / max(min(workers, self._waiting.total()), 1)
