"""Reading binary data files: raw bytes or words, and numpy's .npy format."""

import io
import math
import tokenize
import warnings
from typing import Any

import numpy as np
from numpy.lib import format as npy

from rngassay.core.errors import InputError
from rngassay.sources.base import BLOCK
from rngassay.sources.files.columns import chosen_columns
from rngassay.sources.files.containers import Container
from rngassay.sources.files.formats import InputFormat
from rngassay.sources.files.ranges import customary_span
from rngassay.sources.files.store import Contents, Segment, Store
from rngassay.sources.pipes import describe_type

NPY_SIGNATURE = npy.MAGIC_PREFIX
#: The fewest words in which a pattern, such as unused high bits, is too improbable to be an accident.
_MIN_SAMPLE = 64


def _words(head: bytes, dtype: str) -> Any:
    return np.frombuffer(head, dtype, min(len(head) // np.dtype(dtype).itemsize, 4096))


def _float_type(head: bytes) -> str | None:
    """The dtype, if the bytes are raw floats in [0, 1]. Random bytes read as floats are negative, huge or tiny."""
    for dtype in ("<f4", ">f4", "<f8", ">f8"):
        with np.errstate(invalid="ignore"):
            values = _words(head, dtype)
            if len(values) >= 16 and ((values >= 0) & (values <= 1)).all() and (values > 1e-3).mean() > 0.9:
                # A repeated byte such as 0x3F also reads as a float in [0, 1], so require varied values.
                return dtype if len(np.unique(values)) > len(values) // 50 + 1 else None
    return None


def _narrow_words(head: bytes) -> list[str]:
    """A note if the bytes look like words with unused high bits, which may be a flaw or just a narrow range."""
    for size in (8, 16, 32, 64):
        for order, suffix in (("<", ""), (">", "be")):
            words = _words(head, f"{order}u{size // 8}")
            if len(words) >= _MIN_SAMPLE and 1 < (used := int(words.max()).bit_length()) < size:
                return [
                    f"Read as {size}-bit words, the first {len(words):,} use only {used} bits; if that is all "
                    f"that the source claims, give --input-format raw{size}{suffix}:bits={used}."
                ]
    return []


def raw_type(chosen: InputFormat) -> np.dtype[Any]:
    """The dtype of raw data: bytes, unless the format names another type or `bits` needs a wider one."""
    size = next(size for size in (1, 2, 4, 8) if (chosen.bits or 8) <= 8 * size)
    return np.dtype((chosen.endian or "<") + (chosen.dtype or f"u{size}"))


def read_raw(container: Container, chosen: InputFormat) -> Contents:
    chosen.check_options("raw")
    dtype, skip = raw_type(chosen), chosen.skip or 0
    remarks = []
    if chosen.name == "auto" and not chosen.span:
        head = container.head[skip:]
        if len(head) >= _MIN_SAMPLE and set(head[:4096]) == {0, 1}:
            raise InputError(
                f"{container.name}: its bytes are all 0 or 1. Give {chosen.flag('raw', bits=1)} "
                f"if each holds one bit, or {chosen.flag('raw')} if each should hold eight"
            )
        dtype = np.dtype(_float_type(head) or dtype)
        remarks = _narrow_words(head) if dtype.kind == "u" else []
    handle = container.unpacked()
    count, spare = divmod(max(handle.size - skip, 0), dtype.itemsize)
    left_out = [f"the first {skip:,} bytes"] if skip else []
    if spare:
        left_out.append(f"the last {spare} bytes, which are not a whole word")
    certain = None if dtype.kind == "f" else (int(np.iinfo(dtype).min), int(np.iinfo(dtype).max))
    store = Store(handle, [Segment(skip, dtype, count)] if count else [])
    return Contents(store, "raw", f"raw {describe_type(dtype)}", certain, left_out=left_out, remarks=remarks)


def _npy_header(container: Container) -> tuple[tuple[int, ...], bool, np.dtype[Any], int]:
    """The array's shape, whether it is in Fortran order, its dtype, and the offset of its data."""
    stream = io.BytesIO(container.head)
    try:
        with warnings.catch_warnings(action="ignore"):
            read = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
            shape, by_columns, dtype = read(stream)
        if min(shape, default=0) < 0:
            raise ValueError(f"its shape is {shape}")
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError) as error:
        raise InputError(f"{container.name} is not a valid .npy file: {str(error).splitlines()[0][:100]}") from None
    if dtype.kind not in "biuf" or dtype.itemsize > 8:
        raise InputError(f"{container.name} holds values of type {dtype}; save an array of plain integers or floats")
    return shape, by_columns, np.dtype("u1") if dtype.kind == "b" else dtype, stream.tell()


def read_npy(container: Container, chosen: InputFormat) -> Contents:
    chosen.check_options("npy")
    shape, by_columns, dtype, offset = _npy_header(container)
    handle, count = container.unpacked(), math.prod(shape)
    if (present := (handle.size - offset) // dtype.itemsize) < count:
        raise InputError(f"{container.name} is cut short: it should hold {count:,} values and has {present:,}")
    spare = handle.size - offset - count * dtype.itemsize
    store = Store(handle, [Segment(offset, dtype, count)] if count else [])
    description = f"a .npy array of {dtype.name}"
    if len(shape) > 1:
        description += f" of shape {' × '.join(map(str, shape))}, row by row"
    row_length = shape[-1] if len(shape) > 1 else 1
    if count and (by_columns or chosen.column):
        array: Any = np.memmap(handle.file, dtype, "r", offset, shape, "F" if by_columns else "C")
        if chosen.column:
            array = array.reshape(-1, 1) if array.ndim < 2 else array
            columns = chosen_columns(chosen.column, [], array.shape[-1])
            array = array[..., columns.start : columns.stop]
            description += f", column {chosen.column}"
            row_length = array.shape[-1]
        parts = np.nditer(array, ["external_loop", "buffered"], order="C", buffersize=BLOCK)
        store = Store.spool(parts, container.name)  # type: ignore[arg-type]
    left_out = [f"{spare:,} bytes after the array"] if spare else []
    suggested = None
    if dtype.kind == "u" and count:
        # If only the type's top bit is unused, that bit may be stuck. Suggest the type's full range: the values will
        # not fit it, so the user is asked to state the range.
        top = int(np.iinfo(dtype).max)
        suggested = (0, top) if customary_span(0, int(store.head(BLOCK).max())) == (0, top >> 1) else None
    return Contents(store, "npy", description, suggested=suggested, left_out=left_out, row_length=row_length)
