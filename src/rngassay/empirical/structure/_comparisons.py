"""Many comparisons judged by the worst of them, and the lags that they are made at."""

import math
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field
from scipy import special

from rngassay.core.errors import NotEnoughData
from rngassay.core.jit import Counts, Floats, Words
from rngassay.core.parameters import Integer
from rngassay.empirical.base import Appetite
from rngassay.stats.laws import Statistic, UpperBound
from rngassay.stats.tails import binomial_tails

#: A comparison is listed beside the worst if it is this improbable by itself, after the allowance for their number.
_LISTED_BEYOND = math.log(1e-6)
MOST_LAGS_LISTED = 16

Lags = Annotated[
    tuple[Annotated[Integer, Field(ge=0, le=2**24)], ...],
    Field(min_length=1, max_length=256),
    BeforeValidator(lambda given: given if isinstance(given, list | tuple) else str(given).split()),
]
#: Describes the comparisons at these indices (one array for each axis), the worst of them first.
Describe = Callable[..., dict[str, Any]]


def lagged_appetite(n: int | None, lags: tuple[int, ...]) -> Appetite:
    return Appetite(n and n + max(lags), overlap=max(lags), memory=40 * max(lags))


def with_earlier(words: Words, lags: tuple[int, ...]) -> list[tuple[Words, Words]]:
    """For each lag, the new words of a block and those that came so long before them."""
    return [(words[max(lags) :], words[max(lags) - lag : len(words) - lag]) for lag in lags]


def require(samples: int, needed: int, unit: str = "samples") -> None:
    if samples < needed:
        raise NotEnoughData(f"needs at least {needed:,} {unit} and has {samples:,}")


def distinct(numbers: NDArray[Any]) -> list[int]:
    return sorted(set(numbers.tolist()))


def worst_of(name: str, values: NDArray[Any], log_tails: Floats, describe: Describe) -> Statistic:
    """The value with the least tail. Bonferroni's bound holds however the comparisons depend on each other."""
    allowance = math.log(log_tails.size)
    flat = log_tails.ravel()
    listed = np.flatnonzero(flat <= max(_LISTED_BEYOND - allowance, flat.min()))
    listed = listed[np.argsort(flat[listed], kind="stable")]
    details = describe(*np.unravel_index(listed, log_tails.shape))
    law = UpperBound(float(flat[listed[0]]) + allowance)
    return law.statistic(name, float(values.ravel()[listed[0]]), details=details)


def _two_sided(z: Floats) -> Floats:
    tails = np.zeros(z.shape)
    far = np.abs(z) >= min(4.0, np.abs(z).max())  # The rest can be neither the worst nor listed.
    tails[far] = math.log(2) + special.log_ndtr(-np.abs(z[far]))
    return tails


def worst_normal(name: str, z: Floats, describe: Describe) -> Statistic:
    return worst_of(name, z, _two_sided(z), describe)


def worst_coin(name: str, heads: Counts, tosses: int, describe: Describe, counted: Any = True) -> Statistic:
    """The least fair of many coins, as a z-score with its exact binomial tail. `counted` masks the real coins."""
    z = np.where(counted, (2 * heads - tosses) / math.sqrt(tosses), 0.0)
    worst = worst_of(name, z, _two_sided(z), describe)
    most = round((tosses + abs(worst.value) * math.sqrt(tosses)) / 2)
    bound = binomial_tails(tosses, 0.5, most)[1] + math.log(2 * np.broadcast_to(counted, z.shape).sum())
    return UpperBound(bound).statistic(name, worst.value, details=worst.details)
