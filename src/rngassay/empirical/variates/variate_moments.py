import numpy as np

from rngassay.empirical import Statistic, UpperBound
from rngassay.empirical.variates._counts import mean_tail
from rngassay.empirical.variates._values import Sample, ValueCheck

_NAMES = ("mean", "variance", "skewness", "kurtosis")
#: Values are clipped to the quantiles with tail probability `_CLIP_TAIL`, and to within `_CLIP_RANGES` interquartile
#: ranges of the median.
_CLIP_TAIL = 1e-4
_CLIP_RANGES = 10


class VariateMoments(ValueCheck):
    """Are the mean, the variance, the skewness and the kurtosis those of the distribution?

    Each value is replaced by the centre of its cell, and extreme values are clipped (Winsorised), so the moments are
    finite and known exactly for any law, even the Cauchy. `mean` is the sample's mean. `variance`, `skewness` and
    `kurtosis` are its moments about the law's mean, the last two in units of the law's standard deviation. Each p-value
    is Chernoff's bound, which holds for a sample of any size.
    """

    name = "variate_moments"

    def measure(self, sample: Sample) -> list[Statistic]:
        cells, centres = sample.cells, sample.centres()
        low, middle, high = sample.law.quartiles
        step = 1 if sample.law.discrete else 0
        reach = _CLIP_RANGES * max(high - low, step)
        outer = centres[np.searchsorted(cells.below[1:], [_CLIP_TAIL, 1 - _CLIP_TAIL])]
        centres = centres.clip(max(outer[0] - step, middle - reach), min(outer[1] + step, middle + reach))
        mean = float((centres * cells.masses).sum())
        unit = float(np.abs(centres - mean).max()) or 1.0
        spread = float(np.sqrt((((centres - mean) / unit) ** 2 * cells.masses).sum())) * unit or 1.0
        z, counts = (centres - mean) / spread, sample.counts()
        # The scores are based on Hermite polynomials, so that for a normal law each is uncorrelated with the lower
        # ones.
        scores = (z, z**2, z**3 - 3 * z, z**4 - 6 * z**2)
        statistics = []
        for power, (name, score) in enumerate(zip(_NAMES, scores, strict=True), start=1):
            shown = np.array([(z**power * weights).sum() for weights in (counts / counts.sum(), cells.masses)])
            with np.errstate(over="ignore", invalid="ignore"):
                shown = np.nan_to_num(shown * np.float64(spread) ** (power if power < 3 else 0))
            observed, expected = shown + (mean + sample.law.origin) if power == 1 else shown
            if abs(expected) <= 1e-9 * abs(observed):
                expected = 0  # An expected value this small is only rounding error.
            finding = f"the Winsorised {name} is {observed:.6g}, where {expected:.6g} is expected"

            law = UpperBound(mean_tail(score, counts, cells)[2])
            statistics.append(law.statistic(name, observed, details={"finding": finding}))
        return statistics
