import math
from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, Statistic
from rngassay.empirical.moments._sums import Sample, SampleTest
from rngassay.stats import tails
from rngassay.stats.findings import explained
from rngassay.stats.laws import Law
from rngassay.stats.uniformity import kolmogorov_smirnov


@dataclass(frozen=True)
class LargestShare(Law):
    """Fisher's law for the largest of `ordinates` independent exponential values, divided by their sum."""

    ordinates: int

    def tails(self, value: float) -> tails.Tails:
        m = self.ordinates
        log_single = max((m - 1) * tails.safe_log(1 - value), tails.LOG_ZERO)
        expected = m * math.exp(log_single)
        if expected < 1e-15:
            return tails.from_upper(math.log(m) + log_single)
        # When many shares are expected to exceed `value`, the alternating series below loses its digits to
        # cancellation. Treat the shares as independent instead. They are negatively dependent, so this gives an upper
        # bound on the lower tail.
        if expected > 9:
            return tails.from_lower(m * tails.log_complement(log_single))
        terms = (math.comb(m, j) * math.exp((m - 1) * math.log1p(-j * value)) for j in range(1, 50) if j * value < 1)
        return tails.from_upper(math.log(math.fsum(term * (-1) ** index for index, term in enumerate(terms))))


class Periodogram(SampleTest):
    """Is the spectrum of the values flat, with no hidden period?

    `largest` is the largest ordinate of the periodogram as a share of their sum, and is compared with Fisher's law.
    `ks+` and `ks-` are the largest distances of the cumulative periodogram above and below a straight line, and are
    compared with Smirnov's law.
    """

    name = "periodogram"
    flaw = "period"
    references = ("fisher1929", "lewis1972")
    examples = ({"n": 4096},)

    n: Count = Field(1 << 16, ge=1024, le=1 << 24)
    """The number of values."""

    def appetite(self) -> Appetite:
        return self.groups_of(1, memory=48 * self.n)

    def finish(self, sample: Sample, words_used: int) -> list[Statistic]:
        spectrum = np.fft.rfft(sample.values - 0.5)[1 : (self.n + 1) // 2]
        power = spectrum.real**2 + spectrum.imag**2 + 1e-20  # The 1e-20 keeps a constant stream from giving 0 / 0.
        running = np.cumsum(power)
        peak = int(power.argmax())
        # The null laws are exact only for normally distributed values, and these are uniform.
        roughness = math.log(self.n) ** 2 / (4 * self.n)
        largest = LargestShare(len(power)).statistic(
            "largest", power[peak] / running[-1], roughness=roughness, details={"period": self.n / (peak + 1)}
        )
        shares = running[:-1] / running[-1]

        def strongest_period() -> str:
            usual = (math.log(len(power)) + np.euler_gamma) / len(power)
            return (
                f"the strongest period, of {self.n / (peak + 1):,.6g} values, holds {100 * largest.value:.3g}% of the "
                f"variance; about {100 * usual:.2g}% was expected"
            )

        def long_periods() -> str:
            count = int(np.abs(shares - np.arange(1, len(power)) / len(power)).argmax()) + 1
            return (
                f"periods of {self.n / count:,.4g} values or more hold {shares[count - 1]:.2%} of the variance; "
                f"{count / len(power):.2%} was expected"
            )

        distances = [replace(distance, roughness=roughness) for distance in kolmogorov_smirnov(shares)]
        return [
            explained(largest, strongest_period, either_tail=True),
            *(explained(distance, long_periods, either_tail=True) for distance in distances),
        ]
