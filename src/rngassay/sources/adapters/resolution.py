"""The rounding in a sampler's values. Tests allow for it when they compare the values with a continuous law."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rngassay.core.jit import Floats
from rngassay.sources.adapters.distribution import Distribution

#: A sampler's arithmetic may be off by this many units in the last place.
ULPS = 4


@dataclass(frozen=True)
class Resolution:
    dtype: type[np.floating[Any]] = np.float64
    #: The number of random bits used to make a value.
    bits: int = 53
    #: The number of decimal places and of significant digits, if the values were rounded in printing.
    decimals: int | None = None
    digits: int | None = None

    @property
    def printed(self) -> bool:
        return self.decimals is not None or self.digits is not None

    @property
    def largest(self) -> float:
        return float(np.finfo(self.dtype).max)

    def ulp(self, values: ArrayLike) -> Floats:
        """The gap between neighbouring floats at each value.

        It is never less than the smallest normal float, because smaller values may be flushed to zero.
        """
        info = np.finfo(self.dtype)
        exponents = np.frexp(np.maximum(np.abs(np.asarray(values, np.float64)), float(info.tiny)))[1]
        return np.asarray(np.maximum(np.ldexp(float(info.eps), exponents - 1), float(info.tiny)))

    def printed_step(self, values: ArrayLike) -> Floats:
        """The gap between neighbouring values as they were printed; 0 if they were not."""
        step = np.full(np.shape(values), 0.0 if self.decimals is None else 10.0**-self.decimals)
        if self.digits is None:
            return step
        decade = np.floor(np.log10(np.maximum(np.abs(np.asarray(values, np.float64)), 1e-290)))
        return np.asarray(np.maximum(step, 10.0 ** (decade - self.digits + 1)))

    def blur(self, values: ArrayLike) -> Floats:
        """How far rounding may have moved a value."""
        return ULPS * self.ulp(values) + self.printed_step(values) / 2

    def __str__(self) -> str:
        counts = {"decimal places": self.decimals, "significant digits": self.digits}
        limits = [f"{count} {unit}" for unit, count in counts.items() if count is not None]
        return " and ".join(limits) or f"{np.dtype(self.dtype).name} precision"


def _fewest(values: list[float], style: str, counts: range) -> int | None:
    """The smallest of `counts` that, as the precision of the format `style`, prints every value exactly."""
    return next((n for n in counts if all(float(f"{value:.{n}{style}}") == value for value in values)), None)


def resolution_of(sample: NDArray[Any], law: Distribution, stored: bool, declared: int | None = None) -> Resolution:
    """Work out how finely a sampler's values are rounded.

    This is the precision of their type, or fewer bits if `declared` says so. For `stored` values, such as a file's, it
    is inferred from the sample.
    """
    dtype = sample.dtype.type if sample.dtype.kind == "f" else np.float64
    finite = sample[np.isfinite(sample)].astype(np.float64)
    if stored and not law.discrete and len(finite):
        with np.errstate(over="ignore"):
            exact = [narrow for narrow in (np.float16, np.float32) if (finite.astype(narrow) == finite).all()]
        decimals, digits = _fewest(finite.tolist(), "f", range(16)), _fewest(finite.tolist(), "g", range(1, 17))
        printed = Resolution(np.float64, min(law.bits or 24, 24), decimals, digits)
        low, middle, high = law.quartiles
        # Allow for rounding only if its step is small relative to the interquartile range, or constant data would pass.
        if printed.printed and printed.printed_step(middle) <= (high - low) / 4 and (not exact or decimals == 0):
            return printed
        dtype = exact[0] if exact and len(np.unique(finite)) > 16 else dtype
    own = 53 if law.discrete else np.finfo(dtype).nmant + 1
    return Resolution(dtype, min(own, law.bits or own, declared or own))
