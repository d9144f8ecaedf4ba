"""A baseline: a few lines of YAML for each stream and its verdict, meant to be committed and read in a diff."""

import math
import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from rngassay.core.errors import InputError
from rngassay.core.parameters import Integer, Parameters
from rngassay.records.base import FORMAT, Format

#: How many of a stream's first values are stored in full. Later values are stored as one hash for each index range 8 to
#: 15, 16 to 31, and so on.
VERBATIM = 8
PINNED = 1 << 16
MAX_PINNED = 1 << 26


def spans(count: int) -> list[tuple[int, int]]:
    """The (start, end) index ranges into which `count` values are divided for hashing: 8 to 16, 16 to 32, and so on."""
    starts = [VERBATIM << power for power in range(count.bit_length()) if VERBATIM << power < count]
    return [(start, min(2 * start, count)) for start in starts]


def _number(word: str) -> int | float:
    return int(word) if word.lstrip("-").isdecimal() else float(word)


def _numbers(text: str) -> str:
    try:
        return " ".join(repr(_number(word)) for word in text.split())
    except ValueError:
        raise InputError("expected numbers between spaces") from None


def _digests(text: str) -> str:
    if not all(re.fullmatch(r"[0-9a-f]{8}", word) for word in text.split()):
        raise InputError("expected digests of 8 hexadecimal digits, between spaces")
    return " ".join(text.split())


class Difference(Parameters):
    """Where two streams first differ: at an index from `first` to `last`, counted from 0."""

    first: int
    last: int
    sentence: str


class Stream(Parameters):
    """The record of the first `count` values that a source gives for one seed: a few in full, and the
    rest as hashes.
    """

    seed: Annotated[Integer, Field(ge=0, lt=2**64)]
    count: Annotated[Integer, Field(ge=1, le=MAX_PINNED)]
    first: Annotated[str, AfterValidator(_numbers)]
    digests: Annotated[str, AfterValidator(_digests)] = ""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        needed = min(self.count, VERBATIM), len(spans(self.count))
        if (len(self.first.split()), len(self.digests.split())) != needed:
            raise InputError(f"a count of {self.count} goes with {needed[0]} first values and {needed[1]} digests")
        return self

    def difference(self, now: "Stream") -> Difference | None:
        for index, (old, new) in enumerate(zip(self.first.split(), now.first.split(), strict=False)):
            if old != new:
                close = "." in old and math.isclose(float(old), float(new), rel_tol=1e-14)
                remark = " (only by rounding)" if close else ""
                sentence = f"the stream first differs at index {index}: {old} became {new}{remark}"
                return Difference(first=index, last=index, sentence=sentence)
        recorded = dict(zip(spans(self.count), self.digests.split(), strict=True))
        for (start, end), digest in zip(spans(now.count), now.digests.split(), strict=True):
            if recorded.get((start, end), digest) != digest:
                sentence = f"the stream first differs at an index from {start:,} to {end - 1:,}"
                return Difference(first=start, last=end - 1, sentence=sentence)
        if now.count != self.count:
            last = min(now.count, self.count)
            first = max([min(last, VERBATIM), *(end for start, end in spans(now.count) if (start, end) in recorded)])
            return Difference(first=first, last=last, sentence=f"it has {now.count:,} values and had {self.count:,}")
        return None


class Recorded(Parameters):
    source: str
    failing: tuple[str, ...] = ()
    """The rows that failed."""
    stream: Stream | None = None


class Baseline(Parameters):
    format: Format = FORMAT
    versions: dict[str, str] = {}
    recorded: dict[str, Recorded]
