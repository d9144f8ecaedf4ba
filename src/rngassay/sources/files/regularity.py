"""Checks that rows and groups of digits keep their shape, so that a page number or a count is not read as data."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from rngassay.sources.files.columns import magnitudes
from rngassay.sources.files.fields import BadText, Fields, Splitter, shown
from rngassay.sources.files.lines import Piece

#: If the usual run of digits holds more bits than this, the runs are taken to be the lines of one long wrapped string,
#: and not groups of a fixed size. Their lengths may then differ.
_LONGEST_GROUP = 64
#: Among wrapped lines, a run of at most this many digits is treated as a stray count or page number.
_LONGEST_COUNT = 8


class Groups(NamedTuple):
    """The lengths that a file's groups of digits may have. The file's last group may be shorter."""

    shortest: int
    longest: int | None
    shortest_first: int
    #: The `--input-format` flag that would read every digit regardless of grouping, to offer in error messages.
    override: str


def guess_groups(sample: Sequence[bytes], base: int, is_expansion: bool, override: str) -> Groups | None:
    """The allowed lengths of the groups of digits, or None unless most groups in the sample have the same length."""
    inner = sample[1:-1]
    if len(inner) < 4:
        return None
    length, count = Counter(map(len, inner)).most_common(1)[0]
    if count < 0.75 * len(inner):
        return None
    if length * (base.bit_length() - 1) > _LONGEST_GROUP:
        return Groups(_LONGEST_COUNT + 1, None, 1 if is_expansion else _LONGEST_COUNT + 1, override)
    shortest_first = length - 1 if length > 16 else length  # The first line of NIST's data files is one bit short.
    return Groups(length, length, 1 if is_expansion else shortest_first, override)


class Regularity:
    """Splits each piece of a file into fields, and checks that rows and digit groups keep their shape.

    The pieces must be given in order.
    """

    def __init__(self, splitter: Splitter, groups: Groups | None) -> None:
        self._splitter, self._groups = splitter, groups
        self._before = b""  # The text of the latest piece that held any values.
        self._has_begun = False
        #: The line number and the error of a short row or group. The error is raised only if more values follow.
        self._short: tuple[int, BadText] | None = None

    def fields(self, piece: Piece) -> Fields:
        fields, short = self._splitter.split(piece.text)
        if self._short and len(fields.starts):
            line, fault = self._short
            fault.line = line
            raise fault
        if short:
            self._require_last(piece, fields, short)
            fields = self._without_count(piece, fields, short.offset)
        self._before = piece.text if len(fields.starts) else self._before
        return fields

    def _require_last(self, piece: Piece, fields: Fields, fault: BadText) -> None:
        if len(fields.starts) and fields.starts[-1] > fault.offset:
            raise fault
        self._short = self._short or (piece.line_at(fault.offset), fault)

    def _without_count(self, piece: Piece, fields: Fields, end: int) -> Fields:
        """Drop a running count from the end of a short last row, if it continues the counts of the rows above."""
        if not (trailing := self._splitter.trailing):
            return fields
        cells = self._splitter.cells
        *above, row = filter(None, map(cells, (self._before + piece.text[:end]).splitlines()[-20:]))
        counts = magnitudes([each[-trailing] for each in (*above[-2:], row) if len(each) >= trailing], False)
        if len(counts) < 3 or not 0 < counts[2] - counts[1] <= counts[1] - counts[0]:
            return fields
        kept = len(fields.starts) - sum(self._splitter.wanted[len(row) - trailing : len(row)])
        return Fields(fields.text, fields.starts[:kept], fields.ends[:kept])

    def check_groups(self, piece: Piece, fields: Fields) -> None:
        if not self._groups or not len(fields.starts):
            return
        groups, lengths = self._groups, fields.ends - fields.starts
        irregular = lengths < groups.shortest
        if not self._has_begun:
            irregular[0] = lengths[0] < groups.shortest_first
            self._has_begun = True
        if groups.longest:
            irregular |= lengths > groups.longest
        if irregular.any():
            index = int(irregular.argmax())
            way = "shorter" if lengths[index] < groups.shortest else "longer"
            problem = f"{shown(fields.field(index))} is {way} than the other groups of digits"
            fault = BadText(int(fields.starts[index]), problem, groups.override)
            if way == "longer":
                raise fault
            self._require_last(piece, fields, fault)
