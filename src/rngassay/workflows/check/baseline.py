"""Recording the start of a stream, and reading and writing baseline files."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from numpy.typing import NDArray

from rngassay.core.environment import versions
from rngassay.core.errors import InputError
from rngassay.core.files import write_file
from rngassay.core.yamlfile import read_yaml
from rngassay.records.base import FORMAT
from rngassay.records.baseline import VERBATIM, Baseline, Recorded, Stream, spans
from rngassay.sources.adapters.sampler import head
from rngassay.sources.base import Source

_HEADING = "# Recorded by rngassay. Commit it. `digests` covers values 8-15, 16-31, 32-63 and so on, up to `count`.\n"


def _digest(values: NDArray[Any]) -> str:
    """A short hash that is the same for equal values on any machine, whatever the width of their type."""
    if values.dtype.kind == "f":
        return hashlib.sha256(np.where(np.isnan(values), np.nan, values).astype("<f8").tobytes()).hexdigest()[:8]
    return hashlib.sha256(values.astype("<u8").tobytes()).hexdigest()[:8]


def read_baseline(path: Path) -> Baseline | None:
    if not path.exists():
        return None
    try:
        return read_yaml(path).validate(Baseline)
    except InputError as error:
        raise InputError(f"{error}; restore this baseline, or delete it and record it again") from None


def write_baseline(path: Path, recorded: Mapping[str, Recorded], before: Baseline | None) -> None:
    """Write a baseline, unless only the library versions in it would change."""
    if before and list(before.recorded.items()) == list(recorded.items()):
        return
    entries = {name: entry.model_dump(mode="json", exclude_defaults=True) for name, entry in recorded.items()}
    data = {"format": FORMAT, "versions": versions(), "recorded": entries}
    write_file(path, _HEADING + yaml.safe_dump(data, sort_keys=False, allow_unicode=True, width=1 << 20))


def record_stream(source: Source, seed: int, count: int) -> Stream | None:
    """The record of the first `count` values for this seed, or None if the source cannot repeat its stream."""
    if not (source.repeatable and source.rereadable):
        return None
    # For a generator plugin, record the integer words, even if its `fill` writes floats.
    if not len(values := head(source, count, seed, as_words=source.gives_words)):
        return None
    return Stream(
        seed=seed,
        count=len(values),
        first=" ".join(repr(int(value) if isinstance(value, bool) else value) for value in values[:VERBATIM].tolist()),
        digests=" ".join(_digest(values[start:end]) for start, end in spans(len(values))),
    )
