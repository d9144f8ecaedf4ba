"""The result of checking a suite."""

from collections import Counter
from typing import Literal

from rngassay.records.base import Record
from rngassay.records.baseline import Difference, Recorded
from rngassay.records.result import Result
from rngassay.stats.verdicts import EXIT_STATUS

#: The statuses of a check, from the worst to the best.
Status = Literal["newly failing", "still failing", "error", "changed", "newly passing", "accepted", "new", "unchanged"]


class Outcome(Record):
    """The result of one check of a suite, compared with its baseline."""

    id: str
    status: Status
    #: Whether this check fails the suite, because of a failure that is not accepted or a change in a stream marked
    #: `frozen`.
    failed: bool = False
    #: What happened, in sentences.
    findings: list[str] = []
    before: Recorded | None = None
    now: Recorded | None = None
    difference: Difference | None = None
    result: Result | None = None
    seconds: float = 0.0


class SuiteResult(Record):
    """How each check of a suite compares with its baseline."""

    format: Literal[1] = 1
    kind: Literal["check"] = "check"
    name: str
    verdict: Literal["pass", "fail", "incomplete"]
    seed: int
    #: The largest probability with which a sound library fails the whole suite.
    false_alarm: float
    baseline: str
    #: Whether this run recorded a new baseline.
    updated: bool = False
    command: str
    checks: list[Outcome]
    #: Checks that the baseline has and the suite does not.
    removed: list[str] = []
    versions: dict[str, str] = {}
    baseline_versions: dict[str, str] = {}
    seconds: float = 0.0

    def outcome(self, check_id: str) -> Outcome:
        """The check with this id."""
        return {outcome.id: outcome for outcome in self.checks}[check_id]

    @property
    def counts(self) -> dict[str, int]:
        """The number of checks with each status."""
        return dict(Counter(outcome.status for outcome in self.checks).most_common())

    @property
    def exit_status(self) -> int:
        return EXIT_STATUS[self.verdict]
