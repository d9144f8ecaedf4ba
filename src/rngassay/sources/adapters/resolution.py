"""The rounding in a sampler's values. Tests allow for it when they compare the values with a continuous law.

A value of the law is first held in a float type, and may then be rounded to a grid, as when it is printed. Both steps
keep the order of the values, so each recorded value stands for an interval of the law, whose probability is exact.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rngassay.core.jit import Floats
from rngassay.core.text import counted

#: A sampler's arithmetic may be off by this many units in the last place.
ULPS = 4
_POWERS_OF_TEN = np.array([0.0, 0.0, *(float(f"1e{power}") for power in range(-300, 309)), np.inf])
_FINEST = 1e-300

FloatType = type[np.floating[Any]]


@dataclass(frozen=True)
class Grid:
    """The multiples of `step` that have at most `digits` significant digits. Either limit may be absent."""

    step: float | None = None
    digits: int | None = None

    def _decades(self, sizes: Floats) -> Any:
        """The index in `_POWERS_OF_TEN` of the power at or below each size."""
        return (np.searchsorted(_POWERS_OF_TEN, sizes, side="right") - 1).clip(1, len(_POWERS_OF_TEN) - 2)

    def _gap_in(self, decades: Any) -> Floats:
        unit = 0.0 if self.digits is None else 10.0 ** (1 - self.digits)
        return np.asarray(np.maximum(_POWERS_OF_TEN.clip(max=1e308)[decades] * unit, self.step or _FINEST))

    def gap(self, values: ArrayLike) -> Floats:
        """The distance between neighbouring points of the grid at each value."""
        sizes = np.abs(np.asarray(values, np.float64))
        gaps = self.step or _FINEST if self.digits is None else self._gap_in(self._decades(sizes))
        return np.asarray(np.maximum(gaps, sizes * 2.0**-53))

    def nearest(self, values: Floats) -> Floats:
        gaps = self.gap(values)
        return np.asarray(np.rint(values / gaps) * gaps)

    def cell(self, values: Floats) -> tuple[Floats, Floats]:
        """The least and the greatest number that round to the same point as each value."""
        sizes, gaps = np.abs(values), self.gap(values)
        points = np.rint(sizes / gaps)
        inner, outer = (points - 0.5) * gaps, (points + 0.5) * gaps
        if self.digits is not None:
            # A power of ten has a nearer neighbour on the side towards zero than on the other.
            decades = self._decades(sizes)
            power, next_power = _POWERS_OF_TEN[decades], _POWERS_OF_TEN[decades + 1]
            finer, coarser = self._gap_in(decades - 1), self._gap_in(decades + 1)
            inner = np.where((inner < power) & (finer < gaps), power - finer / 2, inner)
            outer = np.where((outer > next_power) & (coarser > gaps), next_power + coarser / 2, outer)
        return np.where(values < 0, -outer, inner), np.where(values < 0, -inner, outer)

    def __str__(self) -> str:
        limits = []
        if self.step is not None:
            decimals = round(-np.log10(self.step))
            if self.step == 1:
                limits.append("whole numbers")
            elif decimals > 0 and self.step == float(f"1e-{decimals}"):
                limits.append(counted(decimals, "decimal place"))
            else:
                limits.append(f"multiples of {self.step:.10g}")
        if self.digits is not None:
            limits.append(counted(self.digits, "significant digit"))
        return " and ".join(limits)


@dataclass(frozen=True)
class Resolution:
    dtype: FloatType = np.float64
    #: The number of random bits used to make a value.
    bits: int = 53
    #: The grid to which the values were rounded, if they were.
    grid: Grid | None = None
    #: The grid of the printed digits, if the values were printed after they were rounded to a declared step.
    printed: Grid | None = None
    #: The type in which the values were computed, if they were converted to `dtype` only afterwards.
    computed_in: FloatType | None = None

    @property
    def largest(self) -> float:
        return float(np.finfo(self.dtype).max)

    @property
    def grain(self) -> float:
        """How far a probability may be off because a value is made from only so many random bits."""
        return float(2.0 ** (2 - min(self.bits, 34)))

    def ulp(self, values: ArrayLike) -> Floats:
        """The gap between neighbouring floats at each value.

        It is never less than the smallest normal float, because smaller values may be flushed to zero.
        """
        info = np.finfo(self.dtype)
        exponents = np.frexp(np.maximum(np.abs(np.asarray(values, np.float64)), float(info.tiny)))[1]
        return np.asarray(np.maximum(np.ldexp(float(info.eps), exponents - 1), float(info.tiny)))

    def blur(self, values: ArrayLike) -> Floats:
        """How far a sampler's arithmetic may have moved a value."""
        return ULPS * Resolution(self.computed_in or self.dtype).ulp(values)

    def _held(self, values: Floats) -> Any:
        """The nearest finite values of the float type."""
        return values.clip(-self.largest, self.largest).astype(self.dtype)

    def threshold(self, boundaries: Floats) -> Floats:
        """The point of the law that divides the values recorded below a boundary of the grid from those above it."""
        if self.dtype is np.float64 or self.grid is None:
            return boundaries
        held = self._held(boundaries)
        exact = held.astype(np.float64)
        away = np.where(self.grid.nearest(exact) < boundaries, np.inf, -np.inf).astype(self.dtype)
        with np.errstate(over="ignore"):
            return np.asarray(exact / 2 + np.nextafter(held, away).astype(np.float64) / 2)

    def interval(self, values: Floats) -> tuple[Floats, Floats]:
        """The least and the greatest value of the law that would be recorded as each of these values."""
        if self.grid is None:
            return values, values
        with np.errstate(over="ignore"):
            lower, upper = map(self.threshold, self.grid.cell(self._held(values).astype(np.float64)))
        # Values that may have been flushed to zero share one interval, and so do those that may have overflowed.
        tiny, huge = float(np.finfo(self.dtype).tiny), self.largest / 2
        lower = np.where(lower < -huge, -np.inf, np.minimum(lower, huge))
        upper = np.where(upper > huge, np.inf, np.maximum(upper, -huge))
        return np.where(np.abs(lower) < tiny, -tiny, lower), np.where(np.abs(upper) < tiny, tiny, upper)

    def group(self, values: Floats) -> tuple[Floats, Floats]:
        """The interval of the law that rounds to the floats which share all but the last places of each value."""
        sizes = np.abs(self._held(values).astype(np.float64))
        step = self.ulp(sizes) * 2.0 ** (np.finfo(self.dtype).nmant // 4)
        start = np.floor(sizes / step) * step
        inner, outer = (
            edge / 2 + np.nextafter(self._held(edge), self.dtype(0)).astype(np.float64) / 2
            for edge in (start, start + step)
        )
        inner = np.where(start == 0, -outer, inner)
        return np.where(values < 0, -outer, inner), np.where(values < 0, -inner, outer)

    def off_grid(self, values: Floats) -> Any:
        """Whether each value is further from the grid than the rounding of floats and of printing explains."""
        if self.grid is None:
            return np.zeros(len(values), bool)
        gaps = self.grid.gap(values)
        printing = np.minimum(self.printed.gap(values) / 2, gaps / 4) if self.printed else 0.0
        with np.errstate(invalid="ignore", over="ignore"):
            return np.abs(values - self.grid.nearest(values)) > self.blur(values) + printing + 1e-6 * gaps

    def __str__(self) -> str:
        precision = f"{np.dtype(self.dtype).name} precision"
        if self.grid is None:
            return precision
        return str(self.grid) if self.dtype is np.float64 else f"{self.grid}, at {precision}"
