"""The bytes of a data file, whether or not they are compressed."""

import bz2
import gzip
import hashlib
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from typing import IO, cast

from rngassay.core.errors import InputError
from rngassay.sources.files.store import Handle

CHUNK = 1 << 18
#: Hashing a larger file would delay the run by more than a moment.
MAX_HASHED = 256 << 20


def read_chunks(file: IO[bytes] | gzip.GzipFile) -> Iterator[bytes]:
    while chunk := file.read(CHUNK):
        yield chunk


def _decompress_streams(
    file: IO[bytes], decompressor: type[bz2.BZ2Decompressor | lzma.LZMADecompressor]
) -> Iterator[bytes]:
    """Decompress concatenated streams. `bz2.open` and `lzma.open` would silently drop a damaged later stream."""
    stream, packed, chunk = None, b"", b""
    while (stream and not stream.needs_input) or packed or (packed := file.read(CHUNK)):
        if not stream and not (packed := packed.lstrip(b"\0")):  # Zeros may pad the streams.
            continue
        stream = stream or decompressor()
        chunk, packed = chunk + stream.decompress(packed, CHUNK - len(chunk)), b""
        if stream.eof:
            packed, stream = stream.unused_data, None
        if len(chunk) == CHUNK:
            yield chunk
            chunk = b""
    if stream:
        raise EOFError("it ends inside a stream")
    yield chunk


# Each signature is long enough for random bytes to match it less than once in 10^8 files.
_COMPRESSIONS: dict[str, tuple[bytes, Callable[[IO[bytes]], Iterator[bytes]]]] = {
    "gzip": (rb"\x1f\x8b\x08[\x00-\x1f]", lambda file: read_chunks(gzip.GzipFile(fileobj=file, mode="rb"))),
    "xz": (rb"\xfd7zXZ\x00", lambda file: _decompress_streams(file, lzma.LZMADecompressor)),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", lambda file: _decompress_streams(file, bz2.BZ2Decompressor)),
}
_UNSUPPORTED = {
    rb"PK\x03\x04": "a zip archive, a workbook or an .npz file; unpack it, or save the values as CSV or .npy",
    rb"\xd0\xcf\x11\xe0\xa1\xb1": "a workbook or a document; save the values as CSV",
    rb"(?s).{257}ustar": "a tar archive; unpack it",
    rb"\x28\xb5\x2f\xfd|\x04\x22\x4d\x18|7z\xbc\xaf\x27\x1c|Rar!\x1a": "packed with zstd, lz4, 7z or rar; unpack it",
    rb"(?s)\x5d\0\0..\xff{8}": "packed with lzma; unpack it",
    rb"\x89HDF\r\n|PAR1\x15|MATLAB \d|SQLite format": "a container of tables; save the values as CSV or .npy",
    rb"(?s)%PDF-|\x89PNG\r\n|RIFF....WAVE": "a document, a picture or a sound; save the values as text or raw words",
    b"|".join(signature for signature, _ in _COMPRESSIONS.values()): "compressed twice; unpack it",
}


def compression_of(head: bytes) -> str | None:
    return next((name for name, (signature, _) in _COMPRESSIONS.items() if re.match(signature, head)), None)


def unsupported_format(head: bytes) -> str | None:
    """If `head` starts a well-known format that cannot be read, such as zip or PDF, return its
    description and advice.
    """
    return next((kind for signature, kind in _UNSUPPORTED.items() if re.match(signature, head)), None)


class Container:
    """A data file, decompressed as it is read. `head` is its first chunk."""

    def __init__(self, handle: Handle, decompress: bool = True) -> None:
        self.handle, self.name = handle, handle.name
        handle.file.seek(0)
        self.compression = compression_of(handle.file.read(16)) if decompress else None
        self.head = next(self.chunks(), b"")

    def chunks(self) -> Iterator[bytes]:
        """The decompressed bytes from the start. Passes share one file position, so only one may run at a time."""
        try:
            self.handle.file.seek(0)
            read = _COMPRESSIONS[self.compression][1] if self.compression else read_chunks
            yield from read(self.handle.file)
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            cause = f"its {self.compression} data is damaged or cut short" if self.compression else "cannot read it"
            raise InputError(f"{self.name}: {cause}: {error}") from None

    def unpacked(self) -> Handle:
        """A seekable file of the decompressed bytes."""
        if not self.compression:
            return self.handle
        copy = Handle.temporary(self.name)
        for chunk in self.chunks():
            copy.append(chunk)
        return copy

    def sha256(self) -> str | None:
        """The hash of the file as stored, before decompression. None for a file larger than `MAX_HASHED`."""
        if self.handle.size > MAX_HASHED:
            return None
        self.handle.file.seek(0)
        return hashlib.file_digest(cast(io.BufferedReader, self.handle.file), "sha256").hexdigest()
