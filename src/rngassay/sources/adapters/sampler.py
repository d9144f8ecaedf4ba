"""Sources whose values come from external code or from an array: words, floats or variates."""

import functools
import hashlib
import math
import os
from abc import abstractmethod
from collections.abc import Iterable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rngassay.core.errors import InputError, SourceError, unknown
from rngassay.core.jit import Words
from rngassay.core.notation import parse_integer
from rngassay.sources.base import BLOCK, Blocks, Range, Source, Values
from rngassay.sources.cursor import first_values

RANGE_OPTIONS = ("bits", "modulus", "precision")
#: External code gets the seed modulo this prime. The result fits a C `int`, and depends on every bit of the seed.
SEED_MODULUS = 2**31 - 19


def check_options(name: str, options: Mapping[str, Any], *own: str) -> None:
    for key in options:
        if key not in (known := (*RANGE_OPTIONS, *own)):
            raise InputError(f"{name}: {unknown('option', key, known)}")


def _declared_range(name: str, options: Mapping[str, Any]) -> Range | None:
    given = {key: parse_integer(options[key]) for key in RANGE_OPTIONS if options.get(key) is not None}
    if not given:
        return None
    (key, number), *others = given.items()
    if others or not (2 <= number <= 2**64 if key == "modulus" else 1 <= number <= 64):
        raise InputError(f"{name}: give one of bits (1 to 64), precision (1 to 64) and modulus (2 to 2^64)")
    return Range(number) if key == "modulus" else Range.of_bits(number)


class Sampler(Source):
    """A source of external values. Its range is declared or follows from their type; with `--dist` none is needed."""

    #: The type of the values, if that is known without drawing any.
    dtype: np.dtype[Any] | None = None

    def __init__(self, name: str, options: Mapping[str, Any]) -> None:
        self.name = name
        self._declared = _declared_range(name, options)
        self.precision = self._declared.width if self._declared and options.get("precision") else None
        self.denominator = 2 ** (self.precision or 0)

    @abstractmethod
    def values(self, seed: int, size: int = BLOCK) -> Values: ...

    @functools.cached_property
    def range(self) -> Range:  # type: ignore[override]
        if self._declared:
            return self._declared
        if self.printed:
            raise InputError(f"{self.name}: say what it prints, with --dist or one of {', '.join(RANGE_OPTIONS)}")
        first = head(self, 256) if self.dtype is None else np.zeros(0, self.dtype)
        if first.dtype.kind == "u":
            return Range.of_bits(8 * first.itemsize)
        if first.dtype.kind == "b":
            return Range(2)
        if first.dtype.kind == "i":
            raise InputError(f"{self.name} gives integers: declare their range (:bits=32, :modulus=N) or give --dist")
        if not ((first >= 0) & (first < 1)).all():
            raise InputError(f"{self.name} gives values outside [0, 1): name their distribution, as in --dist norm")
        self.denominator = 2 ** (np.finfo(first.dtype).nmant + 1)
        return Range(self.denominator)

    def _words(self, values: NDArray[Any]) -> Words:
        floats = values.dtype.kind == "f"
        limit = 1 if floats else self.range.size
        for extreme in (values.min().item(), values.max().item()):
            if not 0 <= extreme < limit:
                claim = "floats in [0, 1)" if floats else self.range
                raise SourceError(f"{self.name} gave {extreme} but declares {claim}; fix its range, or give --dist")
        scaled = values.astype(np.float64, copy=False) * float(self.range.size) if floats else values
        return np.ascontiguousarray(scaled, np.uint64)

    def blocks(self, seed: int, size: int = BLOCK) -> Blocks:
        with closing(self.values(seed, size)) as blocks:
            yield from map(self._words, blocks)

    def notes(self) -> list[str]:
        return [] if self.repeatable else [f"{self.name} takes no seed, so a second run may see other numbers."]


def digest_of_files(paths: Iterable[str | None]) -> dict[str, Any]:
    """One `sha256` over the paths that are readable files, so that a result identifies the code that was tested."""
    files = [Path(path) for path in paths if path and os.path.isfile(path) and os.access(path, os.R_OK)]
    digest = hashlib.sha256()
    for file in files:
        with file.open("rb") as stream:
            digest.update(hashlib.file_digest(stream, "sha256").digest())
    return {"sha256": digest.hexdigest()} if files else {}


def head(source: Source, count: int, seed: int = 0, *, as_words: bool = False) -> NDArray[Any]:
    """The first `count` values (or words) of a source, or as many as it has."""
    open_stream = source.blocks if as_words else source.values
    with closing(open_stream(seed, min(count, BLOCK))) as blocks:
        return first_values(blocks, count)


def as_numbers(given: Any, name: str) -> NDArray[Any]:
    """Convert bytes, a list, or any library's array to a flat numpy array of integers or floats."""
    if isinstance(given, bytes | bytearray):
        return np.frombuffer(given, np.uint8)
    if isinstance(given, list | tuple) and given and all(type(value) is int for value in given[:64]):
        # numpy converts a list with integers on both sides of 2^63 to floats, which would lose their low bits.
        array = np.array(given)
        if array.dtype.kind == "f" and all(type(value) is int and value >= 0 for value in given):
            return np.array(given, np.uint64)
    else:
        array = np.asarray(given.detach().cpu() if hasattr(given, "detach") else given)
    if array.dtype.kind not in "biuf":
        shown = repr(array.flat[0] if array.size else given)[:40]
        raise SourceError(f"{name} gave {shown}, where floats or integers of up to 64 bits were expected")
    return array.astype(np.float64 if array.itemsize > 8 else array.dtype.newbyteorder("="), copy=False).reshape(-1)


def rows_of(array: Any) -> dict[int, str]:
    """The `layouts` of an array, or of a list of lists: its last axis, and all the axes after its first."""
    shape = array.shape if hasattr(array, "shape") else (len(array), *np.shape(array[0])) if len(array) else ()
    return {math.prod(shape[1:]): "block", int(shape[-1]): "row"} if len(shape) > 1 else {}


class ArraySource(Sampler):
    """Values that are already in memory. As with a file, each row reads them once from the start."""

    fresh_streams = False

    def __init__(self, array: Any, name: str = "ARRAY", options: Mapping[str, Any] | None = None) -> None:
        super().__init__(name, options or {})
        try:
            self._array = as_numbers(array, name).view()
        except (SourceError, ValueError, TypeError) as error:
            raise InputError(f"cannot take numbers from this {type(array).__name__}: {error}") from None
        self._array.flags.writeable = False
        self._layouts = rows_of(array)
        self.words = len(self._array)
        if not self.words:
            raise InputError(f"{name} holds no values")

    def values(self, seed: int, size: int = BLOCK) -> Values:
        for start in range(0, len(self._array), size):
            yield self._array[start : start + size]

    def layouts(self, size: int) -> dict[int, str]:
        return self._layouts
