"""Batteries: which tests, with which parameters. They are checked when loaded, before anything runs."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from rngassay.core.errors import InputError, unknown
from rngassay.core.notation import Length
from rngassay.core.parameters import Parameters, Real
from rngassay.core.plugins import name_of, plugin_file
from rngassay.core.yamlfile import Document, read_yaml
from rngassay.empirical.registry import find_test, names_of_tests
from rngassay.records.base import FORMAT, Format
from rngassay.sources.plugged import parse_assignments, split_reference
from rngassay.sources.views import find_view, split_views
from rngassay.stats.verdicts import Thresholds


def _known_views(written: Any) -> tuple[str, ...]:
    if isinstance(written, Mapping) or not all(isinstance(view, str) for view in written or ()):
        raise InputError("expected a view such as low32 or bits:8-15, with no space after the colon")
    views = split_views(written)
    for view in views:
        find_view(view)
    return views


Views = Annotated[tuple[str, ...], BeforeValidator(_known_views)]
WrittenLength = Annotated[Length, BeforeValidator(Length.parse)]
#: A number, or an expression in `words`, `bits`, `width` and `radix` that is worked out for each source.
Expression = str | int


class Row(Parameters):
    test: str
    id: str | None = None
    """The test's name by default. It seeds the row."""
    params: dict[str, Any] | None = None
    repeat: Expression = 1
    """Consecutive blocks for a second level; `auto` takes as many as the data holds."""
    percentiles: tuple[Annotated[Real, Field(ge=0, le=100)], ...] | None = None
    """Edges of the classes of the second level's chi-square."""
    view: Views = ()
    drop: Expression = 0
    """Leading bits of each word to leave out."""
    length: WrittenLength | None = None
    """The most data that the row reads."""
    take: Expression | None = None
    """The same in words, as an expression; in an open-ended battery, the words that it reads of each doubling."""
    report: tuple[str, ...] | None = None
    """The statistics that count towards the verdict."""
    when: Expression = 1
    """The row is left out unless this holds."""
    if_short: Literal["skip", "omit"] | None = None
    """With too little data: `skip` makes the run incomplete, and `omit` leaves the row out."""


class Settings(Parameters):
    format: Format = FORMAT
    name: str | None = None
    description: str = ""
    note: str | None = None
    """Shown with every result."""
    view: Views = ()
    pad: Literal["noise", "zeros"] = "noise"
    """What stands below a source's own bits."""
    length: WrittenLength | None = None
    """The size of rows that are sized to the data, when neither a file nor `--length` gives one."""
    mode: Literal["separate", "shared", "open-ended"] = "separate"
    """`shared`: every row sees the same words. `open-ended`: so too, judged at each doubling until a failure."""
    if_short: Literal["skip", "omit"] = "skip"
    thresholds: Thresholds = Field(default_factory=Thresholds)
    rows: Annotated[list[Row], Field(min_length=1)]


@dataclass(frozen=True)
class Battery:
    name: str
    #: How the command line names it.
    reference: str
    settings: Settings
    document: Document
    #: Each row by its id, with any plugin's path made usable from the working folder.
    rows: dict[str, Row]

    @property
    def sha256(self) -> str:
        return hashlib.sha256(json.dumps(self.document.data, sort_keys=True, default=str).encode()).hexdigest()


def _checked(document: Document, reference: str, folder: Path) -> Battery:
    settings = document.validate(Settings)
    rows: dict[str, Row] = {}
    for index, row in enumerate(settings.rows):
        if plugin_file(row.test):
            row = row.model_copy(update={"test": str(folder / row.test)})
        try:
            test = find_test(row.test)
        except InputError as error:
            raise document.error(("rows", index, "test"), str(error)) from None
        for key in row.params or {}:
            if key not in test.model_fields:
                message = unknown("parameter", key, test.model_fields)
                if key in Row.model_fields:
                    message = f"{key!r} is a key of the row, not one of its params"
                raise document.error(("rows", index, "params", key), f"{name_of(test)}: {message}")
        row_id = row.id or name_of(test)
        if row_id in rows or re.search(r",|^\s|\s$", row_id):
            problem = "is used twice; give each row its own `id`" if row_id in rows else "has a comma or an outer space"
            raise document.error(("rows", index, "id"), f"the id {row_id!r} {problem}")
        rows[row_id] = row
    return Battery(settings.name or Path(reference).stem, reference, settings, document, rows)


def battery_names() -> list[str]:
    files = resources.files("rngassay.batteries").iterdir()
    return sorted(file.name.removesuffix(".yaml") for file in files if file.name.endswith(".yaml"))


def _of_one_test(text: str) -> Battery:
    name, assignments = split_reference(text)
    if not plugin_file(name) and name not in (tests := names_of_tests()):
        raise InputError(unknown("battery", name, [*battery_names(), *tests]))
    params = parse_assignments(assignments)
    own = find_test(name).model_fields
    row = {key: params.pop(key) for key in ("repeat", "drop") if key in params and key not in own}
    return _checked(Document(text, {"name": name, "rows": [{"test": name, "params": params, **row}]}, {}), text, Path())


def _shipped(name: str, given: Mapping[str, str], reference: str) -> Battery:
    """A shipped battery, with each parameter that is given set in every row whose test has it."""
    with resources.as_file(resources.files("rngassay.batteries") / f"{name}.yaml") as path:
        shipped = read_yaml(path)
    if given:
        known: set[str] = set()
        for row in shipped.data["rows"]:
            fields = find_test(row["test"]).model_fields
            known.update(fields)
            row["params"] = (row.get("params") or {}) | {key: given[key] for key in given if key in fields}
        for key in given.keys() - known:
            raise InputError(f"{name}: {unknown('parameter', key, sorted(known))}")
    document = Document(reference, shipped.data, {}) if given else Document(f"{name}.yaml", shipped.data, shipped.lines)
    return _checked(document, reference, Path())


def load_battery(battery: "str | Path | Mapping[str, Any] | Battery") -> Battery:
    """A shipped battery, a YAML file, the same as a dictionary, or one test written as `gap:n=1e5,repeat=20`.

    A shipped battery takes parameters too, for all of its rows that have them: `nist:length=1e5,n=20`.
    """
    if isinstance(battery, Battery):
        return battery
    if isinstance(battery, Mapping):
        return _checked(Document("battery", dict(battery), {}), "BATTERY.yaml", Path())
    text = str(battery)
    name, _, assignments = text.partition(":")
    if name in battery_names():
        return _shipped(name, parse_assignments(assignments), text)
    if text.lower().endswith((".yaml", ".yml")) or (Path(text).is_file() and not plugin_file(text)):
        return _checked(read_yaml(text), text, Path(text).parent)
    return _of_one_test(text)
