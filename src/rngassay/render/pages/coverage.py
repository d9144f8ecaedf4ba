"""How much data a run read, and how much of it each row saw. Every output takes its words for that from here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rngassay.core.notation import format_bytes
from rngassay.core.text import counted
from rngassay.records.certificate import Certificate
from rngassay.records.result import Doubling, Result, RowResult, SourceResult


@dataclass(frozen=True)
class _Unit:
    """Amounts of a source's data are given in values for a file or a sampler, and otherwise in bytes."""

    #: The bytes of one value, or None to give bytes.
    value_bytes: int | None = None

    @classmethod
    def of(cls, *sources: SourceResult) -> "_Unit":
        sizes = {s.word_bytes if s.kind == "file" or s.facts.get("dist") else None for s in sources}
        return cls(sizes.pop() if len(sizes) == 1 else None)

    def amount(self, size: int) -> str:
        return counted(size // self.value_bytes, "value") if self.value_bytes else format_bytes(size)

    def span(self, sizes: Sequence[int], short_of: int = 0) -> str:
        """The least and the most of some numbers of bytes, as in `1.6 KiB to 512 MiB` or `200 to 387 values`.

        If they are all less than `short_of`, one that would be rounded to that amount is `nearly all`.
        """
        least, most = (
            "nearly all" if self.amount(size) == self.amount(short_of) and short_of else self.amount(size)
            for size in (min(sizes), max(sizes))
        )
        if least == most:
            return most
        return f"{least.split()[0] if self.value_bytes else least} to {most}"

    def was_read(self, size: int) -> str:
        return f"{self.amount(size)} {'were' if self.value_bytes else 'was'} read"


def _sizes(rows: Sequence[RowResult]) -> list[int]:
    """The bytes of each row that has a result from data."""
    return [row.bytes for row in rows if row.bytes]


def _file_bytes(source: SourceResult) -> int | None:
    return source.words * source.word_bytes if source.kind == "file" and source.words else None


def _total(source: SourceResult, read: int) -> str:
    whole = _file_bytes(source)
    if whole is None:
        return _Unit.of(source).was_read(read)
    if read >= whole:
        return f"All {source.words:,} values were read"
    return f"Only {read // source.word_bytes:,} of the {source.words:,} values were read"


def _common_rows(unit: _Unit, sizes: Sequence[int], read: int) -> str:
    """What rows with these sizes saw of the `read` bytes that they had in common."""
    all_of_it = "all of them" if unit.value_bytes else "all of it"
    parts = [size for size in sizes if size < read]
    if not parts:
        return f"{'one row' if len(sizes) == 1 else f'each of {len(sizes):,} rows'} saw {all_of_it}"
    span = unit.span(parts, read)
    if len(parts) == len(sizes):
        return f"no row saw {all_of_it}, but only {span}"
    others = "the other" if len(parts) == 1 else "the others"
    return f"{len(sizes) - len(parts):,} of {len(sizes):,} rows saw {all_of_it}, and {others} saw {span}"


def what_was_read(result: Result) -> str:
    """Say how much was read and what the rows saw of it, with no full stop. Rows that read no data are not counted."""
    own = _sizes([row for row in result.results if row.own_stream])
    common = _sizes([row for row in result.results if not row.own_stream])
    if not own and not common:
        return "No row tested any data"
    unit, read = _Unit.of(result.source), min(result.bytes_read, _file_bytes(result.source) or result.bytes_read)
    total = _total(result.source, read)
    if not own or [*own, *common] == [read]:
        return f"{total}: {_common_rows(unit, common or own, read)}"
    each = "one row" if len(own) == 1 else f"each of {len(own):,} rows"
    separate = f"{total}: {each} saw only its own part, of {unit.span(own)}"
    if not common:
        return separate
    shared = result.bytes_read - sum(own)
    return f"{separate}. The other rows shared {unit.amount(shared)}: {_common_rows(unit, common, shared)}"


def what_was_certified(certificate: Certificate) -> str:
    """Like `what_was_read`, for all the batteries of a certificate."""
    source, rows = certificate.source, [row for part in certificate.parts for row in part.result.results if row.bytes]
    unit = _Unit.of(source)
    if not rows:
        return "No row tested any data"
    if whole := _file_bytes(source):
        # A battery may read the file through a view that changes the size of a word, so go by the rows' shares.
        sizes = [round(row.share * whole) for row in rows]
        first = " before any retest" if certificate.retests and max(sizes) < whole else ""
        return f"{_total(source, max(sizes))}{first}: {_common_rows(unit, sizes, max(sizes))}"
    retested = certificate.tested.bytes - sum(part.result.summary.bytes for part in certificate.parts)
    read = sum(part.result.bytes_read for part in certificate.parts) + max(retested, 0)
    return f"{unit.was_read(read)} in all, of which a row saw {unit.span(_sizes(rows))}"


def seen_by_a_row(result: Result) -> str:
    """The least and the most that a row of the run saw. It is empty if no row read data."""
    sizes = _sizes(result.results)
    return _Unit.of(result.source).span(sizes) if sizes else ""


def amounts_in_brief(results: Sequence[Result]) -> str:
    """For a caption, as in `1 GiB read, of which a row saw 1.6 KiB to 512 MiB`."""
    if not (sizes := _sizes([row for result in results for row in result.results])):
        return "no data tested"
    unit = _Unit.of(*(result.source for result in results))
    text = f"{unit.span([result.bytes_read for result in results])} read{' a run' if len(results) > 1 else ''}"
    if any(result.bytes_read < (_file_bytes(result.source) or 0) for result in results):
        text += f" of the {results[0].source.words:,}" if len(results) == 1 else ", less than all of the data"
    if any(size < result.bytes_read for result in results for size in _sizes(result.results)):
        text += f", of which a row saw {unit.span(sizes)}"
    return text


def shows_shares(result: Result) -> bool:
    """Whether a table needs each row's share: the rows had the same data before them, and some saw only a part."""
    rows = [row for row in result.results if row.bytes]
    is_one_body = _file_bytes(result.source) or not any(row.own_stream for row in rows)
    return bool(is_one_body) and any(row.share < 1 for row in rows)


def format_share(row: RowResult) -> str:
    """A row's share of the data, rounded down: `all`, `12%`, `0.3%` or `< 0.1%`."""
    if row.share in (0, 1):
        return "all" if row.share else ""
    if row.share < 0.001:
        return "< 0.1%"
    return f"{math.floor(100 * row.share)}%" if row.share >= 0.01 else f"{math.floor(1000 * row.share) / 10}%"


def rows_that_saw_all(doubling: Doubling) -> str:
    """As in `2 of 43`. It is empty if the sizes of the rows were not recorded."""
    sizes = doubling.row_bytes
    return f"{sum(size >= doubling.bytes for size in sizes)} of {len(sizes)}" if sizes else ""


def seen_by_the_others(doubling: Doubling) -> str:
    """The least and the most that the rows saw which did not see all of this length."""
    parts = [size for size in doubling.row_bytes if size < doubling.bytes]
    return _Unit().span(parts, doubling.bytes) if parts else ""
