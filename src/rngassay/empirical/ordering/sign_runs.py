import numpy as np

from rngassay.core.jit import Counts, Words
from rngassay.core.parameters import Count
from rngassay.empirical.base import Appetite, Test
from rngassay.empirical.ordering._turns import LONGEST, count_runs, runs_statistic
from rngassay.stats.laws import Statistic


def pattern_chance(steps: tuple[int | None, ...]) -> float:
    return 0.5 ** (len(steps) - steps.count(None))


class SignRuns(Test[Counts]):
    """Are the stretches above and below 1/2 as long as they should be?

    Counts the runs of both signs together, by length. The statistic is the quadratic form with the counts' exact
    mean and covariance.
    """

    name = "sign_runs"
    references = ("wald1940",)
    examples = ({"n": 5000},)

    n: Count | None = None
    """The number of values; by default all there are."""

    def appetite(self) -> Appetite:
        return Appetite(self.n, overlap=LONGEST)

    def start(self) -> Counts:
        return np.zeros(LONGEST, np.int64)

    def update(self, reached: Counts, words: Words) -> None:
        complements = ~words  # A word exceeds its complement when its top bit is set.
        complements.flags.writeable = False
        count_runs(complements, words, reached)

    def finish(self, reached: Counts, words_used: int) -> list[Statistic]:
        return [runs_statistic(reached, words_used - LONGEST, pattern_chance)]
