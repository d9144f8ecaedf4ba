"""The null law of the number of collisions: how often a point falls in a cell that is already taken."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from rngassay.core.errors import NotEnoughData
from rngassay.stats.laws import Law, Poisson, Statistic
from rngassay.stats.tails import LOG_ZERO, Tails, binomial_tails, from_lower, from_upper, poisson_tails

MIN_POINTS = 64
MIN_CELLS = 16 * MIN_POINTS


def most_points(cells: int) -> int:
    """The law holds while the cells are sparsely taken or, if they are many, until few are empty."""
    return cells // 16 if cells < 2**16 else 4 * cells


def _clumped_split(clumps: float, going_on: float, count: int) -> Tails:
    """log P(X < count) and log P(X >= count), where X adds up a Poisson number of geometric sizes (Pólya-Aeppli).

    X reaches `count` if there are more clumps than end within the first count - 1 members, which is binomial.
    """
    if count <= 0:
        return LOG_ZERO, 0.0
    ends = 1 - going_on
    likeliest = 2 * count / (1 + math.sqrt(1 + 4 * going_on * count / (clumps * ends)))
    reach = 10 * math.sqrt(likeliest) + 40
    j = np.arange(max(int(likeliest - reach), 0), int(likeliest + reach))
    poisson = j * math.log(clumps) - clumps - special.gammaln(j + 1)
    ended = j[j < count][: len(j) - 1]
    ways = -math.log(count) - special.betaln(ended + 1, count - ended)
    binomial = ways + ended * math.log(ends) + (count - 1 - ended) * math.log(going_on)
    if count * ends <= clumps:
        at_most = np.logaddexp.accumulate(poisson)[: len(ended)]
        return from_lower(min(float(np.logaddexp.reduce(binomial + at_most)), 0.0))
    more = np.logaddexp.accumulate(poisson[::-1])[::-1][1 : len(ended) + 1]
    return from_upper(min(float(np.logaddexp.reduce(binomial + more)), 0.0))


@dataclass(frozen=True)
class Collisions(Law):
    """The binomial or, for a variance above the mean, the Pólya-Aeppli law with these moments, from `least` up."""

    mean: float
    variance: float
    least: int = 0
    discrete = True

    def tails(self, value: float) -> Tails:
        count, mean = round(value) - self.least, self.mean - self.least
        ratio = self.variance / mean
        if abs(ratio - 1) < 1e-6:
            return poisson_tails(mean, count)
        if ratio < 1:
            trials = math.ceil(mean / (1 - ratio))
            return binomial_tails(trials, mean / trials, min(count, trials))
        going_on = (ratio - 1) / (ratio + 1)
        clumps = mean * (1 - going_on)
        return _clumped_split(clumps, going_on, count + 1)[0], _clumped_split(clumps, going_on, count)[1]

    def moments(self) -> tuple[float, float]:
        return self.mean, self.variance

    def add(self, statistics: Sequence[Statistic]) -> tuple[float, Law]:
        blocks = len(statistics)
        total = math.fsum(statistic.value for statistic in statistics)
        return total, Collisions(blocks * self.mean, blocks * self.variance, blocks * self.least)


def _exp_remainder(x: float) -> float:
    """exp(x) - 1 - x, without cancellation."""
    return math.expm1(x) - x if abs(x) > 1e-3 else x * x / 2 * (1 + x / 3 * (1 + x / 4 * (1 + x / 5)))


def collision_law(points: int, cells: int, overlap: int = 0) -> Collisions:
    """The law for independent points, or for tuples of overlap + 1 digits of which one starts at every digit.

    When two overlapping tuples collide, the next two do with a chance of 1 / radix. So collisions come in clumps,
    and sparse ones have (radix + 1) / (radix - 1) times the variance of a Poisson count.
    """
    density = points / cells
    mean = cells * _exp_remainder(-density) - density / 2 * math.exp(-density)
    radix = cells ** (1 / (overlap + 1))
    clumping = sum(2 * radix**j * _exp_remainder(density / radix**j) for j in range(1, overlap + 1))
    variance = cells * math.exp(-2 * density) * (_exp_remainder(density) + clumping) * (1 - 1 / points)
    return Collisions(mean, variance, max(points - cells, 0))


def collision_statistics(
    count: int, points: int, cells: int, overlap: int = 0, as_testu01: bool = False
) -> list[Statistic]:
    """`collisions` in its law. With `as_testu01` that is the Poisson law, and `exact` shows it in ours."""
    if points < MIN_POINTS:
        raise NotEnoughData(f"needs at least {MIN_POINTS} points and has {points}")
    law = collision_law(points, cells, overlap)
    # The mean leaves out what is special to the few tuples that overlap themselves.
    bias = (2 + overlap * min(points / cells, 1)) / math.sqrt(cells) if overlap else 0.0
    exact = law.statistic("collisions", count, bias=bias, details={"expected": law.mean})
    if not as_testu01:
        return [exact]
    mean = cells * _exp_remainder((overlap - points) / cells) if overlap else law.mean
    poisson = Poisson(mean).statistic("collisions", count, details={"expected": mean})
    return [poisson, replace(exact, name="exact", judged=False, corrects=poisson.name)]


def check_density(points: int | None, cells: int) -> None:
    """Raises `ValueError` where the law does not hold."""
    if not MIN_CELLS <= cells <= 2**64:
        raise ValueError(f"there must be from {MIN_CELLS:,} to 2^64 cells, not {cells:,}")
    if points is not None and not MIN_POINTS <= points <= most_points(cells):
        raise ValueError(f"n must be from {MIN_POINTS} to {most_points(cells):,} for {cells:,} cells")
