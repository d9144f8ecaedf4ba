"""What a test is.

A test sees 64-bit words whose top bits hold the source's value, so that word / 2^64 is a uniform number in [0, 1).
Below the source's own bits, the engine adds sound random bits. A test can therefore assume 64
independent fair bits whatever the range, and `multiply_high(word, d)` recovers a digit of radix d exactly.
"""

from abc import abstractmethod
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Generic, Self, TypeVar

from pydantic import model_validator

from rngassay.core.jit import Words
from rngassay.core.parameters import Count, Parameters
from rngassay.core.text import paragraphs
from rngassay.stats.laws import Statistic
from rngassay.stats.verdicts import Judgement, worst

if TYPE_CHECKING:
    from rngassay.sources.base import Source

State = TypeVar("State")


@dataclass(frozen=True)
class Appetite:
    """How many words a test takes, and how they are grouped into the blocks that `update` receives."""

    #: How many words it takes; None takes all there are. For a test that stops by itself, the most it may take.
    words: int | None
    #: The new words of each block are a multiple of this number.
    unit: int = 1
    #: Each block begins with this many more words: the last ones of the block before, or the first ones of the stream.
    overlap: int = 0
    #: The stream is read as a circle: its first `overlap` words come again at the end.
    cyclic: bool = False
    #: For a test that stops by itself, the number of words that it takes on average.
    typical: int | None = None
    #: The bytes that it holds at its peak, where that is more than a few megabytes.
    memory: int = 0


@dataclass(frozen=True)
class Findings:
    """Everything that a row found."""

    statistics: list[Statistic] = field(default_factory=list)
    #: Facts for the report, as JSON values.
    details: dict[str, Any] = field(default_factory=dict)
    #: A verdict that rests on no p-value, such as the spectral test's. Say why in `notes`.
    judgement: Judgement = "pass"
    notes: list[str] = field(default_factory=list)
    #: The number of words that the row used.
    words: int = 0
    #: For a two-level row, each first-level statistic of each block, by name.
    blocks: dict[str, list[Statistic]] = field(default_factory=dict)

    @staticmethod
    def merged(parts: dict[str, "Findings"]) -> "Findings":
        """Several findings as one. The name of each statistic gets its part's name in front, unless that is empty."""
        statistics = []
        for name, part in parts.items():
            prefix = f"{name}." if name else ""
            for each in part.statistics:
                statistics.append(
                    replace(each, name=prefix + each.name, corrects=each.corrects and prefix + each.corrects)
                )
        return Findings(
            statistics,
            judgement=worst(part.judgement for part in parts.values()),
            notes=[note for part in parts.values() for note in part.notes],
            words=sum(part.words for part in parts.values()),
        )


@dataclass(frozen=True)
class ExactWhen:
    """Marks a parameter that can make a test follow another program's inexact law, and gives its exact setting."""

    value: object


#: The type of a parameter that makes a test give TestU01's figures where TestU01's law is only approximate.
AsTestU01 = Annotated[bool, ExactWhen(False)]


class Check(Parameters):
    """Anything that can be a row of a battery. The first paragraph of its docstring says what it tests."""

    __test__ = False  # Stops pytest from collecting subclasses whose names begin with `Test`.

    name: ClassVar[str]
    #: The kind of flaw that a failure shows: a key of `rngassay.workflows.certify.flaws.FLAWS`.
    flaw: ClassVar[str] = "dependence"
    #: Keys of `reports/references.bib`.
    references: ClassVar[tuple[str, ...]] = ()
    #: Small sets of parameters at which its null law holds. Together they give every statistic. `calibrate` runs them.
    examples: ClassVar[tuple[dict[str, Any], ...]] = ()
    #: Its name in the report of NIST's program. A run whose rows all have one is shown in the layout of that report.
    nist_name: ClassVar[str | None] = None

    @classmethod
    def exact_parameters(cls) -> dict[str, object]:
        """The parameter values that make the test use its exact law. Certification always sets them."""
        marks = ((name, mark) for name, field in cls.model_fields.items() for mark in field.metadata)
        return {name: mark.value for name, mark in marks if isinstance(mark, ExactWhen)}

    def check_parameters(self) -> None:
        """Raise `ValueError` if the parameters do not suit one another, or the null law does not hold for them."""

    @model_validator(mode="after")
    def _checked(self) -> Self:
        self.check_parameters()
        return self

    @property
    def ignores_seed(self) -> bool:
        """Whether it reads the same data whatever the seed of the run. It then cannot be retested or calibrated."""
        return False

    @classmethod
    def key_noun(cls) -> str:
        return "parameter"

    @classmethod
    def summary(cls) -> str:
        return paragraphs(cls)[0]


class Test(Check, Generic[State]):
    """The base class of a test plugin: an accumulator over read-only blocks of 64-bit words.

    Its annotated fields are its parameters. A subclass defines `start`, `update` and `finish`.

    Examples
    --------
    >>> import numpy as np, rngassay.plugin
    >>> class TopBit(Test):
    ...     def start(self):
    ...         return np.zeros(2, np.int64)
    ...     def update(self, counts, words):
    ...         counts += np.bincount((words >> 63).astype(int), minlength=2)
    ...     def finish(self, counts, words_used):
    ...         return [rngassay.plugin.chi_square(counts)]
    """

    n: Count | None = None
    """The number of samples; by default as many as the data holds."""

    def appetite(self) -> Appetite:
        """How many words the test takes, and in what groups. By default, each of the `n` samples is one word."""
        return self.groups_of(1)

    def groups_of(self, unit: int, memory: int = 0) -> Appetite:
        """The appetite of a test whose `n` samples are each `unit` new words, and which holds `memory` bytes."""
        return Appetite(self.n and self.n * unit, unit, memory=memory)

    @abstractmethod
    def start(self) -> State:
        """The state before any word, usually an array of zeros."""

    @abstractmethod
    def update(self, state: State, words: Words, /) -> int | None:
        """Add a block of words to `state`. When a test stops by itself, it returns how many of these words it used."""

    @abstractmethod
    def finish(self, state: State, words_used: int, /) -> list[Statistic]:
        """The statistics so far. With `n` unset it may be called between blocks, and must not alter `state`.

        Raises `NotEnoughData` if the null law does not hold for so few samples.
        """


class SourceCheck(Check):
    """A row that examines the source itself instead of one stream of words: its parameters, say, or many seeds."""

    @abstractmethod
    def examine(self, source: "Source", seed: int) -> Findings:
        """What the row finds. Raises `NotApplicable` if the source cannot do what the row needs."""


class BatteryCheck(Check):
    """A row that makes new sources from the one under test. The engine runs a whole battery on each of them."""

    battery: str = "quick"
    """The battery to run: a name, a YAML file or one test."""
    n: Count = 2**24
    """The most words that each row of the battery may read. It has the same effect as `--length`."""

    @abstractmethod
    def derived_sources(self, source: "Source", seed: int) -> dict[str, "Source"]:
        """The sources by name. Raises `NotApplicable` if they cannot be made from this source."""
