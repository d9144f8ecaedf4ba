import numpy as np
from pydantic import Field

from rngassay.core.jit import summing_kernel
from rngassay.empirical import Appetite, Count, Floats, Statistic, Words, kernel, u64
from rngassay.empirical.base import AsTestU01
from rngassay.empirical.moments._sums import MAX_SAMPLE, Sample, SampleTest, uniform
from rngassay.stats.uniformity import as_probability


@summing_kernel
def _multiply(words: Words, factors: int, out: Floats) -> None:
    for i in range(len(out)):
        product = 1.0
        for j in range(factors):
            product *= uniform(words[u64(i * factors + j)])
        out[i] = max(product, 1e-300)


@kernel
def _cdf_of_products(products: Floats, logs: Floats, factors: int) -> None:
    series = np.ones(len(products))
    for j in range(factors - 1, 0, -1):
        scale = 1 / j
        for i in range(len(products)):
            series[i] = 1 - series[i] * logs[i] * scale
    for i in range(len(products)):
        products[i] *= series[i]


class SampleProduct(SampleTest):
    """Are the products of small groups of values spread as they should be?

    A product of t uniforms is at most x with probability x Σ (-ln x)^j / j!, summed over j < t. This function makes the
    products of `n` disjoint groups uniform. `ad` is Anderson and Darling's A² of the results, compared with its law for
    a sample of that size.
    """

    name = "sample_product"
    references = ("lecuyer2007",)
    examples = ({"n": 200, "factors": 10},)

    n: Count = Field(100_000, le=MAX_SAMPLE)
    """The number of products."""
    factors: Count = Field(10, le=200)
    """The number of values in each product."""
    as_testu01: AsTestU01 = False
    """Give the upper tail of A² as the value of `ad`, as TestU01 does. A bad fit then has p near 1."""

    def appetite(self) -> Appetite:
        return self.groups_of(self.factors, memory=8 * self.n)

    def update(self, sample: Sample, words: Words) -> None:
        products = sample.next(len(words) // self.factors)
        _multiply(words, self.factors, products)
        _cdf_of_products(products, np.log(products), self.factors)

    def finish(self, sample: Sample, words_used: int) -> list[Statistic]:
        (fit,) = sample.fit(distances=False)
        return [as_probability(fit) if self.as_testu01 else fit]
