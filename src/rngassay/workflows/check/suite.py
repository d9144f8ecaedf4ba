"""A suite: a list of a library's generators and samplers, and what each is checked against."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from rngassay.core.errors import InputError
from rngassay.core.parameters import Count, Integer, Parameters, Real
from rngassay.core.yamlfile import Document, read_yaml
from rngassay.engine.battery import Views
from rngassay.records.base import FORMAT, Format
from rngassay.records.baseline import MAX_PINNED, PINNED
from rngassay.workflows.check.alarms import FALSE_ALARM, MAX_FALSE_ALARM

#: In `accept`, this stands for every row.
ANY_ROW = "*"


def _reasons(written: Any) -> Any:
    reasons = {ANY_ROW: written} if isinstance(written, str) else written or {}
    if not isinstance(reasons, Mapping) or not all(isinstance(why, str) and why.strip() for why in reasons.values()):
        raise InputError("give the reason, or a reason for each row, as in {precision: only 23 bits by design}")
    if any(why.lower() in ("true", "false", "yes", "no") for why in reasons.values()):
        raise InputError("give the reason in words, or leave the key out")
    return reasons


class Entry(Parameters):
    source: str
    """The source to check, written as on the command line. A path is relative to the suite's folder."""
    id: str | None = None
    """The check's name in the baseline and in reports. By default it is the source's name."""
    dist: str | None = None
    battery: str | None = None
    length: str | None = None
    view: Views = ()
    input_format: str | None = None
    frozen: bool | None = None
    accept: Annotated[dict[str, str], BeforeValidator(_reasons)] = {}
    """The known failures to accept: one reason that covers any failure, or a reason for each row that may fail."""

    @property
    def name(self) -> str:
        return unicodedata.normalize("NFC", self.id or self.source)


def _entry(written: Any) -> Any:
    if isinstance(written, Mapping) and any(key.endswith((")", "]")) for key in written):
        raise InputError('inside {...}, put quotes around a value that has a comma: dist: "norm(3, 2)"')
    return {"source": written} if isinstance(written, str) else written


class Settings(Parameters):
    format: Format = FORMAT
    name: str | None = None
    seed: Annotated[Integer, Field(ge=0, lt=2**64)] = 0
    false_alarm: Annotated[Real, Field(ge=1e-100, le=MAX_FALSE_ALARM)] = FALSE_ALARM
    """The largest allowed probability that a sound library fails the whole suite."""
    length: str | None = None
    """The amount of data for the checks that give no `length` of their own."""
    frozen: bool = False
    """Whether a check fails when its stream differs from the baseline, even if the stream passes the tests."""
    pinned: Annotated[Count, Field(le=MAX_PINNED)] = PINNED
    """How many values of each stream the baseline covers."""
    baseline: str | None = None
    checks: Annotated[list[Annotated[Entry, BeforeValidator(_entry)]], Field(min_length=1)]


@dataclass(frozen=True)
class Suite:
    path: Path
    settings: Settings
    document: Document

    @property
    def baseline(self) -> Path:
        return self.path.parent / (self.settings.baseline or f"{self.path.stem}.baseline.yaml")


def load_suite(path: str | Path) -> Suite:
    document = read_yaml(path)
    if isinstance(document.data, dict) and "recorded" in document.data:
        raise InputError(f"{path} is a baseline; name the suite that it was recorded from")
    settings = document.validate(Settings)
    names: set[str] = set()
    for index, entry in enumerate(settings.checks):
        if entry.name in names:
            raise document.error(("checks", index), f"{entry.name!r} is checked twice; give each check its own `id`")
        names.add(entry.name)
    return Suite(Path(path), settings, document)
