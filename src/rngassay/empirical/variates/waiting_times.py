import numpy as np
from pydantic import Field

from rngassay.core.jit import Counts, Words
from rngassay.core.parameters import Count
from rngassay.empirical.base import Appetite
from rngassay.empirical.variates._uniforms import CLASSES, EqualClasses, gamma_classes, uniforms


class WaitingTimes(EqualClasses):
    """Do successive exponential values make a Poisson process?

    Words become exponential times, -log(1 - u). The sum of a group is gamma, and the share of its first time in that
    sum is beta(1, group - 1); both depend on the fit and on serial independence, after Barnett. Each is counted in 256
    equally likely classes, with a chi-square of exact binomial scores.
    """

    name = "waiting_times"
    flaw = "distribution"
    references = ("barnett1965",)
    examples = ({"n": 200, "group": 3},)

    group: Count = Field(2, ge=2, le=1 << 16)
    """The number of successive times that are added."""

    def appetite(self) -> Appetite:
        return self.groups_of(self.group)

    def axes(self) -> dict[str, str]:
        return {"sums": "class of the sum", "shares": "class of the first time's share"}

    def classify(self, words: Words) -> list[Counts]:
        times = -np.log1p(-uniforms(words)).reshape(-1, self.group)
        sums = times.sum(axis=1)
        places = 1 - (1 - times[:, 0] / sums) ** (self.group - 1)
        return [gamma_classes(self.group, sums), np.minimum(places * CLASSES, CLASSES - 1).astype(np.int64)]
