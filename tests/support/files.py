"""For the tests of file readers."""

import io

import numpy as np
import pytest

from rngassay.core.errors import InputError
from rngassay.sources.files import open_file


def draws(count, low, high, seed=1):
    """Uniform integers from `low` to `high`, both included."""
    dtype = np.int64 if low < 0 else np.uint64
    return np.random.default_rng(seed).integers(low, high, count, dtype, endpoint=True).tolist()


def rows(fields, width=1, between=" "):
    fields = list(map(str, fields))
    return "".join(between.join(fields[start : start + width]) + "\n" for start in range(0, len(fields), width))


def npy_bytes(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def words_of(source, size=1 << 16):
    return [word for block in source.blocks(0, size) for word in block.tolist()]


def read(path, input_format=None):
    """The size of a file's range, and its words."""
    source = open_file(path, input_format)
    words = words_of(source)
    assert source.words == len(words)
    return source.range.size, words


def values_of(path, input_format=None):
    return np.concatenate(list(open_file(path, input_format, as_values=True).values(0)))


def note(path, input_format=None):
    return " ".join(open_file(path, input_format).notes())


def refusal(path, input_format=None):
    with pytest.raises(InputError) as caught:
        open_file(path, input_format)
    assert str(caught.value).count("\n") <= 1
    return str(caught.value)
