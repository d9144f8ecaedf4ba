import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, Counts, Words
from rngassay.empirical.variates._uniforms import CLASSES, EqualClasses, gamma_classes, gamma_stretch, uniforms


class WaitingTimes(EqualClasses):
    """Do successive exponential values make a Poisson process?

    Words are converted to exponential times, -log(1 - u). The sum of a group has the gamma law, and the first time's
    share of that sum has the law beta(1, group - 1). Following Barnett, both check serial independence as well as the
    fit. Each is counted in 256 equally likely classes. The statistics `sums` and `shares` are the sums of squares of
    the counts' exact binomial scores, and are compared with the chi-square law.
    """

    name = "waiting_times"
    specificity = -1
    flaw = "distribution"
    references = ("barnett1965",)
    examples = ({"n": 200, "group": 3},)

    group: Count = Field(2, ge=2, le=1 << 16)
    """The number of successive times in a group."""

    def appetite(self) -> Appetite:
        return self.groups_of(self.group)

    def axes(self) -> dict[str, str]:
        return {"sums": "class of the sum", "shares": "class of the first time's share"}

    def describe(self, name: str, first: int, last: int) -> str:
        if name == "sums":
            return f"sums of {self.group} successive values are {gamma_stretch(self.group, first, last)} times the mean"
        low, high = (1 - (1 - edge / CLASSES) ** (1 / (self.group - 1)) for edge in (first, last))
        return f"groups of {self.group} values have {low:.1%} to {high:.1%} of their sum in the first"

    def classify(self, words: Words) -> list[Counts]:
        times = -np.log1p(-uniforms(words)).reshape(-1, self.group)
        sums = times.sum(axis=1)
        places = 1 - (1 - times[:, 0] / sums) ** (self.group - 1)
        return [gamma_classes(self.group, sums), np.minimum(places * CLASSES, CLASSES - 1).astype(np.int64)]
