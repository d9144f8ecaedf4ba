"""Reading a stream of blocks in other amounts: word by word, in batches, in whole groups, or only its start."""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from rngassay.core.jit import Words
from rngassay.sources.base import Blocks

NO_WORDS: Words = np.empty(0, np.uint64)
Item = TypeVar("Item", bound=np.generic)


class Cursor:
    """A position in a stream of blocks."""

    def __init__(self, blocks: Blocks) -> None:
        #: The number of words before this position.
        self.position = 0
        #: The error that ended the stream, if any. Every later attempt to read raises it again.
        self.error: Exception | None = None
        self._blocks = blocks
        self._unread = NO_WORDS

    def peek(self, most: float = math.inf) -> Words:
        """Some of the next words, without moving past them. The array is empty at the end of the stream."""
        if self.error:
            raise self.error
        if not len(self._unread):
            try:
                self._unread = self._next_block(most)
            except Exception as error:
                self.error = error
                raise
        return self._unread if most >= len(self._unread) else self._unread[: int(most)]

    def _next_block(self, most: float) -> Words:
        return next(self._blocks, NO_WORDS)

    def advance(self, count: int) -> None:
        """Move past this many of the words that `peek` returned."""
        self._unread = self._unread[count:]
        self.position += count

    def rest(self) -> Blocks:
        """The rest of the stream, as blocks."""
        while len(words := self.peek()):
            self.advance(len(words))
            yield words

    def read_into(self, out: Words) -> int:
        """Fill `out` with the next words. Returns how many there were, which is fewer only at the end of the stream."""
        filled = 0
        while filled < len(out) and len(words := self.peek(len(out) - filled)):
            out[filled : filled + len(words)] = words
            self.advance(len(words))
            filled += len(words)
        return filled


class BatchCursor(Cursor):
    """A cursor that joins a stream's blocks into batches of one size, however the source happens to cut them."""

    def __init__(self, blocks: Blocks, size: int, *, keep_previous: bool) -> None:
        """With `keep_previous`, a batch stays valid while the next is read, so other threads can still work on it."""
        super().__init__(blocks)
        self._stream, self._keep_previous = Cursor(blocks), keep_previous
        self._buffers = [np.empty(size, np.uint64), np.empty(size, np.uint64)]

    def _next_block(self, most: float) -> Words:
        self._buffers.reverse()
        batch = self._buffers[0][: int(min(most, len(self._buffers[0])))]
        if len(words := self._stream.peek(len(batch))) == len(batch) and not self._keep_previous:
            self._stream.advance(len(words))
            return words
        start = self._stream.position
        # If the stream breaks here, hand over the words before the break. The next call raises the error again.
        with suppress(Exception):
            self._stream.read_into(batch)
        return batch[: self._stream.position - start]


class Grouper:
    """Trims each block of a stream to whole groups of `size` items, and carries the remainder over to
    the next block.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self.rest: NDArray[Any] = NO_WORDS

    def whole_groups(self, block: NDArray[Item]) -> NDArray[Item]:
        joined = np.concatenate([self.rest, block]) if len(self.rest) else block
        end = len(joined) - len(joined) % self.size
        self.rest = joined[end:].copy()
        return joined[:end]


def first_values(blocks: Iterable[NDArray[Any]], count: int) -> NDArray[Any]:
    """A copy of the first `count` values of the blocks, or of as many as they have."""
    parts, held = [], 0
    for block in blocks:
        parts.append(block[: count - held].copy())
        if (held := held + len(parts[-1])) == count:
            break
    return np.concatenate(parts) if parts else np.zeros(0)
