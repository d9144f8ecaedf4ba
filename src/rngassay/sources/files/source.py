"""A file's values as a source."""

import functools
import os
from collections.abc import Generator
from typing import Any

import numpy as np

from rngassay.core.errors import SourceError
from rngassay.core.jit import Words
from rngassay.core.notation import format_integer
from rngassay.sources.base import BLOCK, Blocks, Range, Source
from rngassay.sources.files.containers import Container
from rngassay.sources.files.formats import InputFormat, Span
from rngassay.sources.files.precision import Grid, settle_grid
from rngassay.sources.files.ranges import settle_span
from rngassay.sources.files.store import Contents, Values

_FEWEST_FOR_KENDALL = 500


@functools.lru_cache(maxsize=2)
def _reopen(path: str, typed: str | None, as_values: bool, name: str, identity: tuple[Any, ...]) -> "ValuesFile":
    """Unpickle a file source by opening it again. The cache lets a worker parse the file once for all its rows."""
    from rngassay.sources.files import open_file

    source = open_file(path, typed, as_values)
    if not isinstance(source, ValuesFile) or source.identity != identity:
        raise SourceError(f"{name} has changed since the run began")
    source.name = name
    return source


class ValuesFile(Source):
    """A file's values as they were written, to be tested against a distribution. It gives values but no words."""

    fresh_streams = False
    range = Range.of_bits(64)
    _as_values = True

    def __init__(self, container: Container, contents: Contents, input_format: str | None) -> None:
        self.name, self.words = container.name, contents.store.count
        self._contents, self._compression = contents, container.compression
        self._input_format, self._path = input_format, os.path.abspath(container.name)
        self._facts: dict[str, Any] = {"format": contents.description, "bytes": container.handle.size}
        if digest := container.sha256():
            self._facts["sha256"] = digest
        elif os.path.isfile(self._path):
            self._facts["modified"] = os.stat(self._path).st_mtime
        self._what = "floats from " if contents.store.holds_floats else "integers from "
        self._remarks = list(contents.remarks)

    @property
    def identity(self) -> tuple[Any, ...]:
        return self._facts["bytes"], self._facts.get("sha256")

    def __reduce__(self) -> tuple[Any, ...]:
        return _reopen, (self._path, self._input_format, self._as_values, self.name, self.identity)

    def values(self, seed: int, size: int = BLOCK) -> Generator[Values, None, None]:
        for array in self._contents.store.arrays(size):
            kind = array.dtype.kind
            is_huge = kind == "u" and array.itemsize == 8 and array.max() >= 2**63
            values = array.astype(np.float64 if kind == "f" else np.uint64 if is_huge else np.int64)
            values.flags.writeable = False
            yield values

    def blocks(self, seed: int, size: int = BLOCK) -> Blocks:
        raise SourceError(f"{self.name} was opened for its values, which are not uniform words")

    def layouts(self, size: int) -> dict[int, str]:
        return {self._contents.row_length: "row"}

    def default_battery(self) -> str:
        return "file"

    def notes(self) -> list[str]:
        contents = self._contents
        packed = f", compressed with {self._compression}" if self._compression else ""
        left_out = f" Left out: {'; '.join(contents.left_out)}." if contents.left_out else ""
        return [f"Read {contents.store.count:,} {self._what}{contents.description}{packed}.{left_out}", *self._remarks]

    def facts(self) -> dict[str, Any]:
        return dict(self._facts)


def _named_span(span: Span, origin: str) -> str:
    if span == (0, 255) and not origin:
        return "bytes"
    integers = f"integers from {span[0]} to {format_integer(span[1])}"
    return {(0, 1): "bits", (0, 9): "decimal digits"}.get(span, f"{integers} (range {origin})" if origin else integers)


class FileSource(ValuesFile):
    """A file of values that should be uniform, mapped to words that start at 0."""

    _as_values = False

    def __init__(self, container: Container, contents: Contents, input_format: str | None, chosen: InputFormat) -> None:
        super().__init__(container, contents, input_format)
        self._grid: Grid | None = None
        if self._holds_fractions(chosen):
            self._grid, remarks = settle_grid(contents, chosen, self.name)
            self.range = Range(self._grid.size)
            self.denominator = self._grid.size
            self._what = "floats in [0, 1) from "
            self._remarks += [f"They are read {self._grid.description}.", *remarks]
        else:
            span, origin = settle_span(contents, chosen, self.name)
            self.lowest = span[0]
            self.range = Range(span[1] - span[0] + 1)
            self._what = "" if contents.format == "raw" and not origin else f"{_named_span(span, origin)} from "

    def _holds_fractions(self, chosen: InputFormat) -> bool:
        """Whether the values are true floats, and not integers saved as floats, such as 3.0 or 3.000000e+00."""
        store = self._contents.store
        if not store.holds_floats or chosen.name == "floats" or chosen.decimals:
            return store.holds_floats
        with np.errstate(invalid="ignore"):
            fraction = store.find(lambda values: (values != np.rint(values)) | (np.abs(values) > np.float64(2**53)))
        return fraction is not None

    def _words(self, values: Values, out: Words) -> Words:
        if self._grid:
            return self._grid.words(values)
        np.copyto(out.view(np.int64), values, casting="unsafe")
        if self.lowest:
            out -= np.uint64(self.lowest % 2**64)
        return out

    def blocks(self, seed: int, size: int = BLOCK) -> Blocks:
        out = np.empty(min(size, self._contents.store.count), np.uint64)
        for values in self._contents.store.arrays(size):
            yield self._words(values, out[: len(values)])

    def values(self, seed: int, size: int = BLOCK) -> Generator[Values, None, None]:
        return self.blocks(seed, size)

    def default_battery(self) -> str:
        are_digits = self.range.size == 10 and not self._grid and not self.lowest
        return "kendall" if are_digits and self._contents.store.count >= _FEWEST_FOR_KENDALL else "file"
