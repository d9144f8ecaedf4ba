"""Where a file's values are kept between rows: in the file itself, or in a temporary one once they are parsed."""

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
from rngassay.sources.files.formats import Span

Values = NDArray[Any]
_HELD_IN_MEMORY = 16 << 20


class Segment(NamedTuple):
    offset: int
    dtype: np.dtype[Any]
    length: int


class Handle:
    """An open file that threads share. It closes with its last user."""

    def __init__(self, file: IO[bytes], name: str) -> None:
        self.file, self.name = file, name
        self._lock = threading.Lock()
        weakref.finalize(self, file.close)

    @classmethod
    def temporary(cls, name: str) -> "Handle":
        """It has no name on disk, so nothing is left behind even by a killed process."""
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
                "set TMPDIR to a folder with more room"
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
    def __init__(self, handle: Handle, segments: list[Segment]) -> None:
        self._handle, self._segments = handle, segments
        self.count = sum(segment.length for segment in segments)
        self.holds_floats = any(segment.dtype.kind == "f" for segment in segments)

    @classmethod
    def spool(cls, arrays: Iterable[Values], name: str) -> "Store":
        """Keep these values, integers in the narrowest type that holds each array."""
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
        """The values as they are stored, at most `size` at a time. Each array is valid until the next."""
        for offset, dtype, length in self._segments:
            buffer = np.empty(min(size, length), dtype)
            for start in range(0, length, size):
                out = buffer[: length - start]
                self._handle.fill(out, offset + start * dtype.itemsize)
                yield out

    def head(self, count: int) -> Values:
        parts: list[Values] = []
        for array in self.arrays(count):
            parts.append(array.copy())
            if sum(map(len, parts)) >= count:
                break
        return np.concatenate(parts)[:count]

    def find(self, chosen: Callable[[Values], Any]) -> tuple[int, Any] | None:
        """The index and the value of the first for which `chosen` holds."""
        start = 0
        for array in self.arrays():
            if (marks := chosen(array)).any():
                return start + int(marks.argmax()), array[marks.argmax()].item()
            start += len(array)
        return None

    def extremes(self, count: int) -> tuple[list[int], list[int]]:
        """The `count` lowest and highest of whole values, repeats included, each from the outside in."""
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
    """The values of a file, and what its format tells about them."""

    store: Store
    #: The name that `--input-format` has for this reading.
    format: str
    #: How they were written: "text", "raw little-endian 32-bit words".
    description: str
    #: The range that the format itself fixes, as bytes do.
    certain: Span | None = None
    #: The range that a header or a fixed width suggests. The values must bear it out.
    suggested: Span | None = None
    left_out: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    #: Where the value of this index stands: "line 12".
    place: Callable[[int], str] = _nth_value
