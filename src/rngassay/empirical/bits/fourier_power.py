import math
from typing import Self

import numpy as np
from pydantic import Field, model_validator
from scipy import special

from rngassay.core.errors import NotEnoughData
from rngassay.core.jit import Floats, Words
from rngassay.core.parameters import Count
from rngassay.empirical.base import Appetite, AsTestU01
from rngassay.empirical.bits._spectrum import PowerSums
from rngassay.empirical.bits._strings import BitTest, pack_rows
from rngassay.stats.laws import Statistic
from rngassay.stats.uniformity import anderson_darling_of, kolmogorov_smirnov

MIN_STRINGS = 8


def _uniforms(sums: Floats, strings: int) -> Floats:
    """Independent uniforms, one for each sum but the first.

    The sums are gamma variates but for their fixed total. Each one's share of those up to it does not depend on the
    total, and these shares are independent beta variates.
    """
    earlier, sums = np.arange(1, len(sums)) * strings, sums + 1e-9
    return np.asarray(special.betainc(strings, earlier, sums[1:] / np.cumsum(sums)[1:]))


class FourierPower(BitTest[PowerSums]):
    """Do some frequencies carry more than their share of the bits' power?

    Takes the Fourier transforms of `n` strings of ±1, and adds up the power at each frequency. The sums become
    independent uniforms, which are tested by Kolmogorov-Smirnov and Anderson-Darling.
    """

    name = "fourier_power"
    flaw = "period"
    references = ("erdmann1992", "lecuyer2007")
    examples = ({"n": 64, "length": 256},)

    n: Count | None = Field(None, ge=MIN_STRINGS)
    """The number of strings; by default as many as the data holds."""
    length: Count = Field(1024, ge=32, le=1 << 20)
    """The bits in a string, a power of two. A string starts on a fresh word."""
    as_testu01: AsTestU01 = False
    """As TestU01: take the sums of the lower half of the frequencies as independent normal variates, which needs `n`
    of at least length/4, and pass over a word after a string that ends with its last word."""

    @model_validator(mode="after")
    def _power_of_two(self) -> Self:
        if self.length.bit_count() > 1:
            raise ValueError(f"length must be a power of two, not {self.length}")
        if self.n is not None and self.n < self._fewest:
            raise ValueError(f"with as_testu01, n must be at least length/4, {self._fewest}")
        return self

    @property
    def _fewest(self) -> int:
        return self.length // 4 if self.as_testu01 else MIN_STRINGS

    def appetite(self) -> Appetite:
        return self.groups_of(self.words_for(self.length + self.as_testu01), memory=200 * self.length)

    def start(self) -> PowerSums:
        return PowerSums(self.length)

    def update(self, state: PowerSums, words: Words) -> None:
        rows, count = pack_rows(words, self.bits, self.length + self.as_testu01)
        state.add(rows[:count, : -(-self.length // 64)])

    def finish(self, state: PowerSums, words_used: int) -> list[Statistic]:
        strings, sums = state.strings, state.sums()
        if strings < self._fewest:
            raise NotEnoughData(f"needs at least {self._fewest:,} strings and has {strings:,}")
        if self.as_testu01:
            uniforms = special.ndtr((sums[: self.length // 4] - strings) / math.sqrt(strings * (1 - 2 / self.length)))
        else:
            uniforms = _uniforms(sums, strings)
        uniforms.sort()
        return [*kolmogorov_smirnov(uniforms), anderson_darling_of(uniforms)]
