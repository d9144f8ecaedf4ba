import numpy as np
from scipy import special

from rngassay.core.text import amount
from rngassay.empirical import Appetite, Floats, Statistic
from rngassay.empirical.moments._sums import Sample, SampleTest
from rngassay.stats.findings import explained

_MOST_CUTS = 4096


class KolmogorovSmirnov(SampleTest):
    """Do the values themselves follow the uniform law?

    `ks+` and `ks-` are the largest distances by which the empirical distribution function of the `n` values lies above
    and below the uniform one, and are compared with Smirnov's law. `ad` is Anderson and Darling's A², compared with its
    law for a sample of that size.
    """

    name = "kolmogorov_smirnov"
    flaw = "bias"
    references = ("knuth1997", "anderson1952")
    examples = ({"n": 200},)

    def appetite(self) -> Appetite:
        return self.groups_of(1, memory=32 * self.n)

    def _finding(self, ascending: Floats) -> str:
        """Name the value below which the count is least likely. It is sought among some evenly spaced ranks."""
        names, size = self._value_names, len(ascending)
        steps = float(min(names.size, 2**52))
        cells = np.floor(ascending[np.linspace(0, size - 1, min(size, _MOST_CUTS)).astype(int)] * steps)
        cuts = np.clip(np.append(cells, cells + 1), 1, steps - 1) / steps
        below = np.searchsorted(ascending, cuts)
        at = int((special.rel_entr(below, size * cuts) + special.rel_entr(size - below, size * (1 - cuts))).argmax())
        value, count, expected = names.value(round(cuts[at] * names.size)), int(below[at]), size * float(cuts[at])
        if cuts[at] > 0.5:
            return f"{size - count:,} of {size:,} values are {value} or more; {amount(size - expected)} were expected"
        return f"{count:,} of {size:,} values are below {value}; {amount(expected)} were expected"

    def finish(self, sample: Sample, words_used: int) -> list[Statistic]:
        *distances, ad = (explained(statistic, lambda: self._finding(sample.held)) for statistic in sample.fit())
        if ad.log_lower < ad.log_upper:
            even = f"the values are spread too evenly: A² is {ad.value:.2g}; about 1 was expected"
            ad = explained(ad, lambda: even, either_tail=True)
        return [*distances, ad]
