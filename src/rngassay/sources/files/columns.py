"""Which columns of a table hold the values."""

import contextlib
import itertools
import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from rngassay.core.errors import InputError, unknown


def chosen_columns(typed: str, headers: Sequence[Sequence[str]], width: int) -> range:
    """The indices that `column=` selects: `3`, `2-5`, `2-`, `all`, or a name in one of the header lines."""
    wanted = typed.strip("\"'").casefold()
    if numbers := re.fullmatch(r"(\d{1,7})(-(\d{1,7})?)?", wanted, re.ASCII):
        first, last = int(numbers[1]), int(numbers[3] or (width if numbers[2] else numbers[1]))
        if not 1 <= first <= last <= width:
            raise InputError(f"there is no column {typed}: the columns are numbered from 1 to {width}")
        return range(first - 1, last)
    for names in headers:
        found = [index for index, name in enumerate(names) if name.casefold() == wanted]
        if len(found) > 1:
            raise InputError(f"columns {found[0] + 1} and {found[1] + 1} are both named {typed!r}; give the number")
        if found:
            return range(found[0], found[0] + 1)
    if wanted == "all":
        return range(width)
    numbers_too = [str(number) for number in range(1, min(width, 9) + 1)]
    raise InputError(unknown("column", typed, [*filter(None, itertools.chain(*headers)), "all", *numbers_too]))


def magnitudes(cells: Sequence[bytes], is_hex: bool) -> list[float]:
    """The approximate values of the cells that are numbers: precise enough to guess a layout, but not to test."""
    found = []
    for cell in cells:
        with contextlib.suppress(ValueError):
            found.append(float(int(cell[:200], 16) if is_hex else cell[:200].replace(b",", b".")))
    return [value for value in found if not math.isnan(value)]


def counts_rows(column: Sequence[float], at_edge: bool) -> bool:
    """Whether a column looks like a counter: it changes too steadily to be random, as line numbers, offsets and times
    do.

    For a table's first or last column (`at_edge`), two equal rises are enough.
    """
    steps = [after - before for before, after in itertools.pairwise(column)]
    rises, falls = sum(step > 0 for step in steps), sum(step < 0 for step in steps)
    # Look for one dominant step, because a counter may also count down or restart on each page.
    usual = max(Counter(filter(None, steps)).values(), default=0)
    if usual >= max(16, 0.75 * len(steps)):
        return True
    return (rises >= 10 and falls <= rises // 20) or (at_edge and rises >= 2 and len(set(steps)) == 1)


def look_alike(columns: Sequence[Sequence[float]]) -> bool:
    """Whether the columns could be one stream written in rows: each covers about the same range as all together."""
    pooled = np.sort(np.concatenate([np.array(column, float) for column in columns]))
    for column in filter(None, columns):
        within = np.searchsorted(pooled, max(column), "right") - np.searchsorted(pooled, min(column))
        if (max(int(within), 1) / len(pooled)) ** len(column) < 1e-12:
            return False
    return True
