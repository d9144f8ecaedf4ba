"""Tables laid out in columns of characters, for the formats that are plain text."""

from collections.abc import Callable

from rngassay.render.document import MARKS, Table


def grid(table: Table, split: Callable[[str], tuple[str, str]], escape: Callable[[str], str]) -> list[list[str]]:
    """Lay out a table's heading and rows as text cells, padding each column to one width.

    `split` cuts a number at its decimal point.
    """
    columns, lines = [], table.cells()
    for index, column in enumerate(table.columns):
        parts = [split(line[index].text) if column.numeric else ("", line[index].text) for line in lines]
        marks = [f" {MARKS[line[index].status]}" if line[index].status in MARKS else "" for line in lines]
        parts = [(escape(whole), escape(tail + mark)) for (whole, tail), mark in zip(parts, marks, strict=True)]
        before, after = (max((len(part[side]) for part in parts), default=0) for side in (0, 1))
        texts = [whole.rjust(before) + tail.ljust(after) for whole, tail in parts]
        heading = escape(column.heading)
        width = max(before + after, len(heading), 3)
        if column.numeric and after:
            heading = heading.rjust(before + 1).ljust(before + after)
        columns.append([text.rjust(width) if column.numeric else text.ljust(width) for text in [heading, *texts]])
    return [list(line) for line in zip(*columns, strict=True)]
