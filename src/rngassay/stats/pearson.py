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
    """The edges of classes of neighbours, each expecting `minimum` or more. A short last class joins the one before."""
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
    """The sum of (observed - mean)², without a temporary the size of a large table."""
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
    """A chi-square made of counts, given what each of df + 1 classes expects, or the harmonic mean of that.

    `clumps` takes the place of as many of those classes as it has copies.
    The roughness adds the step between possible values to the skew of the counts, times the law's density.
    """
    harmonic = float(1 / np.mean(1 / expected))
    roughness = 0.4 / (harmonic * math.sqrt(df)) + (0.4 + 0.5 / df) * (harmonic * (df + 1)) ** (-df / (df + 1))
    squares = squares_of(expected, df + 1 - (clumps.copies if clumps else 0))
    if clumps and squares:
        squares = (*(each for each in squares if each.copies), clumps)
        roughness += 0.025 * clumps.copies / (clumps.expected * df)
    return ChiSquare(df, log_atom, squares).statistic(name, value, roughness=roughness, **more)


def overlapping_chi_square(name: str, value: float, df: int, mean: float, radix: int, **more: Any) -> Statistic:
    """A chi-square made of the counts of overlapping tuples, each of which expects `mean`.

    A tuple of one repeated digit follows itself with a chance of 1 / radix, so its count comes in clumps.
    """
    clumps = clumped(mean * (1 - 1 / radix) * (1 / radix) ** np.arange(24), min(radix, df))
    log_atom = -df / 2 * math.log(math.pi * mean / 2) - value / 2  # No one table near the mean is likelier.
    return counted_chi_square(name, max(value, 0.0), df, mean, log_atom, clumps, **more)


def _pool_equal(classes: int, total: int, minimum: float) -> NDArray[np.int64]:
    """As `pool` for classes of equal chance, which may be too many to visit."""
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
    """Compare counts with their probabilities, which are equal by default.

    Neighbouring classes are pooled until each expects `min_expected`.

    >>> round(chi_square([1493, 1441, 1461, 1552, 1494, 1454, 1613, 1491, 1482, 1519]).value, 2)
    15.63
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
            chances = np.asarray(probabilities, float)
            if chances.shape != counts.shape or abs(chances.sum() - 1) > 1e-6:
                raise ArithmeticError(f"{name} needs one probability for each of {len(counts)} classes, adding up to 1")
            edges = pool(chances * total, max(min_expected, 1e-9))
            expected = np.add.reduceat(chances * total, edges[:-1])
        if len(edges) < 3:
            raise NotEnoughData(
                f"{total:,} samples are too few: a chi-square needs two classes that expect {min_expected:g} each"
            )
        counts = np.add.reduceat(counts, edges[:-1])
        value = float((np.square(counts - expected) / expected).sum())
    df = len(counts) - 1
    log_atom = _log_multinomial(counts, expected) if value < df and df < 1000 else -math.inf
    return counted_chi_square(name, value, df, expected, log_atom, table=Table.of(counts, expected, edges, label, axis))
