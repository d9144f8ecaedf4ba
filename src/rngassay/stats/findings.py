"""Findings: clauses that say in the data's own terms why a statistic is extreme."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from rngassay.core.text import came_up
from rngassay.stats.laws import Statistic
from rngassay.stats.tables import Table

#: A statistic is explained only if its tail probability is below this, so that sound data costs no time.
LOG_NOTABLE = math.log(0.01)


def explained(statistic: Statistic, finding: Callable[[], str], either_tail: bool = False) -> Statistic:
    """Add the result of `finding` to the details if the statistic is extreme: too large or, if asked, too small."""
    if statistic.log_upper < LOG_NOTABLE or (either_tail and statistic.log_lower < LOG_NOTABLE):
        return replace(statistic, details=statistic.details | {"finding": finding()})
    return statistic


def share_of(count: float, total: int, expected: float) -> str:
    """A share, with enough decimals to show its distance from the `expected` share.

    >>> share_of(50_412, 100_000, 0.5)
    '50.41% of 100,000'
    """
    apart = abs(100 * (count / total - expected))
    decimals = max(1 - math.floor(math.log10(apart)), 1) if apart else 1
    return f"{count / total:.{decimals}%} of {total:,}"


def _furthest(observed: NDArray[Any], expected: NDArray[np.float64] | float) -> tuple[int, bool]:
    """The class whose count is least likely, and whether it is further off than the worst of so many would be."""
    if isinstance(expected, np.ndarray):
        cells = np.arange(len(observed))
    else:  # There may be very many equal classes, and only two can be the furthest off.
        cells = np.array([observed.argmax(), observed.argmin()])
    deviances = 2 * special.kl_div(observed[cells], expected)
    return int(cells[deviances.argmax()]), bool(deviances.max() > (math.sqrt(2 * math.log(len(observed))) + 1) ** 2)


def worst_count(observed: NDArray[Any], expected: NDArray[np.float64] | float, name: Callable[[int], str]) -> str:
    """Say which count is furthest from its expected value. `name` turns the index of a class into words."""
    cell, stands_out = _furthest(observed, expected)
    mean = float(np.broadcast_to(expected, observed.shape)[cell])
    clause = came_up(name(cell), int(observed[cell]), int(observed.sum()), mean)
    return clause if stands_out else f"the counts are uneven as a whole; for example, {clause}"


def worst_class(table: Table) -> str:
    labels = replace(table, label=table.long_label or table.label).labels()
    return worst_count(table.observed, table.expected, lambda index: table.subject.format(labels[index]))


def has_outlying_class(table: Table) -> bool:
    return _furthest(table.observed, table.expected)[1]


def explained_by_counts(
    statistic: Statistic,
    subject: str,
    cells: NDArray[Any] | None = None,
    long_label: Callable[[int], str] | None = None,
) -> Statistic:
    """Explain a statistic by the worst class of its table. `subject` names a class, as in `a gap of {} values`.

    If the table may have been condensed from many equally likely `cells`, give their counts, so that one can be named.
    """
    assert statistic.table
    table = replace(statistic.table, subject=subject, long_label=long_label)

    def finding() -> str:
        if cells is None or not table.condensed:
            return worst_class(table)
        return worst_count(cells, float(cells.mean()), lambda cell: subject.format((long_label or table.label)(cell)))

    return explained(replace(statistic, table=table), finding)
