"""Why a row failed or is suspect, in the data's own terms. Every output takes its explanations from here."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from rngassay.core.text import amount, came_up, counted, format_detail, format_value, listed
from rngassay.records.p_values import p_clause
from rngassay.records.result import CountsResult, RowResult, StatisticResult
from rngassay.stats.verdicts import worst

MOST_SHOWN = 3
_MOST_NAMED = 6
_LONGEST_FINDING = 240
#: When findings are ranked, each step of specificity multiplies the exponent of the tail probability by this. So the
#: specific finding comes first, unless the evidence for a general one is far stronger.
_WEIGHT_OF_SPECIFICITY = 4


def deviations(counts: CountsResult) -> np.ndarray:
    """(observed - expected) / sqrt(expected), for each class."""
    expected = np.array(counts.expected)
    apart = (np.array(counts.observed, float) - expected) / np.sqrt(np.maximum(expected, 1e-12))
    return np.asarray(np.clip(apart, -1e99, 1e99))


def a_class_stands_out(counts: CountsResult) -> bool:
    """Whether some class deviates clearly more than the largest of k does by chance, which is about sqrt(2 log k)."""
    sizes = np.abs(deviations(counts))
    return bool(len(sizes) and sizes.max() > math.sqrt(2 * math.log(len(sizes))) + 1)


def _worst_class(counts: CountsResult) -> str:
    at = int(np.abs(deviations(counts)).argmax())
    what, seen, due = f"{counts.axis} {counts.labels[at]}", counts.observed[at], counts.expected[at]
    # The total means something only if each sample falls in one class. It does not for the ones in each bit, say.
    total = sum(counts.observed)
    if seen == int(seen) and math.isclose(total, sum(counts.expected)):
        return came_up(what, int(seen), round(total), due)
    return f"{what} has a count of {format_value(seen)}, where {amount(due)} was expected"


def finding_of(statistic: StatisticResult) -> str:
    """What is wrong, as one clause: the test's own finding, or else one derived from the statistic."""
    is_small, value = statistic.log_lower < statistic.log_upper, format_value(statistic.value)
    if finding := statistic.details.get("finding"):
        return str(finding)
    fit = f"the statistic is {value} on {counted(statistic.df or 0, 'degree')} of freedom"
    if is_small and statistic.df:
        return f"the fit is too good: {fit}"
    if (counts := statistic.counts) and a_class_stands_out(counts):
        return _worst_class(counts)
    if counts and statistic.df:  # The misfit is spread over many classes, or was lost when they were added up.
        return f"the counts by {counts.axis} fit badly as a whole: {fit}"
    # A one-sided statistic is in its upper tail whichever way the value itself is extreme.
    direction = "extreme" if statistic.sides == 1 else "small" if is_small else "large"
    clause = f"the statistic is too {direction}, at {value}"
    return f"{clause}: {format_detail(statistic.details)}" if statistic.details else clause


def describe(statistic: StatisticResult) -> str:
    """A statistic's finding, followed by its p-value."""
    return f"{textwrap.shorten(finding_of(statistic), _LONGEST_FINDING, placeholder=' ...')} ({p_clause(statistic)})"


@dataclass(frozen=True)
class Explanation:
    """A row that did not pass, with the statistic that explains it best."""

    row: RowResult
    #: None for a row with no extreme statistic, such as the spectral test. Its notes explain it.
    statistic: StatisticResult | None

    @classmethod
    def of(cls, row: RowResult) -> "Explanation":
        status = worst(statistic.status for statistic in row.statistics)
        candidates = [cls(row, each) for each in row.statistics if each.status == status != "pass"]
        return max(candidates, key=lambda each: each.rank, default=cls(row, None))

    @property
    def is_stated(self) -> bool:
        """Whether the test said in its own words what is wrong."""
        return self.statistic is None or "finding" in self.statistic.details

    @property
    def _evidence(self) -> float:
        return -self.statistic.log_tail if self.statistic else math.inf

    @property
    def rank(self) -> tuple[bool, bool, float]:
        """A larger rank is more telling: a failure, then a finding that the test stated, then stronger evidence."""
        return self.row.status == "fail", self.is_stated, self._evidence * _WEIGHT_OF_SPECIFICITY**self.row.specificity

    def _detail(self, key: str) -> object:
        return self.statistic.details.get(key) if self.statistic else None

    @property
    def _stretch(self) -> tuple[int, int] | None:
        """The first and last positions of the fault, if the finding gives them."""
        first, last = self._detail("first"), self._detail("last")
        return (first, last) if isinstance(first, int) and isinstance(last, int) else None

    def repeats(self, earlier: "Explanation") -> bool:
        """Whether it is likely to be another sign of the fault that a more telling finding has explained.

        It is if it names the same place, lag or kind of flaw, or if it says less than the earlier finding does.
        """
        if (own := self._stretch) and (other := earlier._stretch):
            return own[0] <= other[1] and other[0] <= own[1]
        if self._detail("lag") and self._detail("lag") == earlier._detail("lag"):
            return True
        if earlier._detail("finding") and (not self.is_stated or self.row.specificity < 0):
            return True
        if earlier.row.specificity > 0 and self._evidence < earlier._evidence:
            return True
        return self.row.flaw == earlier.row.flaw or self.finding == earlier.finding

    @property
    def finding(self) -> str:
        return finding_of(self.statistic) if self.statistic else " ".join(self.row.notes[:1])

    def __str__(self) -> str:
        text = f"{row_name(self.row)}: {describe(self.statistic) if self.statistic else self.finding}"
        # A bare statistic means little without the question that its test asks.
        is_bare = self.statistic and not self.is_stated and not (self.statistic.counts and self.statistic.df)
        return f"{text}. {self.row.summary}".rstrip() if is_bare else text


def row_name(row: RowResult) -> str:
    """A row's id, followed by its test if the id is only a number."""
    return f"{row.id} {row.test}" if row.id[:1].isdigit() else row.id


def most_telling(rows: Iterable[RowResult]) -> list[Explanation]:
    """A few distinct explanations of the rows that failed or, if none did, of the suspects. The best comes first."""
    found = [Explanation.of(row) for row in rows if row.status in ("fail", "suspect")]
    found.sort(key=lambda each: each.rank, reverse=True)
    shown: list[Explanation] = []
    for each in found:
        if each.row.status == found[0].row.status and len(shown) < MOST_SHOWN and not any(map(each.repeats, shown)):
            shown.append(each)
    return shown


def explanation_lines(rows: Sequence[RowResult]) -> list[str]:
    """The most telling findings of these rows, and a last line that counts the other rows with the same status."""
    if not (shown := most_telling(rows)):
        return []
    status = shown[0].row.status
    others = [row.id for row in rows if row.status == status and not any(row is each.row for each in shown)]
    lines = [str(each) for each in shown]
    if others:
        verb = "failed" if status == "fail" else "is suspect" if len(others) == 1 else "are suspect"
        lines.append(f"{counted(len(others), 'more row')} {verb}: {listed(others, _MOST_NAMED)}")
    return lines
