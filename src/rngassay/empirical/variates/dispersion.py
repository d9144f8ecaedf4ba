from rngassay.empirical import NotApplicable, Statistic
from rngassay.empirical.variates._means import law_of_mean
from rngassay.empirical.variates._values import Sample, ValueCheck


class Dispersion(ValueCheck):
    """Is the variance of Poisson counts equal to their mean?

    `index` is Fisher's index of dispersion: the sample's variance divided by its mean. Its usual chi-square law is
    inaccurate for a small mean, so the p-value is that of the mean of (x - λ)² - x. That mean is 0 for a Poisson law
    and, to first order, does not depend on whether λ is right. The p-value comes from the saddlepoint approximation, or
    is Chernoff's bound if the sample has too few events for that.
    """

    name = "dispersion"

    def measure(self, sample: Sample) -> list[Statistic]:
        if sample.law.family != "poisson":
            raise NotApplicable("it tests Poisson counts: give --dist 'poisson(MEAN)'")
        values, counts = sample.centres() - sample.law.low, sample.counts()
        total, rate = counts.sum(), sample.law.mean() - sample.law.low
        mean = (values * counts).sum() / total
        index = float(((values - mean) ** 2 * counts).sum() / (total - 1) / mean) if mean > 0 else 0.0
        law = law_of_mean((values - rate) ** 2 - values, counts, sample.cells)
        finding = f"the variance is {index:.5g} times the mean; the two should be equal"
        return sample.illustrated([law.statistic("index", index, details={"finding": finding})], counts)
