import functools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, Counts, Floats, Statistic, Words, require_enough, u64
from rngassay.empirical._wording import correlation_in_words
from rngassay.empirical.bits._strings import BitTest
from rngassay.empirical.structure._comparisons import MOST_LAGS_LISTED, distinct, worst_normal
from rngassay.stats.findings import explained
from rngassay.stats.power import POWER_SCORE, critical_score
from rngassay.stats.sensitivity import DIRECTIONS, Conditions, Detectable

_MIN_WORDS = 2**14


class LagScan(BitTest[Floats]):
    """Is a word correlated with the one at any lag before it?

    Uses Fourier transforms to find the circular autocorrelation at every lag up to `longest`, in stretches at least
    four times that long. `worst lag` is the z-score of the strongest correlation, under the law of the worst of
    `longest` independent normal scores.
    """

    name = "lag_scan"
    examples = ({"n": 2**14, "longest": 64}, {"n": 2**14, "longest": 64, "of": "values"})

    longest: Count = Field(4096, le=2**22)
    """The longest lag that is tested, in words."""
    of: Literal["weights", "values"] = "weights"
    """Whether to correlate the Hamming weights of the top `bits` of each word, or the values of the whole words."""

    @property
    def _stretch(self) -> int:
        return max(1 << (4 * self.longest - 1).bit_length(), 256)

    def appetite(self) -> Appetite:
        words = self.n and -(-self.n // self._stretch) * self._stretch
        return Appetite(words, self._stretch, memory=64 * self._stretch)

    def start(self) -> Floats:
        return np.zeros(self._stretch // 2 + 1)

    def update(self, power: Floats, words: Words) -> None:
        from scipy import fft  # For several stretches at once, scipy's FFT is three times as fast as numpy's.

        if self.of == "weights":
            scores = (np.bitwise_count(words >> u64(64 - self.bits)) - self.bits / 2) * (2 / math.sqrt(self.bits))
        else:
            scores = (words ^ u64(2**63)).view(np.int64) * (math.sqrt(12) / 2**64)
        parts = fft.rfft(scores.reshape(-1, self._stretch)).view(np.float64)
        squares = np.square(parts, out=parts).sum(axis=0)
        power += squares[::2] + squares[1::2]

    def _finding(self, power: Floats, words: int) -> str:
        """Give the correlation by the data's own mean and variance, or else the mean that made the z-score extreme."""
        products = np.fft.irfft(power) / words
        lag = int(np.abs(products[1 : self.longest + 1]).argmax()) + 1
        what = "numbers of ones in the words" if self.of == "weights" else "values"
        squared_offset = power[0] / (words * self._stretch)
        if squared_offset > abs(products[lag]) / 2:
            return (
                f"the mean of the {what} is off by {math.sqrt(squared_offset):.2g} standard deviations in a typical "
                f"stretch of {self._stretch:,}; {self._stretch**-0.5:.2g} was expected"
            )
        correlation = correlation_in_words((products[lag] - squared_offset) / (products[0] - squared_offset), words)
        return f"lag {lag:,}: the {what} have a circular correlation of {correlation}"

    def _detects(self, words: int, conditions: Conditions) -> Iterator[Detectable]:
        if self.of == "weights" and conditions.bit_copies(self.bits) == 1:
            score = critical_score(conditions.log_fail - math.log(2 * self.longest)) + POWER_SCORE
            # At the longest lag, the pairs that wrap round the end of a stretch are unrelated.
            size = score / math.sqrt(words) / (1 - self.longest / self._stretch)
            yield from (
                Detectable.of("weight correlation", way, 0.0, way * size, lag=self.longest) for way in DIRECTIONS
            )

    def finish(self, power: Floats, words_used: int) -> list[Statistic]:
        require_enough(words_used, _MIN_WORDS, "words")
        z = np.fft.irfft(power)[1 : self.longest + 1] / math.sqrt(words_used)

        def describe(lags: Counts) -> dict[str, Any]:
            correlation = float(f"{z[lags[0]] / math.sqrt(words_used):.3g}")
            return {"lags": distinct(lags[:MOST_LAGS_LISTED] + 1), "correlation": correlation}

        worst = worst_normal("worst lag", z, describe, kurtosis=32 / words_used)
        worst = replace(worst, detects=functools.partial(self._detects, words_used))
        return [explained(worst, lambda: self._finding(power, words_used))]
