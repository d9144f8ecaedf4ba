"""Tables of observed and expected counts, small enough for a report."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: A table with more classes than this is condensed by merging neighbours. This does not affect the statistic.
MAX_CLASSES = 2048


@dataclass(frozen=True)
class Table:
    observed: NDArray[Any]
    expected: NDArray[np.float64]
    #: Class i holds the cells edges[i] to edges[i + 1] - 1.
    edges: NDArray[np.int64]
    #: Turns the index of a cell into its name.
    label: Callable[[int], str] = str
    #: What the cells are, such as "gap length".
    axis: str = "cell"
    condensed: bool = False
    #: The words around a label in a sentence, such as "a gap of {} values". Empty if the test gave none.
    subject: str = ""
    #: Turns the index of a cell into its name in that sentence, if `label` is too terse for one.
    long_label: Callable[[int], str] | None = None

    @classmethod
    def of(
        cls,
        observed: NDArray[Any],
        expected: NDArray[np.float64] | float,
        edges: NDArray[np.int64] | None = None,
        label: Callable[[int], str] = str,
        axis: str = "cell",
    ) -> "Table":
        """Make a table of counts, merging neighbouring classes if there are more than `MAX_CLASSES`.

        A scalar `expected` applies to every class.
        """
        bounds = np.append(np.arange(0, len(observed), -(-len(observed) // MAX_CLASSES)), len(observed))
        if isinstance(expected, np.ndarray):
            totals = np.add.reduceat(expected, bounds[:-1])
        else:
            totals = np.diff(bounds) * float(expected)
        return cls(
            np.add.reduceat(observed, bounds[:-1]),
            totals,
            bounds if edges is None else edges[bounds],
            label,
            axis,
            condensed=len(observed) > MAX_CLASSES,
        )

    def labels(self) -> list[str]:
        spans = zip(self.edges[:-1].tolist(), (self.edges[1:] - 1).tolist(), strict=True)
        return [self.label(a) if a == b else f"{self.label(a)} to {self.label(b)}" for a, b in spans]

    def plus(self, other: "Table | None") -> "Table | None":
        """The sum of the two tables, or None if their classes differ."""
        if other is None or not np.array_equal(self.edges, other.edges):
            return None
        observed, expected = self.observed + other.observed, self.expected + other.expected
        subject = self.subject if self.subject == other.subject else ""
        return replace(self, observed=observed, expected=expected, subject=subject)


def open_ended_label(first: int, last: int) -> Callable[[int], str]:
    """Make a function that labels cell i as the integer `first` + i, and adds "+" (meaning "or more") to `last`."""
    return lambda index: f"{last}+" if first + index == last else str(first + index)
