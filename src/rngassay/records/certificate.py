"""A certificate. Its JSON form is format 1, which every later release must open."""

from typing import Any, Literal

from rngassay.records.base import Record
from rngassay.records.result import Result, SourceResult, StatisticResult
from rngassay.stats.verdicts import Thresholds, Verdict

Level = Literal["quick", "standard", "deep"]


class Part(Record):
    """One battery as it first ran. Retests never alter it."""

    name: str
    result: Result


class Attempt(Record):
    """One round of a retest."""

    #: How many times the first run's data it read, all of it fresh.
    factor: int
    #: The runs of the row that it took.
    runs: int
    bytes: int
    seconds: float
    #: The logarithm of the tail that was suspect, over these runs together.
    log_tail: float


class Retest(Record):
    part: str
    row: str
    test: str
    #: The suspect, as it first came out.
    first: StatisticResult
    attempts: list[Attempt] = []
    outcome: Literal["cleared", "failed", "unresolved"]
    #: Why it is unresolved.
    reason: str | None = None


class Failure(Record):
    """A row that failed, and what that means."""

    part: str
    row: str
    test: str
    #: What the test asks, in a sentence.
    summary: str
    #: The row's worst statistic (of those that name bits, if any do), its value, and the logarithm of its smaller
    #: tail. A verdict of theory has none.
    statistic: str | None = None
    value: float | None = None
    log_tail: float | None = None
    on_retest: bool = False
    #: The kind of flaw as a key, as a title and in a sentence; then the uses that it harms.
    flaw: str
    title: str
    meaning: str
    harms: str
    #: Bits of the source's words, where 0 is the lowest; and the same in words.
    bits: list[int]
    bits_affected: str
    details: dict[str, Any] = {}
    notes: list[str] = []


class Tested(Record):
    """How much was tested. Retests are counted in `bytes` alone."""

    rows: int
    statistics: int
    bytes: int
    suspects: int
    expected_suspects: float


class Certificate(Record):
    """What `certify` found: the verdict after retests, what each failure means, and every battery's first result."""

    format: Literal[1] = 1
    kind: Literal["certificate"] = "certificate"
    verdict: Verdict
    #: A bound on the chance, by the null laws, that a sound source is failed: first results and retests together.
    false_alarm: float
    level: Level
    source: SourceResult
    #: Of the plugin's file, or of the data file.
    sha256: str | None = None
    seed: int
    thresholds: Thresholds
    command: str
    tested: Tested
    #: None where there is no known answer to check.
    known_answer: Literal["pass", "fail"] | None = None
    #: `words_per_second` and `bytes_per_second` on one core, for a generator.
    speed: dict[str, int] | None = None
    theory: list[tuple[str, str]] = []
    failures: list[Failure] = []
    retests: list[Retest] = []
    notes: list[str] = []
    parts: list[Part]
    versions: dict[str, str] = {}
    machine: dict[str, Any] = {}
    started: str = ""
    seconds: float = 0.0

    @property
    def exit_status(self) -> int:
        return {"fail": 1, "incomplete": 3}.get(self.verdict, 0)
