"""The files of a row store, the folder from which an interrupted run resumes."""

from typing import Literal

from rngassay.records.base import Record
from rngassay.records.result import Doubling, RowResult


class Store(Record):
    """The contents of `store.json`. Its format number applies to every file in the folder."""

    format: Literal[1] = 1
    #: The seed used by runs in this store that were not given one.
    seed: int


class Piece(Record):
    """A finished part of a run.

    It holds one row, all the rows that shared their words, or the source's known-answer check and sample for plots.
    """

    rows: list[RowResult] = []
    #: For rows that take consecutive stretches of one stream, the number of its words used so far.
    position: int = 0
    doublings: list[Doubling] = []
    sample: list[int] = []
    notes: list[str] = []
    started: str = ""
