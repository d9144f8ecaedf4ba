"""Numbering the relative order (the permutation) of each group of words, from 0 to factorial(group) - 1."""

import numpy as np

from rngassay.core.vectors import LANES, gather, load, maximum, splat, store, where
from rngassay.empirical import Words, kernel, u64
from rngassay.empirical.counting._cells import Cells


@kernel
def number_orders(words: Words, group: int, out: Cells) -> int:
    """Write the permutation number of each group of words until `out` is full. Returns how many were written.

    This is Knuth's Algorithm 3.3.2P on eight groups side by side. Among equal words, the first counts as the largest.
    """
    count = min(len(words) // group, len(out))
    table, numbers = np.empty((group + 1) * LANES, np.uint64), np.empty(LANES, np.uint64)
    for first in range(0, count, LANES):
        if first + LANES <= count:
            for j in range(group):
                store(table, j * LANES, gather(words, first * group + j, group))
        else:
            for j in range((count - first) * group):
                table[j % group * LANES + j // group] = words[first * group + j]
        number, vacant = splat(u64(0)), splat(u64(group))
        for size in range(group, 1, -1):
            # This word is moved into the place that the largest word of the previous round vacated.
            last = load(table, size * LANES)
            largest = place = here = splat(u64(0))
            for j in range(size):
                word = where(vacant ^ here, load(table, j * LANES), last)
                store(table, j * LANES, word)
                place = where(maximum(word, largest) ^ largest, here, place)
                largest, here = maximum(word, largest), here + u64(1)
            number, vacant = number * u64(size) + place, place
        store(numbers, 0, number)
        for i in range(min(LANES, count - first)):
            out[u64(first + i)] = numbers[i]
    return count


def order_label(number: int, group: int) -> str:
    """The ranks of the words in a group with this order number, such as `1 3 2`."""
    places = []
    for size in range(2, group + 1):
        number, place = divmod(number, size)
        places.append(place)
    ranks = [1]
    for rank, place in enumerate(places, start=2):
        ranks.append(rank)
        ranks[place], ranks[-1] = ranks[-1], ranks[place]
    return " ".join(map(str, ranks))
