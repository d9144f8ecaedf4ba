"""The row store: a folder that keeps each finished row, so that a run which was cut short carries on."""

import json
from pathlib import Path
from typing import Literal

from rngassay.core.errors import InputError
from rngassay.core.files import make_folder, write_file
from rngassay.engine.preparing import choose_seed
from rngassay.records.base import Record
from rngassay.records.result import Doubling, RowResult


class Store(Record):
    """`store.json`. Its format is that of the whole folder."""

    format: Literal[1] = 1
    #: The seed of runs that were given none.
    seed: int


class Piece(Record):
    """A part of a run that is finished for good: a row, rows that shared their words, or a look at the source."""

    rows: list[RowResult] = []
    #: Where rows take turns at one stream, its words used so far.
    position: int = 0
    doublings: list[Doubling] = []
    sample: list[int] = []
    notes: list[str] = []
    started: str = ""


class RowStore:
    """`rows/KEY.json` for each piece. A file appears whole or not at all, so several runs may share a folder."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)
        self._rows = self.folder / "rows"
        make_folder(self.folder)
        label = self.folder / "store.json"
        if not label.exists() or not label.stat().st_size:
            Store(seed=choose_seed(None)).save(label)
        self._label = Store.load(label)
        make_folder(self._rows)

    def seed(self, seed: int | str | None = None) -> int:
        """The seed as given, or else the one that was drawn when the folder was made."""
        return self._label.seed if seed is None else choose_seed(seed)

    def _path(self, key: str) -> Path:
        return self._rows / f"{key[:32]}.json"

    def get(self, key: str) -> Piece | None:
        """None also for a file that a power cut has damaged: its rows are run again."""
        try:
            return Piece.model_validate(json.loads(self._path(key).read_bytes()))
        except (OSError, ValueError):
            return None

    def put(self, key: str, piece: Piece) -> None:
        try:
            write_file(self._path(key), piece.to_json())
        except InputError as error:
            raise InputError(f"{error}; the rows stored so far are kept, and the same command carries on") from None
