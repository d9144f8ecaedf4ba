import math
from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field

from rngassay.core.jit import Words
from rngassay.core.parameters import Count
from rngassay.empirical.base import Appetite, Test
from rngassay.empirical.moments._sums import Sample
from rngassay.stats import tails
from rngassay.stats.laws import Law, Statistic
from rngassay.stats.uniformity import kolmogorov_smirnov


@dataclass(frozen=True)
class LargestShare(Law):
    """Fisher's law of the largest of `ordinates` exponentials, as a share of their sum."""

    ordinates: int

    def tails(self, value: float) -> tails.Tails:
        m = self.ordinates
        log_single = max((m - 1) * tails.safe_log(1 - value), tails.LOG_ZERO)
        expected = m * math.exp(log_single)
        if expected < 1e-15:
            return tails.from_upper(math.log(m) + log_single)
        if expected > 9:  # The exact series cancels. Shares depend negatively on each other, so this is a bound.
            return tails.from_lower(m * tails.log_complement(log_single))
        terms = (math.comb(m, j) * math.exp((m - 1) * math.log1p(-j * value)) for j in range(1, 50) if j * value < 1)
        return tails.from_upper(math.log(math.fsum(term * (-1) ** index for index, term in enumerate(terms))))


class Periodogram(Test[Sample]):
    """Is the spectrum of the values flat, with no hidden period?

    `largest` is the largest ordinate's share of the periodogram, in Fisher's law. The cumulative periodogram is
    compared with a straight line by the two Kolmogorov-Smirnov distances.
    """

    name = "periodogram"
    flaw = "period"
    references = ("fisher1929", "lewis1972")
    examples = ({"n": 4096},)

    n: Count = Field(1 << 16, ge=1024, le=1 << 24)
    """The number of values."""

    def appetite(self) -> Appetite:
        return self.groups_of(1, memory=48 * self.n)

    def start(self) -> Sample:
        return Sample(np.empty(self.n))

    def update(self, sample: Sample, words: Words) -> None:
        np.multiply(words, 2.0**-64, out=sample.next(len(words)))

    def finish(self, sample: Sample, words_used: int) -> list[Statistic]:
        spectrum = np.fft.rfft(sample.values - 0.5)[1 : (self.n + 1) // 2]
        power = spectrum.real**2 + spectrum.imag**2 + 1e-20  # A constant stream then fits too well.
        running = np.cumsum(power)
        peak = int(power.argmax())
        roughness = math.log(self.n) ** 2 / (4 * self.n)  # The laws are exact for normal values.
        largest = LargestShare(len(power)).statistic(
            "largest", power[peak] / running[-1], roughness=roughness, details={"period": self.n / (peak + 1)}
        )
        return [largest, *(replace(s, roughness=roughness) for s in kolmogorov_smirnov(running[:-1] / running[-1]))]
