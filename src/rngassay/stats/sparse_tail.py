"""The far tails of Pearson's statistic, which are heavier than the chi-square law's when classes are small.

For the upper tail, the statistic is modelled as a sum of df independent squares. Each square has the exact binomial law
of one class, less its regression on the fixed total, and a class of probability p supplies 1 - p of the squares. The
model is exact for two classes and has the right variance for many. The tail of the sum comes from inverting its
characteristic function, after exponential tilting to the value observed.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from rngassay.stats.tails import LOG_FAR, Tails, corrected, from_lower, from_upper, gamma_tails

#: Beyond this chi-square tail the correction is extrapolated.
_FARTHEST = 1e-40
#: Classes with this expected count need no correction: at a tail of 1e-10 the chi-square law is within 1%.
_AMPLE = 2.0**17

Floats = NDArray[np.float64]


class Squares(NamedTuple):
    """`copies` identical squares, each from a class that expects `expected` of `total` samples in `classes` classes."""

    expected: float
    total: float
    classes: int
    copies: int


def squares_of(expected: Floats | float, classes: int) -> tuple[Squares, ...]:
    """Group classes of similar size; empty if none needs a correction. A scalar `expected` holds for every class."""
    if not isinstance(expected, np.ndarray):
        return (Squares(expected, expected * classes, classes, classes - 1),) if expected < _AMPLE else ()
    return _grouped(expected.astype(np.float64).tobytes()) if expected.min() < _AMPLE else ()


def clumped(reaching: Floats, copies: int = 1) -> Squares:
    """The square of a count that comes in clumps, where reaching[k] clumps are expected to have more than k members.

    The count is modelled as Poisson. The Poisson law with the same skew has too light a tail at 1e-10, so its mean is
    halved, which makes the tail right or too heavy.
    """
    sizes = np.arange(1, len(reaching) + 1)
    second, third = float(reaching @ (2 * sizes - 1)), float(reaching @ (3 * sizes * (sizes - 1) + 1))
    expected = second * (second / third) ** 2 / 2
    return Squares(expected, 1e6 * (expected + 1), 2, copies)


@functools.lru_cache(maxsize=4)  # The blocks of a row have the same classes.
def _grouped(expected: bytes) -> tuple[Squares, ...]:
    ascending = np.sort(np.frombuffer(expected))
    total, classes = float(ascending.sum()), len(ascending)
    levels = np.floor(2 * np.log2(np.minimum(ascending, _AMPLE)))
    starts = np.flatnonzero(np.diff(levels, prepend=-np.inf))
    ends = np.append(starts[1:], classes)
    harmonic = (ends - starts) / np.add.reduceat(1 / ascending, starts)
    copies = np.diff(np.rint(np.cumsum(1 - ascending / total)[ends - 1]), prepend=0)
    return tuple(Squares(e, total, classes, int(c)) for e, c in zip(harmonic.tolist(), copies, strict=True) if c)


def _law(squares: Squares) -> tuple[Floats, Floats]:
    """The values of one square and their log probabilities, down to about exp(-150). A wide law skips some values."""
    mean, trials = squares.expected, max(round(squares.total), 2)
    probability = mean / trials
    spread = math.sqrt(mean * (1 - probability))
    if mean >= _AMPLE:
        standard = np.arange(-136, 137) / 8
        counts, logs = mean + standard * spread, -(standard**2) / 2
    else:
        low, high = max(int(mean - 17 * spread), 0), min(int(mean + 17 * spread + 60), trials)
        counts = np.arange(low, high + 1, max(int(spread / 8), 1), dtype=np.float64)
        logs = counts * math.log(probability / (1 - probability)) - special.gammaln(counts + 1)
        # Add up log(trials! / (trials - counts)!) term by term: subtracting two huge log gammas would lose every digit.
        logs += np.cumsum(np.log(trials + 1.0 - np.arange(low, high + 1)))[(counts - low).astype(int)]
    values = ((counts - mean) / spread) ** 2 - (counts - mean) * (squares.classes - 2) / trials
    return values, logs - special.logsumexp(logs)


@functools.lru_cache(maxsize=256)  # When a row fails badly, every block asks for the same value, that at `_FARTHEST`.
def _inverted(squares: tuple[Squares, ...], df: int, value: float) -> float:
    """The log upper tail of the sum of the squares at `value`."""
    spread = math.sqrt(2 * df)
    cap = min(value + 5, value - df + 5 * spread)  # One square this large takes the sum past `value`, so clip there.
    laws = [(np.minimum(values, cap), logs, s.copies) for s in squares for values, logs in [_law(s)]]

    def tilted(tilt: float) -> tuple[float, list[Floats]]:
        peaks = [float((logs + tilt * values).max()) for values, logs, _ in laws]
        weights = [np.exp(logs + tilt * values - peak) for (values, logs, _), peak in zip(laws, peaks, strict=True)]
        cumulant = sum(c * (peak + math.log(w.sum())) for (_, _, c), peak, w in zip(laws, peaks, weights, strict=True))
        return cumulant, [w / w.sum() for w in weights]

    low, high = 1e-3 / spread, 2.0
    for _ in range(14):
        tilt = math.sqrt(low * high)
        cumulant, weights = tilted(tilt)
        mean = sum(copies * float(values @ w) for (values, _, copies), w in zip(laws, weights, strict=True))
        low, high = (tilt, high) if mean < value else (low, tilt)
    chernoff = cumulant - tilt * value
    blur = max(spread / 10, 1.0)  # Smooths over the steps between possible values.
    step = 2 * math.pi / (2 * cap + (15 - 1.5 * chernoff) / tilt)
    angles = np.arange(0, 5 / blur, step)
    transform = np.exp(-1j * angles * value - (angles * blur) ** 2 / 2) / (tilt + 1j * angles)
    for (values, _, copies), w in zip(laws, weights, strict=True):
        kept = w * copies > 1e-14
        transform *= (np.exp(1j * np.outer(angles, values[kept])) * w[kept]).sum(axis=1) ** copies
        end = np.flatnonzero(np.abs(transform) > 1e-10 / tilt)[-1] + 1  # Later factors only shrink the terms cut off.
        angles, transform = angles[:end], transform[:end]
    share = float(transform.real.sum() - transform[0].real / 2) * step / math.pi
    return chernoff + math.log(max(share, 1e-9))


@functools.lru_cache(maxsize=16)
def _variance(squares: tuple[Squares, ...]) -> float:
    return sum(
        each.copies * float((values - 1) ** 2 @ np.exp(logs)) for each in squares for values, logs in [_law(each)]
    )


def _rate(squares: tuple[Squares, ...], df: int, value: float) -> float:
    """The log upper tail to first order: the chi-square's, or the smallest class's Poisson tail if that is larger."""
    mean = min(each.expected for each in squares)
    count = mean + math.sqrt(value - df) * math.sqrt(mean)
    return max(gamma_tails(df / 2, value / 2)[1], count - mean - count * math.log(count / mean))


def sparse_tails(squares: tuple[Squares, ...], df: int, value: float) -> Tails:
    """The chi-square law's tails, corrected for small classes where one is under 0.001. A correction only raises it."""
    lower, upper = gamma_tails(df / 2, value / 2)
    if not squares or min(lower, upper) >= LOG_FAR or math.isinf(value):
        return lower, upper
    if lower < upper:  # Near 0 the steps between possible values matter, so add a continuity correction.
        half_step = sum(each.copies / each.expected for each in squares) / df
        scale = max(_variance(squares) / df, 2.0)  # In a sum of many squares, rare classes widen the law instead.
        return from_lower(corrected(lower, gamma_tails(df / scale, (value + half_step) / scale)[0]))
    near = min(value, float(special.chdtri(df, _FARTHEST)))
    further = _rate(squares, df, value) - _rate(squares, df, near)
    return from_upper(corrected(upper, _inverted(squares, df, near) + further))
