import math

import numpy as np
from numpy.typing import NDArray

from rngassay.empirical import Floats, Statistic, Words, kernel, u64
from rngassay.empirical.held_sample import HeldSample, SampleCheck
from rngassay.empirical.sequence._search import Candidate, Explanation, rounded, stretch_in_words, worst_of
from rngassay.stats.plots import Plot

#: About this many windows are remembered at most. In a longer sample they are chosen by their hashes.
_MOST_WINDOWS = 1 << 20
_MULTIPLIER = 0x9E3779B97F4A7C15

#: The start and stop of a copy, and its distance from the original.
Copy = tuple[int, int, int]


@kernel
def _most_surprising_copy(
    symbols: NDArray[np.uint32], surprisals: Floats, width: int, thinning: int, table: Words
) -> tuple[float, int, int, int]:
    """The surprisal and the place of the least likely copy, found by a rolling hash of each window of `width` symbols.

    A window is looked up only if its hash is a multiple of `thinning`, so an original and its copy agree on which.
    An entry of the table holds 32 bits of a window's hash above the position where the window ends.
    """
    oldest = u64(1)
    for _ in range(width):
        oldest *= u64(_MULTIPLIER)
    best, rolling, entries, searched = (0.0, 0, 0, 0), u64(0), 0, 0
    for i in range(len(symbols)):
        rolling = (
            rolling * u64(_MULTIPLIER) + u64(symbols[i]) - (oldest * u64(symbols[i - width]) if i >= width else u64(0))
        )
        hashed = (rolling ^ rolling >> u64(29)) * u64(_MULTIPLIER)
        hashed ^= hashed >> u64(32)
        if hashed & u64(thinning - 1) or i + 1 < width or i < searched:
            continue
        tag, slot = hashed >> u64(32), hashed >> u64(12) & u64(len(table) - 1)
        while table[slot] and table[slot] >> u64(32) != tag:
            slot = slot + u64(1) & u64(len(table) - 1)
        if not table[slot]:
            if 4 * entries < 3 * len(table):
                table[slot] = tag << u64(32) | u64(i + 1)
                entries += 1
            continue
        distance = i + 1 - int(np.int64(table[slot] & u64(0xFFFFFFFF)))
        start = stop = i + 1
        while start > max(distance, searched - width) and symbols[start - 1] == symbols[start - 1 - distance]:
            start -= 1
        while stop < len(symbols) and symbols[stop] == symbols[stop - distance]:
            stop += 1
        surprisal = 0.0
        for symbol in symbols[start:stop]:
            surprisal += surprisals[symbol]
        if surprisal > best[0]:
            best = surprisal, start, stop, distance
        searched = stop  # Do not search inside this copy again, so that the time stays linear.
    return best


def _explain(sample: HeldSample, worst: Candidate[Copy]) -> Explanation:
    start, stop, distance = worst.place
    if distance < stop - start:
        finding = f"{stretch_in_words(start - distance, stop)} repeat with a period of {distance:,}"
    else:
        finding = f"{stretch_in_words(start, stop)} are a copy of {stretch_in_words(start - distance, stop - distance)}"
    shown = slice(start, min(stop, start + 200))
    earlier, later = (sample.numbers(sample.values[shown.start - back : shown.stop - back]) for back in (distance, 0))
    x_axis = f"value {distance:,} places earlier"
    plot = Plot("The start of the copy against its original", x_axis, "value", rounded(earlier), rounded(later))
    return {"finding": finding, "first": start + 1, "last": stop, "distance": distance}, plot


class Copies(SampleCheck):
    """Is any stretch of the sample a copy of another, at any distance?

    `copy` is the length of the least likely stretch that repeats an earlier one, or 0 if none is long enough to be
    looked for. Its p-value is a bound: the probability of those values by the sample's own distribution, times the
    number of pairs of places. Beyond 2^20 values only some windows are remembered, so a copy must then be longer than
    about 3 values in each million to be found.
    """

    specificity = 1
    name = "copies"
    flaw = "period"

    def measure(self, sample: HeldSample) -> list[Statistic]:
        log_pairs = math.log(sample.size**2 / 2)
        entropy = float(sample.symbol_counts @ sample.surprisals) / sample.size
        width = min(math.ceil(log_pairs / entropy), sample.size // 2)
        thinning = 1 << ((sample.size - 1) // _MOST_WINDOWS).bit_length()
        table = np.zeros(2 << (sample.size // thinning - 1).bit_length(), np.uint64)
        surprisal, start, stop, distance = _most_surprising_copy(
            sample.symbols, sample.surprisals, width, thinning, table
        )
        copy = Candidate(log_pairs - surprisal, stop - start, (start, stop, distance))
        return worst_of("copy", [copy], lambda worst: _explain(sample, worst))
