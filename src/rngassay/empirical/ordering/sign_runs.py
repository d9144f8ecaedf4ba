from rngassay.empirical import Appetite, Counts, Statistic, Words
from rngassay.empirical.ordering._turns import LONGEST, TurnsTest, count_runs, runs_statistic


def pattern_probability(steps: tuple[int | None, ...]) -> float:
    return 0.5 ** (len(steps) - steps.count(None))


class SignRuns(TurnsTest):
    """Are the stretches above and below 1/2 as long as they should be?

    The runs of both signs are counted together, by length, up to 6 or more. `chi2` is the quadratic form of the counts
    with their exact mean and covariance. It is chi-square with one degree of freedom for each class.
    """

    name = "sign_runs"
    references = ("wald1940",)
    examples = ({"n": 5000},)

    def appetite(self) -> Appetite:
        return Appetite(self.n, overlap=LONGEST)

    def update(self, reached: Counts, words: Words) -> None:
        complements = ~words  # A word exceeds its complement when its top bit is set.
        complements.flags.writeable = False
        count_runs(complements, words, reached)

    def finish(self, reached: Counts, words_used: int) -> list[Statistic]:
        return [runs_statistic(reached, words_used - LONGEST, pattern_probability)]
