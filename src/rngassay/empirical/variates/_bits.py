"""The bias of each bit of integers that should be equally likely."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rngassay.core.jit import Words, kernel
from rngassay.empirical import Counts, Statistic
from rngassay.empirical.variates._counts import worst_count

_BITS_OF_BYTE = np.arange(256)[:, None] >> np.arange(8) & 1


@kernel
def _count_bytes(words: Words, counts: Counts) -> None:
    for word in words:
        for place in range(len(counts)):
            counts[place, (word >> np.uint64(8 * place)) & np.uint64(255)] += 1


class BitCounts:
    """How often each of the low `width` bits of some integers is set."""

    def __init__(self, width: int) -> None:
        self._width, self.total = width, 0
        self._bytes = np.zeros((-(-width // 8), 256), np.int64)

    def add(self, integers: NDArray[Any]) -> None:
        self.total += len(integers)
        _count_bytes(integers.astype(np.uint64), self._bytes)

    @property
    def ones(self) -> Counts:
        """The counts, from the lowest bit up."""
        return np.asarray(self._bytes @ _BITS_OF_BYTE).ravel()[: self._width]


def worst_bit(name: str, counts: BitCounts, size: int, origin: int) -> Statistic:
    """The bit that fits worst, in integers that were uniform below `size` once `origin` was subtracted."""
    width = len(counts.ones)
    # Bit b is set in the second half of each cycle of 2^(b + 1) integers.
    shares = np.array([((size >> b + 1 << b) + max(size % (2 << b) - (1 << b), 0)) / size for b in range(width)])
    less = f", counted from {origin}," if origin else ""

    def describe(bit: int) -> str:
        return f"values{less} have {f'bit {bit} (worth 2^{bit})' if bit else 'the lowest bit'} set"

    are_independent = size >= 0.99 * 2**width and counts.total >= 1000
    return worst_count(name, counts.ones, counts.total, (shares, shares), describe, independent=are_independent)
