"""Second-level tests, which check whether the statistics of many blocks follow their null law."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from rngassay.core.errors import NotEnoughData
from rngassay.stats.findings import explained, has_outlying_class, worst_class
from rngassay.stats.laws import ChiSquare, Computed, Law, Normal, Statistic, UpperBound
from rngassay.stats.pearson import chi_square
from rngassay.stats.tails import Tails, log_choose
from rngassay.stats.uniformity import anderson_darling_of, kolmogorov_smirnov

#: The fit of the blocks' statistics to their law is tested only if roughness * sqrt(blocks) is at most this.
MAX_DRIFT = 0.15
#: A sum is not corrected for a bias of up to this many standard deviations.
_TOLERATED_BIAS = 0.1
_MIN_BLOCKS_PER_CLASS = 5


def _biased_tails(biases: Sequence[float], law: Law, value: float) -> Tails | None:
    """The log tails of a sum at `value`, raised to allow for the worst effect of the biases of its terms.

    Returns None if the biases are negligible, or if the law's variance is not known.
    """
    excess = math.fsum(biases) / math.sqrt(len(biases)) - _TOLERATED_BIAS
    if excess <= 0 or (moments := law.moments()) is None:
        return None
    slack = excess * math.sqrt(moments[1])
    return law.tails(value + slack)[0], law.tails(value - slack)[1]


def _explained_sum(total: Statistic, blocks: Sequence[Statistic]) -> Statistic:
    """Give a sum the details of its most extreme block, and a finding that says which data it is about.

    The first block's table holds the counts of all the blocks.
    """
    number, worst = min(enumerate(blocks, start=1), key=lambda pair: pair[1].log_tail)
    details, table = dict(worst.details), blocks[0].table
    in_block = details.pop("finding", None)
    total = replace(total, table=table, details=details)
    if table and table.subject and has_outlying_class(table):
        return explained(total, lambda: worst_class(table))
    if in_block and (worst.log_upper < worst.log_lower) == (total.log_upper < total.log_lower):
        return explained(
            total, lambda: f"in block {number:,}, the worst of {len(blocks):,}: {in_block}", either_tail=True
        )
    return total


def _sum(blocks: Sequence[Statistic]) -> Statistic:
    """The sum of the blocks' statistics or, where its law is not known, Fisher's combination of each tail."""
    first = blocks[0]
    if added := first.law.add(blocks):
        value, law = added
        if allowed := _biased_tails([block.bias for block in blocks], law, value):
            law = Computed(*allowed)
        return law.statistic("sum", value)
    fisher = ChiSquare(2 * len(blocks))
    high = -2 * math.fsum(block.log_upper for block in blocks)
    low = -2 * math.fsum(block.log_lower for block in blocks)
    # Convert each roughness r to a bias. If a tail probability is wrong by at most r, and by at most its own size, the
    # mean of its logarithm is wrong by at most r (1 - log r).
    biases = [block.roughness - float(special.xlogy(block.roughness, block.roughness)) for block in blocks]
    lower, upper = ((_biased_tails(biases, fisher, total) or fisher.tails(total))[1] for total in (low, high))
    law = Computed(lower, upper) if first.law.sides == 2 else UpperBound(upper)
    return law.statistic("sum", high)


def _over_classes(positions: np.ndarray, percentiles: Sequence[float] | None) -> list[Statistic]:
    if percentiles is None:
        edges = np.linspace(0, 100, max(min(10, len(positions) // _MIN_BLOCKS_PER_CLASS), 1) + 1)
    else:
        edges = np.array(sorted({0, *percentiles, 100}), float)
    counts = np.bincount(np.searchsorted(edges[1:-1], 100 * positions, side="right"), minlength=len(edges) - 1)
    try:
        return [
            chi_square(
                counts,
                np.diff(edges) / 100,
                name="classes",
                min_expected=_MIN_BLOCKS_PER_CLASS - 1e-9,
                label=lambda index: f"{edges[index]:.3g}–{edges[index + 1]:.3g}%",
                axis="percentile of the block's statistic",
            )
        ]
    except NotEnoughData:
        return []


def _crowding(positions: np.ndarray, roughness: float) -> Statistic:
    """Test whether the blocks' p-values crowd into any interval, by Kuiper's V.

    The p-value is an upper bound that holds even when the blocks' law is only approximate.

    The roughness is subtracted once for each end of the interval. The interval starts at one of the blocks, and the
    probability that the others crowd into it is a sum over the last point where their distribution crosses a line.
    """
    size = len(positions)
    value = sum(distance.value for distance in kolmogorov_smirnov(positions))
    excess = value - 2 * roughness
    others = np.arange(1, size)
    reach = (others + 1) / size - excess
    if excess <= 1 / size or reach[-1] <= 0:
        return UpperBound(0.0).statistic("crowding", value)
    others, reach = others[reach > 0], reach[reach > 0]
    ways = log_choose(size - 1, others)
    crossings = ways + others * np.log(reach) + (size - others - 2) * np.log1p(-reach) + math.log(excess)
    return UpperBound(math.log(size) + float(np.logaddexp.reduce(crossings))).statistic("crowding", value)


def _descriptive(blocks: Sequence[Statistic]) -> list[Statistic]:
    """The mean, lag-one correlation and variance of the standardised statistics. By default they are only shown."""
    moments = [block.law.moments() for block in blocks]
    z = np.array([(b.value - m[0]) / math.sqrt(m[1]) for b, m in zip(blocks, moments, strict=True) if m])
    if len(z) < len(blocks) or np.abs(z).max() > 1e100:
        return []
    found = [
        Normal().statistic("mean", float(z.sum()) / math.sqrt(len(z))),
        Normal().statistic("correlation", float((z[1:] * z[:-1]).mean()) * math.sqrt(len(z))),
    ]
    if isinstance(blocks[0].law, Normal):
        variance = float(z.var(ddof=1))
        found.append(replace(ChiSquare(len(z) - 1).statistic("variance", variance * (len(z) - 1)), value=variance))
    return [replace(statistic, judged=False) for statistic in found]


def second_level(
    blocks: Sequence[Statistic], percentiles: Sequence[float] | None = None
) -> tuple[list[Statistic], str | None]:
    """Compute the second-level statistics of the blocks.

    Also returns a note if some tests were left out because the blocks' law is too approximate, and otherwise None.
    """
    total = _explained_sum(_sum(blocks), blocks)
    if blocks[0].law.discrete:
        return [total], None
    # A bias of b standard deviations moves the distribution function by at most 0.4 b, because 0.4 is the peak of the
    # normal density.
    roughness = max(block.roughness + 0.4 * block.bias for block in blocks)
    positions = np.sort(np.exp([block.log_lower for block in blocks]))
    if roughness * math.sqrt(len(blocks)) > MAX_DRIFT:
        most = int((MAX_DRIFT / roughness) ** 2)
        note = (
            f"only the sum and crowding of {blocks[0].name} are tested: blocks this small follow its law closely "
            f"enough for at most {most:,} of them to be compared with it; use larger blocks or fewer"
        )
        return [total, _crowding(positions, roughness)], note
    fit = [*kolmogorov_smirnov(positions), anderson_darling_of(positions)]
    return [total, *fit, *_over_classes(positions, percentiles), *_descriptive(blocks)], None
