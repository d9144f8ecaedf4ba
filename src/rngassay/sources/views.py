"""Views: other ways to read a source, such as its low half or its bits reversed. They compose."""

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
    """`high32`: the top 32 bits, or any other number."""
    width = whole_argument(argument, 1, source.width, f"a number of bits of these {source}")
    return [*as_bits(source, seed), BitField(source.width - width, width)]


def low(source: Range, argument: str, seed: int) -> list[Stage]:
    """`low32`: the bottom 32 bits, or any other number."""
    width = whole_argument(argument, 1, source.width, f"a number of bits of these {source}")
    return [*as_bits(source, seed), BitField(0, width)]


def bits(source: Range, argument: str, seed: int) -> list[Stage]:
    """`bits:8-15`: a range of bits, or one; bit 0 is the lowest."""
    ends = [whole_argument(end, 0, source.width - 1, "bit numbers") for end in argument.split("-", 1)]
    return [*as_bits(source, seed), BitField(min(ends), max(ends) - min(ends) + 1)]


def reverse(source: Range, argument: str, seed: int) -> list[Stage]:
    """`reversed`: each word's bits in the opposite order."""
    no_argument(argument)
    return [*as_bits(source, seed), Reverse(source.width)]


def floor32(source: Range, argument: str, seed: int) -> list[Stage]:
    """`floor32`: floor(u * 2^32), TestU01's rule. Unlike any other view it claims 32 bits of a narrower source."""
    whole_argument(argument, 32, 32, "the width")
    return [BitField(source.width - 32, 32)] if source.is_binary else [Align(source, None), BitField(32, 32)]


def spread32(source: Range, argument: str, seed: int) -> list[Stage]:
    """`spread32`: as floor32, but with sound noise in place of zeros below a narrow source's own bits."""
    whole_argument(argument, 32, 32, "the width")
    return [Align(source, seed + 1), BitField(32, 32)]


def radix(source: Range, argument: str, seed: int) -> list[Stage]:
    """`radix:10`: each word's leading digit, floor(10 u)."""
    size = whole_argument(argument, 2, 2**32, "the radix")
    return [] if size == source.size else [Align(source, seed + 1), LeadingDigit(size)]


def join(source: Range, argument: str, seed: int) -> list[Stage]:
    """`join:5`: each five digits become one number."""
    most = max(count for count in range(1, 65) if source.size**count <= 2**64)
    return [Join(source, whole_argument(argument, 1, most, "how many words to join"))]


def recut(source: Range, argument: str, seed: int) -> list[Stage]:
    """`recut:10`: all the bits in one string, top bit first, cut into words of 10."""
    width = whole_argument(argument, 1, 64, "the new width")
    return (
        [] if source.size == 1 << width else [*as_bits(source, seed), Recut(Range.of_bits(source.width), width, False)]
    )


def words(source: Range, argument: str, seed: int) -> list[Stage]:
    """`words:32`: the same bytes as little-endian words of another width, as a pipe would read them."""
    width = whole_argument(argument, 1, 64, "the new width")
    whole = Range.of_bits(source.width)
    if width == whole.width:
        return as_bits(source, seed)
    in_bytes = width in Reinterpret.WIDTHS and whole.width in Reinterpret.WIDTHS
    return [*as_bits(source, seed), Reinterpret(whole, width) if in_bytes else Recut(whole, width, True)]


def widen(source: Range, argument: str, seed: int) -> list[Stage]:
    """`widen:32`: bits, digits or bytes (little-endian) joined into words of up to 32 bits; wider words stay."""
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
    """`low32,reversed` or a list of such texts, as single views. A comma before `name=` belongs to the view."""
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
        """Words in for each word out."""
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
        """The views of a whole stream. Empty blocks are left out."""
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
        # Each view takes two seeds. Skipping the inner source's gives the same noise as applying all views at once.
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
