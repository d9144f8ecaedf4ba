"""Views that lessen or remove a bias by working on pairs of bits."""

from fractions import Fraction

import numpy as np

from rngassay.core.jit import Words, kernel, u64
from rngassay.sources.base import Range
from rngassay.sources.stages import Recut, Stage
from rngassay.sources.views import as_bits, no_argument


@kernel
def _map_pairs(words: Words, old: int, new: int, table: Words, partial: Words, out: Words) -> int:
    """Map the bits of the words through `table` a byte at a time, top first, and pack the output into words of `new`
    bits.
    """
    value, filled, made = partial[0], partial[1], 0
    for word in words:
        left = old
        while left:
            step = min(left, u64(8))
            left -= step
            entry = table[(u64(1) << step) | (word >> left) & ((u64(1) << step) - u64(1))]
            bits, count = entry >> u64(3), entry & u64(7)
            if filled + count < new:
                value, filled = value << count | bits, filled + count
            else:
                over = filled + count - new
                out[made] = value << (count - over) | bits >> over
                made += 1
                value, filled = bits & ((u64(1) << over) - u64(1)), over
    partial[0], partial[1] = value, filled
    return made


class _Pairs(Stage):
    """Replace each pair of bits by a string of bits. `yields` lists those strings for 00, 01, 10 and 11."""

    def __init__(self, source_width: int, width: int, yields: tuple[str, ...]) -> None:
        self.source_width = source_width
        self.range = Range.of_bits(width)
        self.ratio = Fraction(8 * width, source_width * len("".join(yields)))
        found = [""] * 512  # The output for each key. In binary, a key is a 1 followed by up to four pairs.
        for key in range(4, 512):
            found[key] = found[key >> 2] + yields[key & 3]
        self._table = np.array([int(bits or "0", 2) << 3 | len(bits) for bits in found], np.uint64)
        self._partial = np.zeros(2, np.uint64)

    def __call__(self, words: Words) -> Words:
        out = self.buffer(len(words) + 1)
        return out[: _map_pairs(words, u64(self.source_width), u64(self.range.width), self._table, self._partial, out)]


def _on_pairs(source: Range, argument: str, seed: int, yields: tuple[str, ...]) -> list[Stage]:
    no_argument(argument)
    width = source.width
    even = width if width % 2 == 0 else max(2, width - 1)
    recut = [Recut(Range.of_bits(width), even, False)] if even != width else []
    return [*as_bits(source, seed), *recut, _Pairs(even, width, yields)]


def xor_pairs(source: Range, argument: str, seed: int) -> list[Stage]:
    """`xor-pairs`: replace each pair of bits, from the top, by its XOR, and pack the results into words of the same
    width.
    """
    return _on_pairs(source, argument, seed, ("0", "1", "1", "0"))


def von_neumann(source: Range, argument: str, seed: int) -> list[Stage]:
    """`von-neumann`: replace the bit pair 01 by 0 and 10 by 1, drop 00 and 11, and pack the results into words of the
    same width.
    """
    return _on_pairs(source, argument, seed, ("", "0", "1", ""))
