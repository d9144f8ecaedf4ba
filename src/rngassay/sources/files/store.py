"""A file's values in binary form: in the file itself if it is binary, otherwise in a temporary file."""

import tempfile
import threading
import weakref
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass, field
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rngassay.core.errors import InputError, SourceError
from rngassay.sources.base import BLOCK
from rngassay.sources.cursor import first_values
from rngassay.sources.files.formats import Span

Values = NDArray[Any]
_HELD_IN_MEMORY = 16 << 20


class Segment(NamedTuple):
    offset: int
    dtype: np.dtype[Any]
    length: int


class Handle:
    """An open file that threads can share. The file is closed when the handle is garbage-collected."""

    def __init__(self, file: IO[bytes], name: str) -> None:
        self.file, self.name = file, name
        self._lock = threading.Lock()
        weakref.finalize(self, file.close)

    @classmethod
    def temporary(cls, name: str) -> "Handle":
        """A temporary file with no name on disk, so that even a killed process leaves nothing behind."""
        return cls(tempfile.SpooledTemporaryFile(_HELD_IN_MEMORY), name)

    @property
    def size(self) -> int:
        with self._lock:
            return self.file.seek(0, 2)

    def append(self, data: Any) -> None:
        try:
            self.file.write(data)
            self.file.flush()
        except OSError as error:
            raise InputError(
                f"{self.name}: cannot keep its values in a temporary file: {error.strerror}; "
                "set TMPDIR to a folder with more free space"
            ) from None

    def fill(self, out: Values, offset: int) -> None:
        try:
            with self._lock:
                self.file.seek(offset)
                count = self.file.readinto(out.view(np.uint8).data)  # type: ignore[attr-defined]
        except OSError as error:
            raise SourceError(f"cannot read {self.name}: {error.strerror}") from None
        if count < out.nbytes:
            raise SourceError(f"{self.name} became shorter while it was read")


class Store:
    """A sequence of values, held in a file as segments that may differ in dtype."""

    def __init__(self, handle: Handle, segments: list[Segment]) -> None:
        self._handle, self._segments = handle, segments
        self.count = sum(segment.length for segment in segments)
        self.holds_floats = any(segment.dtype.kind == "f" for segment in segments)

    @classmethod
    def spool(cls, arrays: Iterable[Values], name: str) -> "Store":
        """Write the arrays to a temporary file, each array of non-negative integers in the narrowest type that fits."""
        handle, segments, offset = Handle.temporary(name), [], 0
        for array in arrays:
            if len(array):
                if array.dtype.kind in "iu" and array.itemsize > 1 and array.min() >= 0:
                    array = array.astype(np.min_scalar_type(array.max()))
                handle.append(np.ascontiguousarray(array).view(np.uint8).data)
                segments.append(Segment(offset, array.dtype, len(array)))
                offset += array.nbytes
        return cls(handle, segments)

    def arrays(self, size: int = BLOCK) -> Generator[Values, None, None]:
        """The values in their stored dtype, at most `size` at a time. Each array is overwritten by the next."""
        for offset, dtype, length in self._segments:
            buffer = np.empty(min(size, length), dtype)
            for start in range(0, length, size):
                out = buffer[: length - start]
                self._handle.fill(out, offset + start * dtype.itemsize)
                yield out

    def head(self, count: int) -> Values:
        return first_values(self.arrays(count), count)

    def find(self, predicate: Callable[[Values], Any]) -> tuple[int, Any] | None:
        """The first value for which `predicate` is true, as (index, value), or None."""
        start = 0
        for array in self.arrays():
            if (marks := predicate(array)).any():
                return start + int(marks.argmax()), array[marks.argmax()].item()
            start += len(array)
        return None

    def extremes(self, count: int) -> tuple[list[int], list[int]]:
        """The `count` lowest integers in ascending order and the highest in descending order, repeats included."""
        lowest: list[int] = []
        highest: list[int] = []
        for array in self.arrays():
            if len(lowest) < count or array.min().item() < lowest[-1] or array.max().item() > highest[-1]:
                ordered = np.sort(array)
                lowest = sorted([*lowest, *map(int, ordered[:count].tolist())])[:count]
                highest = sorted([*highest, *map(int, ordered[-count:].tolist())], reverse=True)[:count]
        return lowest, highest


def _nth_value(index: int) -> str:
    return f"value {index + 1:,}"


@dataclass(frozen=True)
class Contents:
    """The values of a file, and what its format implies about them."""

    store: Store
    #: The `--input-format` name of the format in which the file was read.
    format: str
    #: The format in words: "text", "raw little-endian 32-bit words".
    description: str
    #: The range, if the format fixes it: 0 to 255 for raw bytes.
    certain: Span | None = None
    #: The range that a header or a fixed width suggests. It is accepted only if the values fit it.
    suggested: Span | None = None
    left_out: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    #: Gives the position in the file of the value with a given index, for messages: "line 12".
    place: Callable[[int], str] = _nth_value
    #: The number of values in each row, if the file is a table.
    row_length: int = 1
