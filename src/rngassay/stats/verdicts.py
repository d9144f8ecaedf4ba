"""The thresholds that turn tail probabilities into verdicts."""

import math
from collections.abc import Iterable
from typing import Literal, Self

from pydantic import model_validator

from rngassay.core.parameters import Parameters, Real

Judgement = Literal["pass", "suspect", "fail"]
Status = Literal["pass", "suspect", "fail", "skipped", "error"]
Verdict = Literal["pass", "suspect", "fail", "incomplete"]
EXIT_STATUS: dict[Verdict, int] = {"pass": 0, "suspect": 0, "fail": 1, "incomplete": 3}


class Thresholds(Parameters):
    """A statistic fails, or is suspect, if either of its tail probabilities is below the threshold of that name."""

    fail: Real = 1e-10
    suspect: Real = 1e-4

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not 0 < self.fail <= self.suspect < 0.5:
            raise ValueError(f"thresholds need 0 < fail <= suspect < 0.5, not {self.fail:g} and {self.suspect:g}")
        return self

    def judge(self, log_lower: float, log_upper: float) -> Judgement:
        tail = min(log_lower, log_upper)
        return "fail" if tail < math.log(self.fail) else "suspect" if tail < math.log(self.suspect) else "pass"


def worst(judgements: Iterable[Judgement]) -> Judgement:
    found = set(judgements)
    return "fail" if "fail" in found else "suspect" if "suspect" in found else "pass"
