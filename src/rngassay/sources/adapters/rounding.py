"""Working out from stored values how they were rounded."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rngassay.core.jit import Floats
from rngassay.sources.adapters.distribution import Distribution
from rngassay.sources.adapters.resolution import FloatType, Grid, Resolution

#: The rounding is judged from this many distinct values, spread evenly from the least to the greatest.
_DISTINCT = 2048
#: A grid or a float type is accepted if the values would fit it by accident with a log probability below this.
_LOG_ACCIDENT = math.log(1e-4)
#: A value that recurs counts as evidence at most this many times, because a law may pile its mass on one value.
_MOST_WEIGHT = 16
#: A grid is accepted only if over this share of the values are known finely enough to show it.
_FEWEST_TELLING = 0.05
#: The usual units of measurement are these numbers times a power of ten. They include 1/8, 1/16 and 1/32.
_UNITS = (6.25, 5, 3.125, 2.5, 2, 1.25, 1)
#: Printing may hide that the values were made from as few random bits as a float32 has.
_PRINTED_BITS = 24


@dataclass(frozen=True)
class _Evidence:
    """Distinct finite values, with the weight that each has as evidence."""

    values: Floats
    weights: Floats

    @classmethod
    def of(cls, sample: NDArray[Any]) -> "_Evidence":
        values, counts = np.unique(sample[np.isfinite(sample)].astype(np.float64), return_counts=True)
        chosen = np.linspace(0, len(values) - 1, min(len(values), _DISTINCT)).astype(np.intp)
        weights = np.where(values == 0, 0.0, np.minimum(counts, _MOST_WEIGHT))  # Zero lies on every grid.
        return cls(values[chosen], weights[chosen])

    def is_no_accident(self, fine: Floats, coarse: Floats) -> bool:
        """Whether points `fine` apart are unlikely all to fall on points that are `coarse` apart."""
        return bool(np.minimum(np.log(fine) - np.log(coarse), 0) @ self.weights < _LOG_ACCIDENT)

    def _fewest(self, style: str, counts: range) -> int | None:
        """The smallest of `counts` that, as the precision of the format `style`, prints every value exactly."""
        values = self.values.tolist()
        return next((n for n in counts if all(float(f"{value:.{n}{style}}") == value for value in values)), None)

    def printed_grid(self) -> Grid | None:
        """The grid of the fewest decimals and significant digits that print the values, if doubles have more."""
        zeros = max(-math.floor(math.log10(np.abs(self.values).max())) - 1, 0)
        decimals, digits = self._fewest("f", range(zeros, min(zeros + 16, 300))), self._fewest("g", range(1, 17))
        if decimals is None and digits is None:
            return None
        grid = Grid(None if decimals is None else float(f"1e-{decimals}"), digits)
        return grid if self.is_no_accident(np.spacing(np.abs(self.values)), grid.gap(self.values)) else None

    def _coarsest(self, grids: Iterable[Grid], errors: Floats) -> Grid | None:
        for grid in grids:
            if not (np.abs(self.values - grid.nearest(self.values)) <= errors).all():
                continue
            # Where a grid is hardly coarser than the errors, it could fit every value whatever the rounding was.
            gaps = grid.gap(self.values)
            is_telling = gaps > 3 * errors
            if is_telling.mean() > _FEWEST_TELLING and self.is_no_accident(
                np.where(is_telling, 2 * errors, gaps), gaps
            ):
                return grid
        return None

    def grid_beneath(self, shown: Grid | None, dtype: FloatType) -> Grid | None:
        """A coarser grid to which the values were rounded before they were held as `dtype` and printed, or `shown`."""
        errors = 1.5 * np.maximum(Resolution(dtype).ulp(self.values), Resolution().blur(self.values))
        errors += shown.gap(self.values) / 2 if shown else 0.0
        top = min(math.floor(math.log10(np.abs(self.values[self.values != 0]).min())) + 1, 300)
        steps = (float(f"{unit}e{power}") for power in range(top, max(top - 14, -290), -1) for unit in _UNITS)
        by_step = self._coarsest((Grid(step) for step in steps), errors) or shown or Grid()
        by_digits = self._coarsest((Grid(digits=digits) for digits in range(1, 13)), errors) or shown or Grid()
        grid = Grid(by_step.step, by_digits.digits)
        return None if grid == Grid() else grid

    def held_as(self, dtype: FloatType) -> NDArray[Any]:
        with np.errstate(over="ignore"):
            return self.values.astype(dtype)

    def gaps(self, grid: Grid | None) -> Floats:
        """How finely each value is known. Printing 16 or more decimals still changes the last places of a double."""
        finest = Resolution().blur(self.values) + 1e-16 * min(np.abs(self.values).max(), 1)
        return np.asarray(finest + (grid.gap(self.values) if grid else 0.0))

    def could_be(self, dtype: FloatType, grid: Grid | None) -> bool:
        """Whether each value is a number of this type, rounded to the grid or printed in its shortest form."""
        held = self.held_as(dtype)
        if (np.abs(held - self.values) <= self.gaps(grid) / 2).all():
            return True
        return all(float(str(short)) == value for short, value in zip(held, self.values.tolist(), strict=True))

    def without_idle_limit(self, grid: Grid | None, law: Distribution) -> Grid | None:
        """Drop a limit on the digits that the step already implies for all these values."""
        sizes = np.minimum(np.abs(self.values), max(-law.low, law.high) * (1 - 1e-9))
        if grid and grid.step and (grid.gap(sizes) <= Grid(grid.step).gap(sizes) * 1.001).all():
            return Grid(grid.step)
        return grid


def _inferred(evidence: _Evidence, dtype: FloatType, step: float | None) -> tuple[Grid | None, list[FloatType]]:
    """The grid of the values, and the float types that they may have had, with the widest first."""
    shown = evidence.printed_grid()
    grid = evidence.grid_beneath(shown, np.float64)
    if step and (grid is None or grid.gap(evidence.values).max() < step):
        grid = Grid(step)  # Values such as the multiples of 1/64 are exact in a narrow type, which is no sign of one.
    possible = [dtype]
    for narrow in (np.float16, np.float32):
        is_narrower = np.dtype(narrow).itemsize < np.dtype(dtype).itemsize
        if narrow is not dtype and not (is_narrower and evidence.could_be(narrow, grid)):
            continue
        spacings = np.nan_to_num(np.spacing(np.abs(evidence.held_as(narrow))).astype(np.float64), nan=1.0)
        if narrow is dtype or evidence.is_no_accident(evidence.gaps(grid), spacings):
            # The decimals of a float that is held exactly are those of a binary fraction, and show no rounding.
            is_exact = (evidence.held_as(narrow) == evidence.values).all()
            return evidence.grid_beneath(None if is_exact else shown, narrow), [narrow, *possible[1:]]
        possible.insert(1, narrow)
    return grid, possible if grid else [dtype]


def possible_resolutions(
    sample: NDArray[Any], law: Distribution, stored: bool, declared: int | None = None
) -> list[Resolution]:
    """The ways in which the values may have been rounded, with the simplest first.

    A sampler is held to the precision of its type, to the `declared` bits and to the law's step. For `stored` values,
    such as a file's, the rounding is inferred from the sample. There are several ways only if the values show too few
    digits to tell which float type they had.
    """
    dtype: FloatType = sample.dtype.type if sample.dtype.kind == "f" else np.float64
    if law.discrete:
        return [Resolution(dtype, min(53, law.bits or 53, declared or 53))]
    grid, printed, types = None, None, [dtype]
    # Constant data is not taken to be rounded, or a sampler that is stuck could pass.
    if stored and len((evidence := _Evidence.of(sample)).values) > 1:
        grid, types = _inferred(evidence, dtype, law.step)
        grid, printed = evidence.without_idle_limit(grid, law), evidence.printed_grid()
    most_bits = law.bits or (_PRINTED_BITS if grid else 53)
    found = [Resolution(each, min(np.finfo(each).nmant + 1, most_bits, declared or 53), grid) for each in types]
    # If float16 is only a possibility, do not allow for its coarse arithmetic too, which would hide most real faults.
    bits = min(_PRINTED_BITS, most_bits, declared or 53)
    found[1:] = [replace(each, bits=bits, computed_in=np.float32) for each in found[1:]]
    return [replace(each, grid=Grid(law.step), printed=printed) for each in found] if law.step else found
