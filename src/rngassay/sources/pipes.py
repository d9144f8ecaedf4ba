"""Raw words that can be read only once: standard input, a named pipe or a device."""

import sys
import weakref
from contextlib import suppress
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from rngassay.core.decoding import is_varied_text
from rngassay.core.errors import InputError, SourceError
from rngassay.sources.base import BLOCK, Blocks, Range, Source

PIPES = {"stdin8": 8, "stdin16": 16, "stdin32": 32, "stdin64": 64}


def widen_pipe(stream: IO[bytes]) -> None:
    """Enlarge the pipe's buffer to hold a whole block, where the system allows it, so that its writer waits less."""
    with suppress(ImportError, AttributeError, OSError, ValueError):
        import fcntl

        fcntl.fcntl(stream.fileno(), fcntl.F_SETPIPE_SZ, 1 << 20)


def describe_type(dtype: np.dtype[Any]) -> str:
    if dtype.itemsize == 1:
        return "signed bytes" if dtype.kind == "i" else "bytes"
    noun = {"u": "words", "i": "signed integers", "f": "floats"}[dtype.kind]
    return f"{'big' if dtype.str[0] == '>' else 'little'}-endian {8 * dtype.itemsize}-bit {noun}"


class PipeSource(Source):
    fresh_streams = rereadable = restarts = repeatable = False
    may_end = gives_words = True

    def __init__(
        self, name: str, stream: IO[bytes] | None = None, dtype: np.dtype[Any] | None = None, head: bytes = b""
    ) -> None:
        """Read standard input, in which case `name` is one of `PIPES`, or else read the open file `stream`.

        `head` holds any bytes that have already been read from `stream`.
        """
        if stream is None and (sys.stdin is None or sys.stdin.isatty()):
            raise InputError(f"{name} reads raw words from a pipe, as in: ./my_rng | rngassay run {name}")
        self.name, self._stream, self._head = name, stream, head
        self._dtype = np.dtype(f"<u{PIPES[name] // 8}") if dtype is None else dtype
        self.range = Range.of_bits(8 * self._dtype.itemsize)
        self._notes: list[str] = []
        if stream is not None:
            weakref.finalize(self, stream.close)
            self._notes.append(f"Read once, as it flows, as raw {describe_type(self._dtype)}.")

    def _fill(self, stream: IO[bytes], octets: NDArray[np.uint8]) -> int:
        ready, self._head = self._head[: len(octets)], self._head[len(octets) :]
        octets[: len(ready)] = np.frombuffer(ready, np.uint8)
        try:
            return len(ready) + int(stream.readinto(octets[len(ready) :].data) or 0)  # type: ignore[attr-defined]
        except OSError as error:
            raise SourceError(f"cannot read {self.name}: {error.strerror}") from None

    def blocks(self, seed: int, size: int = BLOCK) -> Blocks:
        stream = self._stream or sys.stdin.buffer
        widen_pipe(stream)
        raw = np.empty(size, self._dtype)
        octets = raw.view(np.uint8)
        words = raw if raw.dtype == np.uint64 else np.empty(size, np.uint64)
        unchecked = self._stream is None
        while count := self._fill(stream, octets):
            if unchecked and count >= 64 and is_varied_text(octets[:count].tobytes()):
                raise InputError(f"{self.name} reads raw words, but this is text; name /dev/stdin or a file instead")
            unchecked = False
            whole, spare = divmod(count, raw.itemsize)
            if spare:
                self._notes.append(f"The last {spare} bytes of the pipe are not a whole word, and were left out.")
            if words is not raw:
                words[:whole] = raw[:whole]
            if whole:
                yield words[:whole]

    def notes(self) -> list[str]:
        return self._notes
