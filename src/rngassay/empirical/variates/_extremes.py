"""The exact laws of the least and the greatest value of a sample."""

import functools
import math

import numpy as np

from rngassay.core.text import amount
from rngassay.empirical import Statistic
from rngassay.empirical.variates._counts import Continuous
from rngassay.empirical.variates._power import by_extreme_value
from rngassay.empirical.variates._values import Sample
from rngassay.stats.laws import Computed
from rngassay.stats.tails import log_complement, safe_log

#: If the law's end is expected this often, it is certain to be the extreme value, and there is nothing to test.
_FOREGONE = 20
#: The log tails are kept above this, so that a value at 1e300 still has a p-value that can be shown.
_LOG_IMPOSSIBLE = -1e6


def _log_beyond(sample: Sample, point: float, side: int) -> tuple[float, float]:
    """Limits on the log probability of a value above `point` if `side` is 1, or at most `point` if it is -1."""
    law, cells = sample.law, sample.cells
    if point >= law.high if side > 0 else point < law.low or (point == law.low and not law.discrete):
        return _LOG_IMPOSSIBLE, _LOG_IMPOSSIBLE
    outer = -2 if side > 0 else 1
    if side * point <= side * cells.bounds[outer]:
        below = float(np.nan_to_num(law.cdf(point), nan=0.5))
        share = 1 - below if side > 0 else below
        return safe_log(share - law.error), safe_log(min(share + law.error, 1))
    if (far := law.log_tail(point, side)) is not None:
        return far, min(max(far, _LOG_IMPOSSIBLE), 0.0)
    return _LOG_IMPOSSIBLE, safe_log(min(cells.masses[-1 if side > 0 else 0] + cells.slack[outer], 1))


def _chance_of_end(sample: Sample, side: int) -> float:
    """How often a sampler may return the very end of a continuous law, as it does when its uniform is exactly 0.

    A double is assumed to have only 32 random bits, unless the density vanishes at that end.
    """
    law, resolution = sample.law, sample.source.resolution
    near = (law.high if side > 0 else law.low) - side * 1e-3 * (law.quartiles[2] - law.quartiles[0])
    is_thin = abs(float(law.cdf(near)) - (side > 0)) < 1e-5
    return 2.0 ** (2 - resolution.bits) if is_thin else resolution.grain


def _log_any(log_share: float, size: int) -> float:
    """The log probability that at least one of `size` values falls in a set of this log probability."""
    return log_share + math.log(size) if log_share < -60 else log_complement(size * log_complement(log_share))


def extreme_value(sample: Sample, side: int) -> list[Statistic]:
    """The statistic of the greatest value if `side` is 1, or of the least if it is -1. Empty if it would say nothing.

    The greatest of n values is at most x with probability F(x)^n. It may be too far out, or not far enough.
    """
    law, resolution, size = sample.law, sample.source.resolution, sample.counted
    outer = -1 if side > 0 else 0
    end = law.high if side > 0 else law.low
    is_lumpy = law.discrete or resolution.grid is not None
    value, position = sample.greatest if side > 0 else sample.least
    if law.turn:  # An angle has no extremes.
        return []
    holds_end_alone = math.isfinite(end) and abs(end - sample.cells.bounds[-2 if side > 0 else 1]) <= sample.step(end)
    if holds_end_alone and size * sample.cells.masses[outer] > _FOREGONE:
        return []

    held = float(np.clip(value, -resolution.largest / 2, resolution.largest / 2))
    blur = float(resolution.blur(held if law.discrete or not math.isfinite(end) else max(abs(held), abs(end))))
    lower, upper = (held - 1, held) if law.discrete else (float(x[0]) for x in resolution.interval(np.array([held])))
    if blur >= 1 or not law.discrete:
        lower, upper = lower - blur, upper + blur
    inner, outside = (lower, upper) if side > 0 else (upper, lower)
    as_far = _log_beyond(sample, inner, side)[1]
    if not law.discrete and math.isfinite(end) and side * outside >= side * end:
        as_far = min(float(np.logaddexp(as_far, math.log(_chance_of_end(sample, side)))), 0.0)
    further = 0.0 if held != value else math.exp(_log_beyond(sample, outside, side)[0])
    log_so_far, log_no_further = _log_any(as_far, size), size * log_complement(safe_log(further - resolution.grain))

    name, beyond = ("greatest", "high") if side > 0 else ("least", "low")
    shown = sample.written(value)
    if log_so_far < log_no_further:
        chance = f"{math.exp(log_so_far):.2g}" if log_so_far > -690 else "less than 1e-300"
        finding = f"value {position:,} is {shown}; the chance of one so {beyond} among {size:,} is {chance}"
    else:
        finding = f"the {name} of {size:,} {sample.noun} is {shown}; {amount(size * further)} were expected beyond it"
    tails = (log_no_further, log_so_far) if side > 0 else (log_so_far, log_no_further)
    is_rough = is_lumpy or size * (resolution.grain + law.error) > 0.01
    exact = Computed(*tails) if is_rough else Continuous(*tails)
    detects = functools.partial(by_extreme_value, sample, side)
    return [exact.statistic(name, value + law.origin, details={"finding": finding}, detects=detects)]
