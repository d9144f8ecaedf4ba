"""Pearson's chi-square, with sparse classes pooled."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from rngassay.core.errors import NotEnoughData
from rngassay.stats.laws import ChiSquare, Statistic
from rngassay.stats.sparse_tail import Squares, clumped, squares_of
from rngassay.stats.tables import Table

MIN_EXPECTED = 10.0
_CHUNK = 1 << 16


def pool(expected: NDArray[np.float64], minimum: float) -> NDArray[np.int64]:
    """Pool neighbouring cells into classes with an expected count of at least `minimum`, and return the class edges.

    Any cells left over at the end join the last class.
    """
    if expected.min() >= minimum:
        return np.arange(len(expected) + 1)
    edges, held = [0], 0.0
    for index, count in enumerate(expected.tolist(), start=1):
        held += count
        if held >= minimum:
            edges.append(index)
            held = 0.0
    return np.array([*(edges[:-1] or [0]), len(expected)])


def squared_deviation(observed: NDArray[Any], mean: float) -> float:
    """The sum of (observed - mean)², computed in chunks so that a large table needs no large temporary array."""
    chunks = (observed[start : start + _CHUNK] - mean for start in range(0, len(observed), _CHUNK))
    return math.fsum(float(np.square(chunk, out=chunk).sum()) for chunk in chunks)


def counted_chi_square(
    name: str,
    value: float,
    df: int,
    expected: NDArray[np.float64] | float,
    log_atom: float,
    clumps: Squares | None = None,
    **more: Any,
) -> Statistic:
    """Make a `Statistic` from a chi-square value that was computed from counts, allowing for small classes.

    `expected` holds the expected count of each of the df + 1 classes, or the harmonic mean of those counts.

    `clumps` describes classes whose counts come in clumps, and replaces `clumps.copies` of the ordinary classes. The
    roughness is the step between possible values plus the effect of the counts' skew, times the law's density.
    """
    harmonic = float(1 / np.mean(1 / expected))
    roughness = 0.4 / (harmonic * math.sqrt(df)) + (0.4 + 0.5 / df) * (harmonic * (df + 1)) ** (-df / (df + 1))
    squares = squares_of(expected, df + 1 - (clumps.copies if clumps else 0))
    if clumps and squares:
        squares = (*(each for each in squares if each.copies), clumps)
        roughness += 0.025 * clumps.copies / (clumps.expected * df)
    return ChiSquare(df, log_atom, squares).statistic(name, value, roughness=roughness, **more)


def overlapping_chi_square(name: str, value: float, df: int, mean: float, radix: int, **more: Any) -> Statistic:
    """A chi-square statistic made of the counts of overlapping tuples, each of which is expected `mean` times.

    A tuple of one repeated digit follows itself with probability 1 / radix, so its occurrences come in clumps.
    """
    clumps = clumped(mean * (1 - 1 / radix) * (1 / radix) ** np.arange(24), min(radix, df))
    # This is an upper bound on the log probability of any one table of counts near the mean.
    log_atom = -df / 2 * math.log(math.pi * mean / 2) - value / 2
    return counted_chi_square(name, max(value, 0.0), df, mean, log_atom, clumps, **more)


def _pool_equal(classes: int, total: int, minimum: float) -> NDArray[np.int64]:
    """Like `pool`, for equally likely cells, which may be too many to loop over."""
    width = math.ceil(minimum * classes / total) if total else classes
    return np.append(np.arange(0, max(classes - width, 0) + 1, width), classes)


def _log_multinomial(observed: NDArray[Any], expected: NDArray[np.float64] | float) -> float:
    total = float(observed.sum())
    cells = observed * np.log(expected / total) - special.gammaln(observed + 1.0)
    return math.lgamma(total + 1) + float(cells.sum())


def chi_square(
    observed: ArrayLike,
    probabilities: ArrayLike | None = None,
    *,
    name: str = "chi2",
    min_expected: float = MIN_EXPECTED,
    label: Callable[[int], str] = str,
    axis: str = "cell",
) -> Statistic:
    """Pearson's chi-square test of counts against their probabilities.

    Parameters
    ----------
    observed : array_like of int
        The count in each class.
    probabilities : array_like of float, optional
        The probability of each class. They must add up to 1. By default they are equal.
    name : str, default "chi2"
        The name of the statistic.
    min_expected : float, default 10
        Neighbouring classes are pooled until each has at least this expected count.
    label : callable, default str
        Turns the index of a class into its name in the report's chart.
    axis : str, default "cell"
        What the classes are, such as `"gap length"`, for the axis of that chart.

    Returns
    -------
    Statistic
        Σ (observed - expected)² / expected, under the chi-square law with one degree of freedom fewer than there are
        pooled classes. Tails below 0.001 are corrected for small classes.

    Raises
    ------
    NotEnoughData
        If pooling leaves fewer than two classes.
    ArithmeticError
        If `probabilities` has the wrong length or does not add up to 1.

    Examples
    --------
    >>> statistic = chi_square([1493, 1441, 1461, 1552, 1494, 1454, 1613, 1491, 1482, 1519])
    >>> round(statistic.value, 2), round(statistic.p, 3)
    (15.63, 0.075)
    """
    counts = np.asarray(observed)
    total = int(counts.sum())
    edges = None
    expected: NDArray[np.float64] | float = total / len(counts)
    if probabilities is None and total >= min_expected * len(counts) and total:
        value = squared_deviation(counts, total / len(counts)) * len(counts) / total
    else:
        if probabilities is None:
            edges = _pool_equal(len(counts), total, min_expected)
            expected = np.diff(edges) * expected
        else:
            shares = np.asarray(probabilities, float)
            if shares.shape != counts.shape or abs(shares.sum() - 1) > 1e-6:
                raise ArithmeticError(f"{name} needs one probability for each of {len(counts)} classes, adding up to 1")
            edges = pool(shares * total, max(min_expected, 1e-9))
            expected = np.add.reduceat(shares * total, edges[:-1])
        if len(edges) < 3:
            raise NotEnoughData(
                f"{total:,} samples are too few: a chi-square needs two classes that expect {min_expected:g} each"
            )
        counts = np.add.reduceat(counts, edges[:-1])
        value = float((np.square(counts - expected) / expected).sum())
    df = len(counts) - 1
    log_atom = _log_multinomial(counts, expected) if value < df and df < 1000 else -math.inf
    return counted_chi_square(name, value, df, expected, log_atom, table=Table.of(counts, expected, edges, label, axis))
