"""What a source is: a range, and a stream of blocks of words in that range."""

import math
from abc import ABC, abstractmethod
from collections.abc import Generator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from rngassay.core.jit import Words
from rngassay.core.notation import Length, format_integer

if TYPE_CHECKING:
    from rngassay.sources.generator import Congruence

#: Words in a block: few enough to stay in the cache, and enough to hide the cost of a Python call.
BLOCK = 1 << 16

#: Each block is valid until the next is asked for. Closing the stream releases its file or process.
Blocks = Generator[Words, None, None]
Kind = Literal["generator", "pipe", "file"]


@dataclass(frozen=True)
class Range:
    """The words 0 to size - 1, each of which the source claims to give equally often."""

    size: int

    @classmethod
    def of_bits(cls, bits: int) -> "Range":
        return cls(1 << bits)

    @property
    def is_binary(self) -> bool:
        return self.size & (self.size - 1) == 0

    @property
    def width(self) -> int:
        """The bits that a word is good for: 31 for a modulus of 2^31-1, 3 for decimal digits."""
        return int(math.log2(self.size) + 0.01)

    @property
    def word_bytes(self) -> int:
        """The bytes that hold a word: 1, 2, 4 or 8."""
        return next(count for count in (1, 2, 4, 8) if self.size <= 1 << 8 * count)

    def words_in(self, length: Length) -> int:
        return length.count // {"bytes": self.word_bytes, "bits": self.width, "words": 1}[length.unit]

    def __str__(self) -> str:
        if self.is_binary:
            return "bits" if self.size == 2 else f"{self.width}-bit words"
        return "decimal digits" if self.size == 10 else f"integers below {format_integer(self.size)}"


class Source(ABC):
    """Where words come from. A source is picklable and holds no position: each `blocks` starts afresh."""

    #: As the user would type it.
    name: str
    range: Range
    #: A generator is seeded anew for each row, a file is read from its start, and a pipe is read only once.
    kind: Kind
    #: How many words there are, if that is known.
    words: int | None = None
    #: Its rows run in processes, because threads would take turns.
    holds_gil: bool = False
    #: The same seed gives the same words. False for the operating system's generator, or a function with no seed.
    repeatable: bool = True
    #: The linear recurrence behind its words, if it declares one.
    congruence: "Congruence | None" = None

    @abstractmethod
    def blocks(self, seed: int, size: int = BLOCK) -> Blocks:
        """Its words, in contiguous blocks of about `size`."""

    def values(self, seed: int, size: int = BLOCK) -> Generator[Any, None, None]:
        """Its values as they came, one for each word: the variates of a sampler, else the words themselves."""
        return self.blocks(seed, size)

    def default_battery(self) -> str:
        return "quick"

    def traits(self) -> dict[str, int]:
        """Names for a battery's expressions, saying what kind of variates it gives. Other sources have none of them."""
        return dict.fromkeys(("variates", "discrete", "uniform", "normal", "exponential", "poisson", "dimension"), 0)

    def notes(self) -> list[str]:
        """What a reader of the result should know: how a file was read, and what was left out."""
        return []

    def facts(self) -> dict[str, Any]:
        """JSON values that identify it in a result, such as parameters and a `sha256` of the plugin or file."""
        return {}
