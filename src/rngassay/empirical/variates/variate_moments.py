import functools
import math

import numpy as np

from rngassay.empirical import Statistic
from rngassay.empirical.variates._means import law_of_mean
from rngassay.empirical.variates._power import by_mean_score
from rngassay.empirical.variates._values import Sample, ValueCheck
from rngassay.stats.sensitivity import Kind

#: The faults whose sizes each statistic reports.
_DETECTED: dict[str, tuple[Kind, ...]] = {"mean": ("shift", "scale"), "variance": ("scale",)}
_NAMES = ("mean", "variance", "skewness", "kurtosis")
#: Values are clipped to the quantiles with tail probability `_CLIP_TAIL`, and to within `_CLIP_RANGES` interquartile
#: ranges of the median.
_CLIP_TAIL = 1e-4
_CLIP_RANGES = 10


def _to_error(observed: float, expected: float, error: float) -> list[str]:
    """The three numbers, each written to the place of the second digit of `error`."""
    places = 1 - math.floor(math.log10(error)) if 0 < error < math.inf else 6
    return [f"{round(float(number), places) + 0.0:.15g}" for number in (observed, expected, error)]


class VariateMoments(ValueCheck):
    """Are the mean, the variance, the skewness and the kurtosis those of the distribution?

    Each value is replaced by the centre of its cell, and extreme values are clipped (Winsorised), so the moments are
    finite and known exactly for any law, even the Cauchy. `mean` is the sample's mean. `variance`, `skewness` and
    `kurtosis` are its moments about the law's mean, the last two in units of the law's standard deviation. Each p-value
    comes from the saddlepoint approximation, which stays accurate far into the tails. It is Chernoff's bound instead if
    the sample is too small for so skewed or so lumpy a law, or if the probabilities of the cells are uncertain.
    """

    name = "variate_moments"

    def measure(self, sample: Sample) -> list[Statistic]:
        cells, centres = sample.cells, sample.centres()
        low, middle, high = sample.law.quartiles
        step = sample.step(middle)
        reach = _CLIP_RANGES * max(high - low, step)
        outer = centres[np.searchsorted(cells.below[1:], [_CLIP_TAIL, 1 - _CLIP_TAIL])]
        ends = max(outer[0] - step, middle - reach), min(outer[1] + step, middle + reach)
        centres = centres.clip(*ends)
        mean = float((centres * cells.masses).sum())
        unit = float(np.abs(centres - mean).max()) or 1.0
        spread = float(np.sqrt((((centres - mean) / unit) ** 2 * cells.masses).sum())) * unit or 1.0
        z, counts = (centres - mean) / spread, sample.counts()
        # The scores are based on Hermite polynomials, so that for a normal law each is uncorrelated with the lower
        # ones.
        scores = (z, z**2, z**3 - 3 * z, z**4 - 6 * z**2)
        statistics = []
        # Mention the clipping only if it changes more than a few of the values.
        is_clipped = counts[(sample.centres() < ends[0]) | (sample.centres() > ends[1])].sum() > 1e-3 * counts.sum()
        clipping = f"with values clipped at {ends[0]:.4g} and {ends[1]:.4g}, " if is_clipped else ""
        is_off_centre = abs(z @ counts) > 0.02 * counts.sum()
        for power, (name, score) in enumerate(zip(_NAMES, scores, strict=True), start=1):
            shown = np.array([(z**power * weights).sum() for weights in (counts / counts.sum(), cells.masses)])
            with np.errstate(over="ignore", invalid="ignore"):
                shown = np.nan_to_num(shown * np.float64(spread) ** (power if power < 3 else 0))
            observed, expected = shown + (mean + sample.law.origin) if power == 1 else shown
            law = law_of_mean(score, counts, cells)
            deviation = math.sqrt(float((z**power - z**power @ cells.masses) ** 2 @ cells.masses))
            error = deviation / math.sqrt(counts.sum()) * min(spread, 1e150) ** (power if power < 3 else 0)
            seen, wanted, margin = _to_error(observed, expected, error)
            about = " about the law's mean" if power > 1 and is_off_centre else ""
            finding = f"{clipping}the {name}{about} is {seen}; {wanted} ± {margin} was expected"
            detects = functools.partial(by_mean_score, sample, score, _DETECTED[name]) if name in _DETECTED else None
            statistics.append(law.statistic(name, observed, details={"finding": finding}, detects=detects))
        return sample.illustrated(statistics, counts)
