import numpy as np

from rngassay.empirical import Appetite, Counts, Statistic, Words
from rngassay.empirical.ordering._turns import WINDOW, TurnsTest, count_runs, runs_statistic


def pattern_probability(steps: tuple[int | None, ...]) -> float:
    """The probability that independent values rise (1) and fall (0) in this pattern."""
    by_rank = np.ones(1)  # The probability of the pattern so far, for each rank of the last value.
    for step in steps:
        below = np.append(0, np.cumsum(by_rank))
        rises, falls = below, below[-1] - below
        by_rank = {1: rises, 0: falls, None: rises + falls}[step] / len(below)
    return float(by_rank.sum())


class UpDownRuns(TurnsTest):
    """Are the stretches between turning points as long as they should be?

    The runs up and the runs down are counted together, by length, up to 6 or more. `chi2` is the quadratic form of the
    counts with their exact mean and covariance. It is chi-square with one degree of freedom for each class.
    """

    name = "up_down_runs"
    references = ("kermack1937", "levene1944")
    examples = ({"n": 20_000},)

    def appetite(self) -> Appetite:
        return Appetite(self.n, overlap=WINDOW)

    def update(self, reached: Counts, words: Words) -> None:
        count_runs(words, words[1:], reached)

    def finish(self, reached: Counts, words_used: int) -> list[Statistic]:
        return [runs_statistic(reached, words_used - WINDOW, pattern_probability)]
