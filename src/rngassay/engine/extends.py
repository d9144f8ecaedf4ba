"""`extends:` and `include:` in a battery: merge its settings and rows with those of the batteries that it names."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from rngassay.core.errors import unknown
from rngassay.core.parameters import Location
from rngassay.core.plugins import name_of, plugin_file
from rngassay.core.yamlfile import Document
from rngassay.empirical.registry import find_test


class _Changes(BaseModel):
    """The keys that merging needs. The merged battery is validated in full afterwards."""

    rows: list[dict[str, Any]] = []
    without: list[str] = []
    constants: dict[str, Any] = {}


def _default_id(row: dict[str, Any], folder: Path) -> str:
    test = str(row.get("test"))
    return name_of(find_test(str(folder / test))) if plugin_file(test) else test


def _merged_row(inherited: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """Merge a row with the inherited row that it overrides.

    Its own keys and parameters win, and if it names a different test it inherits nothing.
    """
    if own.get("test", inherited["test"]) != inherited["test"]:
        return own
    if isinstance(own.get("params"), dict):
        own = own | {"params": (inherited.get("params") or {}) | own["params"]}
    return inherited | own


def _places_under(document: Document, old: Location, new: Location) -> dict[Location, str]:
    return {(*new, *key[len(old) :]): place for key, place in document.places.items() if key[: len(old)] == old}


def extend(parent: Document, parent_ids: list[str], child: Document, folder: Path) -> Document:
    """Merge a child battery into its parent. Each entry keeps its original file and line, for error messages."""
    changes = child.validate(_Changes)
    rows = dict(zip(parent_ids, parent.data["rows"], strict=True))
    origins = {row_id: [(parent, index)] for index, row_id in enumerate(parent_ids)}
    for index, row_id in enumerate(changes.without):
        if rows.pop(row_id, None) is None:
            raise child.error(("without", index), f"without: {unknown('row', row_id, rows)}")
    for index, row in enumerate(changes.rows):
        target = str(row.get("replaces") or row.get("id") or _default_id(row, folder))
        if target not in rows and ("replaces" in row or "test" not in row):
            raise child.error(("rows", index), f"{unknown('row', target, rows)} (a new row needs a `test`)")
        if target in rows and origins[target][-1][0] is child:
            raise child.error(("rows", index), f"the id {target!r} is used twice; give each row its own `id`")
        own = {key: value for key, value in row.items() if key != "replaces"}
        origins[target] = [*origins[target], (child, index)] if target in rows else [(child, index)]
        rows[target] = _merged_row(rows[target], own) if target in rows else own

    data = {key: value for key, value in parent.data.items() if key != "name"}
    data |= {key: value for key, value in child.data.items() if key not in ("extends", "without")}
    if changes.constants:
        data["constants"] = parent.data.get("constants", {}) | changes.constants
    places = {key: place for key, place in (parent.places | child.places).items() if key[:1] != ("rows",)}
    for position, row_id in enumerate(rows):
        for document, index in origins[row_id]:
            places |= _places_under(document, ("rows", index), ("rows", position))
    return Document(child.name, data | {"rows": list(rows.values())}, places)


def include(document: Document, load: Callable[[Location, Any], tuple[Document, list[str]]]) -> Document:
    """Replace each entry `include: BATTERY` among the rows by the rows of that battery, which `load` gives.

    The entry's other keys are set in each of those rows, except that a `when` is added to the row's own condition.
    """
    entries = document.data.get("rows")
    if not isinstance(entries, list) or not any(isinstance(row, dict) and "include" in row for row in entries):
        return document
    rows: list[Any] = []
    places = {key: place for key, place in document.places.items() if key[:1] != ("rows",)}
    for index, entry in enumerate(entries):
        if not (isinstance(entry, dict) and "include" in entry):
            places |= _places_under(document, ("rows", index), ("rows", len(rows)))
            rows.append(entry)
            continue
        other, ids = load(("rows", index, "include"), entry["include"])
        chosen = entry.get("only", ids)
        for row_id in map(str, chosen if isinstance(chosen, list) else [chosen]):
            if row_id not in ids:
                raise document.error(("rows", index, "only"), f"only: {unknown('row', row_id, ids)}")
            row = other.data["rows"][ids.index(row_id)]
            own = {key: value for key, value in entry.items() if key not in ("include", "only")}
            if "when" in own and "when" in row:
                own["when"] = f"({own['when']}) and ({row['when']})"
            places |= _places_under(other, ("rows", ids.index(row_id)), ("rows", len(rows)))
            places |= _places_under(document, ("rows", index), ("rows", len(rows)))
            rows.append(_merged_row(row, own))
    return Document(document.name, document.data | {"rows": rows}, places)
