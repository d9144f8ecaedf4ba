from rngassay.empirical import Appetite
from rngassay.empirical.moments._sums import SampleTest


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
