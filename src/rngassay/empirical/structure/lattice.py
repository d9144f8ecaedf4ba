import math
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field

from rngassay.core.jit import Words, u64
from rngassay.core.parameters import Count, sized
from rngassay.empirical.structure._relations import RelationTest, phases

#: Windows that the reduction does not see. They tell its true relations from those that merely fit.
_CHECKS = 32
_COHERENT = 0.6

Vectors = list[list[int]]


def _reduced(rows: Vectors, **options: float) -> Vectors:
    from flint import fmpz_mat

    return [[int(entry) for entry in row] for row in fmpz_mat(rows).lll(**options).tolist()]


def _values(vectors: Vectors, windows: Words) -> Words:
    """Each vector's product with each window, mod 1."""
    return np.array([[entry % 2**64 for entry in vector] for vector in vectors], np.uint64) @ windows.T


def _candidates(windows: Words, bits: int) -> Vectors:
    """Short vectors whose product with each window is nearly whole."""
    count, dimension = windows.shape
    columns = (windows.T >> u64(64 - bits)).tolist()
    wraps = [[0] * dimension + [(j == k) << bits for k in range(count)] for j in range(count)]
    units = [[int(i == k) for k in range(dimension)] + columns[i] for i in range(dimension)]
    return [row[:dimension] for row in _reduced(wraps + units) if any(row[:dimension])]


def _shortest_relation(differences: Words, dimension: int, bits: int) -> list[int]:
    windows = sliding_window_view(differences, dimension)
    vectors = _candidates(windows[:dimension], bits)
    coherence = phases(_values(vectors, windows[dimension:])).real.mean(axis=1)
    holding = [vector for vector, held in zip(vectors, coherence, strict=True) if held > _COHERENT]
    if not holding:
        return vectors[int(coherence.argmax())]
    # The first reduction weighed each vector's rounding errors with it. This one goes by length alone.
    shortened = [vector for vector in _reduced(holding, delta=0.999) if any(vector)]
    coherence = phases(_values(shortened, windows[dimension:])).real.mean(axis=1)
    holding += [vector for vector, held in zip(shortened, coherence, strict=True) if held > _COHERENT]
    return min(holding, key=lambda vector: math.hypot(*vector))


class Lattice(RelationTest):
    """Do successive values lie on a few parallel planes?

    The spectral test of a black box. Lattice reduction (LLL) on the differences of successive words looks for a
    short whole vector c that keeps c[0] u[k] + c[1] u[k+1] + ... nearly constant mod 1. That one vector is then tested
    on `n` fresh windows by its Weyl sum S: 2|S|²/n is chi-square with 2 degrees of freedom. The planes lie 1/length
    apart. It finds congruential, multiple recursive and multiply-with-carry generators whose modulus has up to about
    0.4 * dimension * bits bits.
    """

    name = "lattice"
    flaw = "lattice"
    references = ("coveyou1967", "lenstra1982")
    examples = ({"n": 200, "dimension": 3, "bits": 16},)

    dimension: Count = Field(8, ge=2, le=128)
    """The values in a window. The time of the reduction grows steeply with it."""
    bits: Count = sized("width", le=64)
    """The leading bits of each word to which the relation must hold."""
    stride: Count = Field(1, le=2**16)
    """Only the last of every so many words is used, which separates interleaved generators."""

    @property
    def _search_values(self) -> int:
        return 2 * self.dimension + _CHECKS

    @property
    def sample_words(self) -> int:
        return (self._search_values + self.dimension - 1 + self.n) * self.stride

    def relation(self, words: Words) -> tuple[Words, dict[str, Any]]:
        search, fresh = np.split(words[self.stride - 1 :: self.stride], [self._search_values])
        vector = _shortest_relation(np.diff(search), self.dimension, self.bits)
        used = [index for index, entry in enumerate(vector) if entry]
        shown = [entry if vector[used[0]] > 0 else -entry for entry in vector[used[0] : used[-1] + 1]]
        details = {"vector": shown, "length": round(math.hypot(*shown), 2), "dimension": len(shown)}
        if self.stride > 1:
            details["stride"] = self.stride
        return _values([vector], sliding_window_view(fresh, self.dimension))[0], details
