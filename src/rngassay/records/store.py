"""The files of a row store, the folder from which an interrupted run resumes."""

from typing import Literal

from rngassay.records.base import Record
from rngassay.records.result import Doubling, RowResult


class Store(Record):
    """`store.json`. Its format number stands for the whole folder."""

    format: Literal[1] = 1
    #: The seed of runs that were given none.
    seed: int


class Piece(Record):
    """A finished part of a run: one row, all the rows of a shared pass, or the survey of the source."""

    rows: list[RowResult] = []
    #: For rows that take consecutive stretches of one stream, the number of its words used so far.
    position: int = 0
    doublings: list[Doubling] = []
    sample: list[int] = []
    notes: list[str] = []
    started: str = ""
