"""Data files as sources. A file's format is recognised from its contents, never from its name."""

import itertools
import os
import stat
from typing import IO

from rngassay.core.decoding import is_text, marked_encoding, text_encoding
from rngassay.core.errors import InputError
from rngassay.core.notation import format_bytes
from rngassay.sources.base import Source
from rngassay.sources.files.binary import NPY_SIGNATURE, raw_type, read_npy, read_raw
from rngassay.sources.files.containers import Container, compression_of, read_chunks, unsupported_format
from rngassay.sources.files.formats import InputFormat
from rngassay.sources.files.source import FileSource, ValuesFile
from rngassay.sources.files.store import Contents, Handle
from rngassay.sources.pipes import PipeSource

#: The size limit, in bytes, of piped data that has to be read to its end before any test can start.
MAX_PIPED = 1 << 30
#: Bytes read from the start of a pipe to recognise its format.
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


def _copy_pipe(file: IO[bytes], path: str, head: bytes) -> Handle:
    """Copy a pipe to a temporary file. `head` is what has already been read from the pipe."""
    copy = Handle.temporary(path)
    with file:
        for chunk in itertools.chain([head], read_chunks(file)):
            copy.append(chunk)
            if copy.size > MAX_PIPED:
                raise InputError(
                    f"{path}: data in this format must be read to its end before testing, and the limit for a pipe is "
                    f"{format_bytes(MAX_PIPED)}; shorten it with `head`, or save it to a file"
                )
    return copy


def _read(container: Container, chosen: InputFormat, as_values: bool) -> Contents:
    head, name = container.head, chosen.name
    if name == "raw" or not head:
        return read_raw(container, chosen)
    if name == "npy" or (name == "auto" and head.startswith(NPY_SIGNATURE)):
        return read_npy(container, chosen)
    if kind := unsupported_format(head):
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


def _streams_words(head: bytes, chosen: InputFormat) -> bool:
    """Whether a pipe that starts with `head` carries raw unsigned words, which can be tested as they arrive."""
    if len(head) < _PEEK or chosen.typed.keys() - {"endian", "compression"} or raw_type(chosen).kind != "u":
        return False
    if compression_of(head) and not chosen.compression:
        return False
    is_plain = not (is_text(head) or head.startswith(NPY_SIGNATURE) or unsupported_format(head))
    return chosen.name == "raw" or (chosen.name == "auto" and is_plain)


def open_file(path: str, input_format: str | None = None, as_values: bool = False) -> Source:
    """A file, a named pipe or a device whose values are to be tested as uniform.

    With `as_values` it holds variates, which may be any floats or integers, including NaN, and it gives no words.
    """
    chosen = InputFormat.parse(input_format)
    file, rereadable = _open(path)
    head = b"" if rereadable else file.read(_PEEK)
    if not as_values and _streams_words(head, chosen):
        return PipeSource(path, file, raw_type(chosen), head)
    handle = Handle(file, path) if rereadable else _copy_pipe(file, path, head)
    container = Container(handle, decompress=chosen.compression is None)
    contents = _read(container, chosen, as_values)
    if not contents.store.count:
        raise InputError(f"{path} {'holds no values' if container.head else 'is empty'}")
    if as_values:
        return ValuesFile(container, contents, input_format)
    return FileSource(container, contents, input_format, chosen)
