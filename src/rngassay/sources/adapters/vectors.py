"""Undoing the rounding of normal vectors, so that they can be whitened.

Whitening mixes the coordinates, so a rounded vector no longer stands for an interval of each whitened value. It is
replaced by a random vector of the law that rounds to it. If the data is sound, these vectors follow the law exactly.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from rngassay.core.errors import InputError
from rngassay.core.jit import Floats
from rngassay.sources.adapters.resolution import Grid

#: The Gibbs sampler runs until about this share of the error of its starting point remains.
_REMAINING = 1e-4
_MOST_SWEEPS = 200


def _normal_between(lower: Floats, upper: Floats, uniforms: Floats) -> Floats:
    """Standard normal values that are conditioned to lie between the limits, however far out those are."""
    sign = np.where(lower + upper > 0, -1.0, 1.0)
    far, near = np.minimum(sign * lower, sign * upper), np.maximum(sign * lower, sign * upper)
    log_far, log_near = special.log_ndtr(far), special.log_ndtr(near)
    drawn = special.ndtri_exp(log_near + np.log1p(uniforms * np.expm1(log_far - log_near)))
    return np.asarray(sign * np.fmax(np.fmin(drawn, near), far))


@dataclass(frozen=True)
class RoundedVectors:
    mean: Floats
    #: The inverse of the covariance matrix.
    precision: Floats
    grid: Grid
    sweeps: int

    @classmethod
    def of(cls, mean: Floats, covariance: Floats, grid: Grid) -> "RoundedVectors":
        precision = np.asarray(np.linalg.inv(covariance), np.float64)
        own = np.diag(precision)
        # When the other coordinates move, one follows them less if its rounding interval is narrow.
        gaps = grid.gap(np.abs(mean) + 2 * np.sqrt(np.diag(covariance)))
        following = np.minimum(own * gaps**2 / 12, 1)
        pull = following[:, None] * (precision / own[:, None] - np.eye(len(mean)))
        sweep = np.linalg.solve(np.eye(len(mean)) + np.tril(pull), np.triu(pull))
        rate = float(np.abs(np.linalg.eigvals(sweep)).max())
        if rate**_MOST_SWEEPS > _REMAINING:
            raise InputError(
                f"vectors that are rounded to {grid} are too coarse for so strong a correlation; "
                "give more digits, or test each coordinate alone"
            )
        return cls(mean, precision, grid, math.ceil(math.log(_REMAINING) / math.log(max(rate, _REMAINING))))

    def unrounded(self, values: NDArray[Any], noise: np.random.Generator) -> Floats:
        """Draw each coordinate in turn from its law given the others, within its rounding interval."""
        recorded = values.astype(np.float64).reshape(-1, len(self.mean))
        uniforms = noise.random((len(recorded), self.sweeps, len(self.mean)))
        with np.errstate(all="ignore"):
            lower, upper = (limit - self.mean for limit in self.grid.cell(recorded))
            vectors = recorded - self.mean
            for sweep in range(self.sweeps):
                for axis, row in enumerate(self.precision):
                    centre, spread = vectors[:, axis] - vectors @ row / row[axis], row[axis] ** -0.5
                    low, high = ((limit[:, axis] - centre) / spread for limit in (lower, upper))
                    drawn = centre + spread * _normal_between(low, high, uniforms[:, sweep, axis])
                    vectors[:, axis] = drawn.clip(lower[:, axis], upper[:, axis])
        return np.asarray(vectors + self.mean).ravel()
