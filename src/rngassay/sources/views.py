"""Views: transformations of a source's words, such as taking the low half or reversing the bits. They
can be chained.
"""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from fractions import Fraction

from rngassay.core.errors import InputError, reworded, unknown
from rngassay.core.jit import Words
from rngassay.core.notation import parse_integer
from rngassay.sources.base import BLOCK, Blocks, Range, Source, WordTransform
from rngassay.sources.stages import Align, BitField, Join, LeadingDigit, Recut, Reinterpret, Reverse, Stage

#: A view is a function that returns its stages, given the range of its input, the text after its name, and a seed.
View = Callable[[Range, str, int], list[Stage]]


def whole_argument(text: str, low: int, high: int, meaning: str) -> int:
    value = parse_integer(text) if text else None
    if value is None or not low <= value <= high:
        raise InputError(f"give {meaning}, from {low} to {high}")
    return value


def as_bits(source: Range, seed: int) -> list[Stage]:
    """Stages that make the range a power of two: by masking if it nearly is one already, and otherwise by scaling."""
    if source.is_binary:
        return []
    if abs(source.size - (1 << source.width)) <= source.size >> 30:
        return [BitField(0, source.width)]
    return [Align(source, seed + 1), BitField(64 - source.width, source.width)]


def high(source: Range, argument: str, seed: int) -> list[Stage]:
    """`highN`: keep the top N bits of each word, as in `high32`."""
    width = whole_argument(argument, 1, source.width, f"a number of bits of these {source}")
    return [*as_bits(source, seed), BitField(source.width - width, width)]


def low(source: Range, argument: str, seed: int) -> list[Stage]:
    """`lowN`: keep the bottom N bits of each word, as in `low32`."""
    width = whole_argument(argument, 1, source.width, f"a number of bits of these {source}")
    return [*as_bits(source, seed), BitField(0, width)]


def bits(source: Range, argument: str, seed: int) -> list[Stage]:
    """`bits:8-15`: keep a range of each word's bits, or a single bit. Bit 0 is the lowest."""
    ends = [whole_argument(end, 0, source.width - 1, "bit numbers") for end in argument.split("-", 1)]
    return [*as_bits(source, seed), BitField(min(ends), max(ends) - min(ends) + 1)]


def reverse(source: Range, argument: str, seed: int) -> list[Stage]:
    """`reversed`: each word's bits in the opposite order."""
    no_argument(argument)
    return [*as_bits(source, seed), Reverse(source.width)]


def floor32(source: Range, argument: str, seed: int) -> list[Stage]:
    """`floor32`: map each word, as a fraction u, to floor(u * 2^32), as TestU01 does.

    A narrower source is then tested on all 32 bits, including those that it lacks.
    """
    whole_argument(argument, 32, 32, "the width")
    return [BitField(source.width - 32, 32)] if source.is_binary else [Align(source, None), BitField(32, 32)]


def spread32(source: Range, argument: str, seed: int) -> list[Stage]:
    """`spread32`: like `floor32`, but a narrower source's words are padded with random bits instead of zeros."""
    whole_argument(argument, 32, 32, "the width")
    return [Align(source, seed + 1), BitField(32, 32)]


def radix(source: Range, argument: str, seed: int) -> list[Stage]:
    """`radix:N`: the leading base-N digit of each word, read as a fraction u. This is floor(N u)."""
    size = whole_argument(argument, 2, 2**32, "the radix")
    return [] if size == source.size else [Align(source, seed + 1), LeadingDigit(size)]


def join(source: Range, argument: str, seed: int) -> list[Stage]:
    """`join:N`: join each N consecutive words into one number, as its digits."""
    most = max(count for count in range(1, 65) if source.size**count <= 2**64)
    return [Join(source, whole_argument(argument, 1, most, "how many words to join"))]


def recut(source: Range, argument: str, seed: int) -> list[Stage]:
    """`recut:N`: concatenate the bits of all the words, top bit first, and cut them into words of N bits."""
    width = whole_argument(argument, 1, 64, "the new width")
    return (
        [] if source.size == 1 << width else [*as_bits(source, seed), Recut(Range.of_bits(source.width), width, False)]
    )


def words(source: Range, argument: str, seed: int) -> list[Stage]:
    """`words:N`: read the same bytes as little-endian words of N bits, as a pipe would."""
    width = whole_argument(argument, 1, 64, "the new width")
    whole = Range.of_bits(source.width)
    if width == whole.width:
        return as_bits(source, seed)
    in_bytes = width in Reinterpret.WIDTHS and whole.width in Reinterpret.WIDTHS
    return [*as_bits(source, seed), Reinterpret(whole, width) if in_bytes else Recut(whole, width, True)]


def widen(source: Range, argument: str, seed: int) -> list[Stage]:
    """`widen:32`: join bits, digits or bytes (little-endian) into words of up to 32 bits.

    Words wider than a byte are unchanged.
    """
    count = int(whole_argument(argument, 8, 64, "the new width") / math.log2(source.size))
    if source.size == 256:
        return words(source, str(8 * count), seed)
    return [Join(source, count)] if source.size < 256 and count > 1 else []


def no_argument(argument: str) -> None:
    if argument:
        raise InputError("it takes no argument")


_BIT_VIEWS: dict[str, View] = {
    "high": high,
    "low": low,
    "bits": bits,
    "reversed": reverse,
    "floor": floor32,
    "spread": spread32,
    "radix": radix,
    "join": join,
    "recut": recut,
    "words": words,
    "widen": widen,
}


def all_views() -> dict[str, View]:
    from rngassay.sources.combinators import COMBINATORS

    return _BIT_VIEWS | COMBINATORS


def split_views(views: str | Iterable[str] | None) -> tuple[str, ...]:
    """Split text such as `low32,reversed`, or a list of such texts, into single views.

    A comma before `name=` separates a view's parameters, so the text is not split there.
    """
    texts = [views] if isinstance(views, str) else views or []
    return tuple(view.strip() for text in texts for view in re.split(r",(?!\s*\w+\s*=)", text) if view.strip())


def find_view(text: str) -> tuple[View, str]:
    """The view that `text` names, and its argument."""
    match = re.fullmatch(r"([^:\d]*):?(.*)", text, re.DOTALL)
    assert match
    known = _BIT_VIEWS if match[1] in _BIT_VIEWS else all_views()
    if match[1] not in known:
        suffix = "" if ":" in text else match[2]  # For `lwo32`, suggest `low32` and not `low`.
        raise InputError(unknown("view", text, [name + suffix for name in known]))
    return known[match[1]], match[2]


def second_sources(view: str) -> list[Source]:
    """The generators that a view such as `add:minstd` reads beside the source. Most views read none."""
    function, argument = find_view(view)
    if function in _BIT_VIEWS.values():
        return []
    return [stage.second.source for stage in function(Range.of_bits(64), argument, 0) if stage.second]


class Chain:
    """Views applied in order to one stream."""

    def __init__(self, source: Range, views: Sequence[str], seed: int = 0) -> None:
        self.range = source
        self.stages: list[Stage] = []
        for index, text in enumerate(views):
            view, argument = find_view(text)
            with reworded(f"view {text}"):
                self.stages += view(self.range, argument, seed + 2 * index)
            self.range = self.stages[-1].range if self.stages else source

    @property
    def ratio(self) -> Fraction:
        """The average number of input words consumed for each output word."""
        return math.prod((stage.ratio for stage in self.stages), start=Fraction(1))

    def align(self, key: int | None) -> "Chain":
        """Append the stage that makes the 64-bit fractions which tests read, merging any final bit fields into it."""
        low_bit = 0
        while self.stages and isinstance(field := self.stages[-1], BitField) and field.low >= 0:
            low_bit += field.low
            self.stages.pop()
        self.stages.append(Align(self.range, key, low_bit))
        return self

    def __call__(self, block: Words) -> Words:
        for stage in self.stages:
            block = stage(block)
        return block

    def apply(self, blocks: Iterable[Words]) -> Blocks:
        """Apply the views to each block of a stream, leaving out any blocks that become empty."""
        yield from filter(len, map(self, blocks))


class ViewedSource(WordTransform):
    """A source seen through views."""

    #: A view that rejects words is taken to be stuck, and its stream ends, after it rejects this many in a row.
    MOST_REJECTED = 1 << 26

    def __init__(self, inner: Source, views: Sequence[str]) -> None:
        super().__init__(inner)
        chain = Chain(inner.range, views)
        self._own_views, self.views = tuple(views), (*inner.views, *views)
        self.range = chain.range
        self.words = None if inner.words is None else int(inner.words / chain.ratio)

    def blocks(self, seed: int, size: int = BLOCK) -> Blocks:
        # Each view uses two consecutive seeds. Skip those of the inner source's views, so that nesting views gives the
        # same random padding as applying them all at once.
        first_seed = self.noise_seed(seed) + 1000 + 2 * len(self.inner.views)
        chain = Chain(self.inner.range, self._own_views, first_seed)
        rejected = 0
        with closing(self.inner.blocks(seed, size)) as blocks:
            for block in blocks:
                viewed = chain(block)
                rejected = 0 if len(viewed) else rejected + len(block)
                if rejected > self.MOST_REJECTED:
                    return
                if len(viewed):
                    yield viewed
