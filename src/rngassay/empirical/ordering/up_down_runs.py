import numpy as np

from rngassay.core.jit import Counts, Words
from rngassay.core.parameters import Count
from rngassay.empirical.base import Appetite, Test
from rngassay.empirical.ordering._turns import LONGEST, WINDOW, count_runs, runs_statistic
from rngassay.stats.laws import Statistic


def pattern_chance(steps: tuple[int | None, ...]) -> float:
    """That independent values rise (1) and fall (0) in this way."""
    by_rank = np.ones(1)  # The chance of the pattern so far, by the last value's rank.
    for step in steps:
        below = np.append(0, np.cumsum(by_rank))
        by_rank = (below * (step != 0) + (below[-1] - below) * (step != 1)) / len(below)
    return float(by_rank.sum())


class UpDownRuns(Test[Counts]):
    """Are the stretches between turning points as long as they should be?

    Counts the runs up and the runs down together, by length. The statistic is the quadratic form with the counts'
    exact mean and covariance.
    """

    name = "up_down_runs"
    references = ("kermack1937", "levene1944")
    examples = ({"n": 20_000},)

    n: Count | None = None
    """The number of values; by default all there are."""

    def appetite(self) -> Appetite:
        return Appetite(self.n, overlap=WINDOW)

    def start(self) -> Counts:
        return np.zeros(LONGEST, np.int64)

    def update(self, reached: Counts, words: Words) -> None:
        count_runs(words, words[1:], reached)

    def finish(self, reached: Counts, words_used: int) -> list[Statistic]:
        return [runs_statistic(reached, words_used - WINDOW, pattern_chance)]
