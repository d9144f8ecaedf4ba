"""Data files as sources. A file is recognised by what it holds, never by its name."""

import os
import stat
from typing import IO

from rngassay.core.decoding import is_text, marked_encoding, text_encoding
from rngassay.core.errors import InputError
from rngassay.core.notation import format_bytes
from rngassay.sources.base import Source
from rngassay.sources.files.binary import NPY_SIGNATURE, raw_type, read_npy, read_raw
from rngassay.sources.files.containers import CHUNK, Container, compression_of, foreign_kind
from rngassay.sources.files.formats import InputFormat
from rngassay.sources.files.source import FileSource, ValuesFile
from rngassay.sources.files.store import Contents, Handle
from rngassay.sources.pipes import PipeSource

#: The most that is taken from a pipe that has to be read to its end before any test can start.
MAX_PIPED = 1 << 30
_PEEK = 512


def _open(path: str) -> tuple[IO[bytes], bool]:
    """The open file, and whether it can be read again."""
    try:
        file = open(path, "rb")  # noqa: SIM115
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if file.isatty():
        file.close()
        raise InputError(f"{path} is a terminal or a serial line; save its data to a file, or pipe it in")
    mode = os.fstat(file.fileno()).st_mode
    return file, stat.S_ISREG(mode) or stat.S_ISBLK(mode)


def _drained(file: IO[bytes], path: str, head: bytes) -> Handle:
    copy, chunk = Handle.temporary(path), head or file.read(CHUNK)
    with file:
        while chunk:
            copy.append(chunk)
            if copy.size > MAX_PIPED:
                raise InputError(
                    f"{path}: such data is read to its end first, and the limit for a pipe is "
                    f"{format_bytes(MAX_PIPED)}; cut it short with `head`, or save it to a file"
                )
            chunk = file.read(CHUNK)
    return copy


def _read(container: Container, chosen: InputFormat, as_values: bool) -> Contents:
    head, name = container.head, chosen.name
    if name == "raw" or not head:
        return read_raw(container, chosen)
    if name == "npy" or (name == "auto" and head.startswith(NPY_SIGNATURE)):
        return read_npy(container, chosen)
    if kind := foreign_kind(head):
        raise InputError(f"{container.name} is {kind}. To test its bytes as they are, give --input-format raw")
    if name == "auto" and not chosen.encoding and not is_text(head):
        return read_raw(container, chosen)
    encoding = chosen.encoding or text_encoding(head) or marked_encoding(head)
    if encoding is None:
        raise InputError(
            f"{container.name} is not text, so it cannot be read as {chosen.typed_name}; "
            "leave out --input-format, or give raw, raw32, raw64 or float64"
        )
    from rngassay.sources.files.text import TextFile

    return TextFile(container, encoding, chosen, as_values).read()


def _loaded(handle: Handle, chosen: InputFormat, as_values: bool) -> tuple[Container, Contents]:
    container = Container(handle, decompress=chosen.compression is None)
    contents = _read(container, chosen, as_values)
    if not contents.store.count:
        raise InputError(f"{handle.name} {'holds no values' if container.head else 'is empty'}")
    return container, contents


def _streams_words(head: bytes, chosen: InputFormat) -> bool:
    """Whether a pipe that starts so can be tested as it flows."""
    if len(head) < _PEEK or chosen.typed.keys() - {"endian", "compression"} or raw_type(chosen).kind != "u":
        return False
    if compression_of(head) and not chosen.compression:
        return False
    is_plain = not (is_text(head) or head.startswith(NPY_SIGNATURE) or foreign_kind(head))
    return chosen.name == "raw" or (chosen.name == "auto" and is_plain)


def open_file(path: str, input_format: str | None = None) -> Source:
    """A file, a named pipe or a device whose values claim to be uniform."""
    chosen = InputFormat.parse(input_format)
    file, rereadable = _open(path)
    head = b"" if rereadable else file.read(_PEEK)
    if _streams_words(head, chosen):
        return PipeSource(path, file, raw_type(chosen), head)
    handle = Handle(file, path) if rereadable else _drained(file, path, head)
    return FileSource(*_loaded(handle, chosen, False), (_open_again, input_format), chosen)


def _open_again(path: str, input_format: str | None) -> ValuesFile:
    source = open_file(path, input_format)
    assert isinstance(source, FileSource)
    return source


def open_values(path: str, input_format: str | None = None) -> ValuesFile:
    """A file of variates: any floats or integers, NaN too. Read them with `values`."""
    chosen = InputFormat.parse(input_format)
    file, rereadable = _open(path)
    handle = Handle(file, path) if rereadable else _drained(file, path, b"")
    return ValuesFile(*_loaded(handle, chosen, True), (open_values, input_format))
