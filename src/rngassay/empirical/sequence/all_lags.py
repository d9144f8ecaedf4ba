import functools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from rngassay.empirical import Statistic
from rngassay.empirical.held_sample import Feature, HeldSample, SampleCheck
from rngassay.empirical.sequence._lag_power import detectable_correlations
from rngassay.empirical.sequence._search import MOST_POINTS, Candidate, Explanation, rounded, summary, worst_of
from rngassay.stats.plots import Plot
from rngassay.stats.score_sums import log_tail_of_sum

#: A sample up to this size is padded to twice its length. A longer one is read as a circle, which takes half the time.
_MOST_PADDED = 1 << 20
#: Each frequency is tested at this many phases.
_PHASES = 32
#: The squares of a wave's n values add up to at most this times n, except in the last bins at either end.
_WAVE_ENERGY = 0.505
_END_BINS = 64
_SUBJECT = {"level": "the values", "spread": "the distances of the values from their middle"}

Series = NDArray[np.floating[Any]]


def _transform_length(size: int) -> int:
    """An even length with only small prime factors, for which the Fourier transform is fast."""
    least = 2 * size if size <= _MOST_PADDED else size
    unit = 1 << max(least.bit_length() - 5, 1)
    return next(factor * unit for factor in (16, 18, 20, 24, 25, 27, 30, 32) if factor * unit >= least)


def _log_weight(size: int, lag: int) -> float:
    """The weight in Bonferroni's bound of one tail at a lag. The lags of an octave share the octave's weight."""
    octave, lags = lag.bit_length() - 1, min(_transform_length(size) // 2 + 1, size)
    return -math.log(2 * (min(2 << octave, lags) - (1 << octave)) * (octave + 1) * (octave + 2))


def _worst_lags(sample: HeldSample, feature: Feature, sums: Series) -> Iterator[Candidate[int]]:
    """The largest and smallest sum among lags 1, 2 to 3, 4 to 7 and so on. Short lags get more of the weight."""
    weights = feature.scores, sample.size * sample.shares
    for octave in range((len(sums) - 1).bit_length()):
        group = sums[1 << octave : 2 << octave]
        log_weight = _log_weight(sample.size, 1 << octave)
        for index in (int(group.argmax()), int(group.argmin())):
            # Centring the scores on the sample's own mean lowers each sum by up to 1.
            total = float(group[index]) if group[index] > 0 else min(float(group[index]) + 1, 0.0)
            log_tail = log_tail_of_sum(total, *weights, feature.scores, sample.shares)
            yield Candidate(log_tail - log_weight, float(group[index]) / sample.size, (1 << octave) + index)


def _explain_lag(sample: HeldSample, feature: Feature, sums: Series, lag: int, length: int) -> Explanation:
    scores = sample.scores(feature)

    def product_sum(distance: int) -> float:
        return float(np.einsum("i,i", scores[distance:], scores[:-distance], dtype=np.float64))

    # On a circle, the sum at one lag includes the pairs at `length - lag`. Name the lag that caused it.
    true_lag = max(
        (each for each in (lag, length - lag) if each < sample.size), key=lambda each: abs(product_sum(each))
    )
    correlation = min(max(product_sum(true_lag) / (sample.size - true_lag), -1), 1)
    finding = f"lag {true_lag:,}: correlation {correlation:#.2g}"
    if feature.kind == "spread":
        finding += f" between {_SUBJECT['spread']}"
    lags = np.arange(max(lag - 30, 1), min(max(lag + 30, 60), len(sums) - 1) + 1)
    shown = lags if true_lag == lag else length - lags
    title, heights = f"Correlogram of {_SUBJECT[feature.kind]}", rounded(sums[lags] / (sample.size - true_lag))
    band = 2.6 * math.sqrt(sample.size) / (sample.size - true_lag)
    plot = Plot(title, "lag", "correlation", rounded(shown), heights, "stems", 0.0, band, (true_lag, true_lag))
    return {"finding": finding, "lag": true_lag, "correlation": correlation}, plot


def _worst_period(sample: HeldSample, feature: Feature, power: Series, length: int) -> Iterator[Candidate[int]]:
    """The highest peak, among the frequencies with at least two cycles in the sample."""
    size, first = sample.size, math.ceil(2 * length / sample.size)
    ends = np.unique(np.r_[first : first + _END_BINS, len(power) - _END_BINS : len(power)].clip(first, len(power) - 1))
    energies = size / 2 + np.minimum(size, 1 / np.abs(np.sin(2 * np.pi * ends / length))) / 2
    peaks = [(int(ends[at := int((power[ends] / energies).argmax())]), float(energies[at]))]
    if len(middle := power[first + _END_BINS : -_END_BINS]):
        peaks.append((first + _END_BINS + int(middle.argmax()), _WAVE_ENERGY * size))
    for index, energy in peaks:
        # The sum against the nearest of the phases is at least this. Its weights lie in [-1, 1], so its tail is no
        # heavier than the worst of three cases: all the weights are 1, all are -1, or all are tiny (the normal law).
        total = math.sqrt(power[index]) * math.cos(math.pi / _PHASES)
        tails = [
            log_tail_of_sum(total, np.array([w]), np.array([energy]), feature.scores, sample.shares) for w in (1, -1)
        ]
        log_tail = max(*tails, -(total**2) / (2 * energy))
        yield Candidate(log_tail + math.log(_PHASES * (len(power) - first)), length / index, index)


def _explain_period(sample: HeldSample, feature: Feature, power: Series, index: int, length: int) -> Explanation:
    period, amplitude = length / index, 2 * math.sqrt(power[index]) / sample.size
    if 2 * index == length:
        amplitude /= 2
    finding = f"{_SUBJECT[feature.kind]} rise and fall with a period of {period:,.5g} values"
    if feature.kind == "level":
        deviation = summary(sample, sample.moments[-1], slice(None)) if len(sample.moments) > 1 else 0
        finding += f", by about ±{amplitude * deviation:.2g}" if deviation else ""
    starts = np.unique(np.linspace(1, len(power) - 1, MOST_POINTS).astype(np.int64))
    heights = rounded(np.maximum.reduceat(power, starts) / sample.size)
    title, peak = (
        f"Periodogram of {_SUBJECT[feature.kind]}",
        starts[np.searchsorted(starts, index, "right") - 1] / length,
    )
    plot = Plot(
        title, "cycles per value", "highest power", rounded(starts / length), heights, "stems", marked=(peak, peak)
    )
    return {"finding": finding, "period": period}, plot


class AllLags(SampleCheck):
    """Is a value, or its distance from the middle, correlated with the one any distance before it, or periodic?

    One Fourier transform of the values' normal scores gives their correlation at every lag and their power at every
    frequency. `values` is the most extreme correlation, and `period` is the period of the highest peak. `spread` and
    `spread period` are the same for the squares of the scores. Each p-value is Chernoff's bound, by the sample's own
    distribution, with Bonferroni's allowance for every lag or frequency. Short lags get more of that allowance.
    """

    name = "all_lags"

    def _of_feature(self, sample: HeldSample, feature: Feature, names: tuple[str, str]) -> list[Statistic]:
        length = _transform_length(sample.size)
        spectrum = fft.rfft(sample.scores(feature, length))  # Unlike numpy's, this stays in single precision.
        power = np.square(spectrum.real) + np.square(spectrum.imag)
        spectrum[:] = power
        sums = fft.irfft(spectrum, length, overwrite_x=True)[: min(length // 2 + 1, sample.size)]
        if len(sums) == length // 2 + 1:
            sums[-1] /= 2  # Halfway round the circle, each pair is counted twice.
        lags, periods = _worst_lags(sample, feature, sums), _worst_period(sample, feature, power, length)
        return [
            *worst_of(names[0], lags, lambda worst: _explain_lag(sample, feature, sums, worst.place, length)),
            *worst_of(names[1], periods, lambda worst: _explain_period(sample, feature, power, worst.place, length)),
        ]

    def measure(self, sample: HeldSample) -> list[Statistic]:
        names = [("values", "period"), ("spread", "spread period")]
        values, *others = (
            each for pair in zip(sample.moments, names, strict=False) for each in self._of_feature(sample, *pair)
        )
        log_weight = functools.partial(_log_weight, sample.size)
        detects = functools.partial(
            detectable_correlations, sample.level.scores, sample.shares, sample.size, log_weight
        )
        return [replace(values, detects=detects), *others]
