"""The analysis of many sequences: the proportion that pass, and the uniformity of their p-values."""

import math
from collections.abc import Sequence

import numpy as np

from rngassay.empirical import Statistic, UpperBound
from rngassay.empirical.nist._outcomes import Outcome, chi_square, deviance, pearson
from rngassay.stats.tables import Table
from rngassay.stats.tails import binomial_tails

#: A sequence passes if its p-value is at least this.
ALPHA = 0.01
#: With fewer sequences than this, the uniformity of their p-values is shown but not judged.
MIN_FOR_UNIFORMITY = 55
_BINS = 10


def uniformity(name: str, bins: Sequence[int], roughness: float = 0.0) -> Outcome:
    """NIST's chi-square test that the p-values are uniform, from their counts in ten classes.

    The cautious p-value tolerates a departure from uniformity of up to `roughness`, measured as Cohen's w.
    """
    count = sum(bins)
    outcome = pearson(name, bins, np.full(_BINS, 1 / _BINS))
    distance = math.sqrt(max(min(outcome.value, deviance(bins, count / _BINS)), 0)) - roughness * math.sqrt(count)
    return outcome._replace(log_cautious=chi_square(name, max(distance, 0) ** 2, _BINS - 1).log_p)


def proportion(name: str, passed: int, count: int, roughness: float = 0.0) -> Outcome:
    """Test the proportion of sequences that pass. The p-value is the probability that at most `passed` of `count` do.

    The cautious p-value assumes that a sound sequence fails with probability `ALPHA` + `roughness` / 10.
    """
    log_p, log_cautious = (binomial_tails(count, ALPHA + slack, count - passed)[1] for slack in (0, roughness / 10))
    return Outcome(name, passed, log_p, log_cautious)


class Tally:
    """A summary, of constant size, of the outcomes of any number of sequences."""

    def __init__(self, first: Sequence[Outcome]) -> None:
        self.first = first
        self.count = 0
        self._bins = np.zeros((len(first), _BINS), np.int64)
        self._passed = np.zeros(len(first), np.int64)
        self._least = np.full(len(first), math.inf)
        self._worst = np.zeros(len(first), np.int64)

    def add(self, outcomes: Sequence[Outcome], number: int) -> None:
        p = np.exp([outcome.log_p for outcome in outcomes])
        judged = np.array([outcome.log_judged for outcome in outcomes])
        self.count += 1
        self._bins[np.arange(len(p)), np.minimum(p * _BINS, _BINS - 1).astype(np.int64)] += 1
        self._passed += p >= ALPHA
        self._worst[judged < self._least] = number
        self._least = np.minimum(self._least, judged)

    def statistics(self, roughness: float, length: int) -> list[Statistic]:
        found = []
        for index, first in enumerate(self.first):
            prefix = f"{first.name}." if len(self.first) > 1 else ""
            bins = self._bins[index].copy()
            table = Table.of(bins, self.count / _BINS, label=lambda k: f"{k / 10}–{(k + 1) / 10}", axis="p-value")
            # `worst` catches a few very bad sequences, which hardly move the proportion or the uniformity. The smallest
            # p-value lies where NIST's approximations can be half the true value, so Bonferroni's bound is doubled.
            # The bound is kept just under 1, so that its `p` is 1 and not 0.5, like the other p-values of these tests.
            worst = UpperBound(min(self._least[index] + math.log(2 * self.count), -1e-300))
            number = int(self._worst[index])
            passing = proportion(prefix + "proportion", int(self._passed[index]), self.count, roughness)
            evenness = uniformity(prefix + "uniformity", bins.tolist(), roughness)
            found += [
                passing.statistic(details={"sequences": self.count, "length": length}),
                evenness.statistic(table=table, judged=self.count >= MIN_FOR_UNIFORMITY, roughness=1.2 / self.count),
                worst.statistic(prefix + "worst", number, details={"sequence": number}),
            ]
        return found
