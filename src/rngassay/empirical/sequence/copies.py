import math

import numpy as np
from numpy.typing import NDArray

from rngassay.empirical import Floats, Statistic, Words, kernel, u64
from rngassay.empirical.held_sample import HeldSample, SampleCheck
from rngassay.empirical.sequence._search import MOST_POINTS, Candidate, Explanation, rounded, stretch_in_words, worst_of
from rngassay.stats.plots import Plot

#: About this many windows are remembered at most. In a longer sample they are chosen by their hashes.
_MOST_WINDOWS = 1 << 20
_MULTIPLIER = 0x9E3779B97F4A7C15
_INVERSE = pow(_MULTIPLIER, -1, 2**64)

Symbols = NDArray[np.uint32]
#: The start and stop of a copy, and the position in the original that its first value comes from.
Copy = tuple[int, int, int]


@kernel
def _matching_stretch(symbols: Symbols, here: int, there: int, direction: int, floor: int) -> tuple[int, int]:
    """The longest stretch around `here`, from `floor` on, that matches the values around the earlier place `there`.

    With `direction` -1 the original is read backwards, and must end before the stretch starts.
    """

    def matches(position: int) -> bool:
        original = there + direction * (position - here)
        return floor <= position < len(symbols) and 0 <= original < position and symbols[original] == symbols[position]

    start = stop = here
    while matches(stop):
        stop += 1
    while stop > here and matches(start - 1):
        start -= 1
    return start, stop


@kernel
def _most_surprising_copy(
    symbols: Symbols, surprisals: Floats, width: int, thinning: int, table: Words
) -> tuple[float, int, int, int, int]:
    """The surprisal, the `Copy` and the direction of the least likely stretch that repeats an earlier one.

    Each window of `width` symbols has a rolling hash that is the same in both directions. A window is looked up only if
    its hash is a multiple of `thinning`, so an original and its copy agree on which windows are. An entry of the table
    holds 32 bits of a window's hash above the position where the window ends.
    """
    highest_power = u64(1)
    for _ in range(width - 1):
        highest_power *= u64(_MULTIPLIER)
    best, forwards, backwards, entries, searched = (0.0, 0, 0, 0, 1), u64(0), u64(0), 0, 0
    for i in range(len(symbols)):
        new, old = u64(symbols[i]), u64(symbols[i - width]) if i >= width else u64(0)
        forwards = (forwards - old * highest_power) * u64(_MULTIPLIER) + new
        backwards = (backwards - old) * u64(_INVERSE) + new * highest_power
        hashed = min(forwards, backwards)
        for _ in range(2):
            hashed = (hashed ^ hashed >> u64(29)) * u64(_MULTIPLIER)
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
        end, floor = int(np.int64(table[slot] & u64(0xFFFFFFFF))), max(searched - width, 0)
        for direction, there in ((1, end - 1), (-1, end - width)):
            start, stop = _matching_stretch(symbols, i, there, direction, floor)
            surprisal = 0.0
            for symbol in symbols[start:stop]:
                surprisal += surprisals[symbol]
            if surprisal > best[0]:
                best = surprisal, start, stop, there + direction * (start - i), direction
            searched = max(searched, stop)  # Do not search inside this copy again, so that the time stays linear.
    return best


def _explain(sample: HeldSample, copy: Copy, direction: int) -> Explanation:
    start, stop, origin = copy
    length, distance = stop - start, start - origin
    if direction < 0:
        original = stretch_in_words(origin + 1 - length, origin + 1)
        finding = f"{stretch_in_words(start, stop)} are {original} in reverse order"
    elif distance < length:
        finding = f"{stretch_in_words(origin, stop)} repeat with a period of {distance:,}"
    else:
        finding = f"{stretch_in_words(start, stop)} are a copy of {stretch_in_words(origin, origin + length)}"
    offsets = np.arange(min(length, MOST_POINTS))
    x, y = (
        rounded(sample.numbers(sample.values[places])) for places in (origin + direction * offsets, start + offsets)
    )
    plot = Plot("The start of the copy against its original", "value in the original", "value in the copy", x, y)
    return {"finding": finding, "first": start + 1, "last": stop, "distance": distance}, plot


class Copies(SampleCheck):
    """Is any stretch of the sample a copy of another, at any distance?

    `copy` is the length of the least likely stretch that repeats an earlier one, forwards or backwards, or 0 if none is
    long enough to be looked for. Its p-value is a bound: the probability of those values by the sample's own
    distribution, times the number of pairs of places. Beyond 2^20 values only some windows are remembered, so a copy
    must then be longer than about 3 values in each million to be found.
    """

    specificity = 1
    name = "copies"
    flaw = "period"

    def measure(self, sample: HeldSample) -> list[Statistic]:
        log_pairs = 2 * math.log(sample.size)
        entropy = float(sample.symbol_counts @ sample.surprisals) / sample.size
        width = min(math.ceil(log_pairs / entropy), sample.size // 2)
        thinning = 1 << ((sample.size - 1) // _MOST_WINDOWS).bit_length()
        table = np.zeros(2 << (sample.size // thinning - 1).bit_length(), np.uint64)
        surprisal, start, stop, origin, direction = _most_surprising_copy(
            sample.symbols, sample.surprisals, width, thinning, table
        )
        copy = Candidate(log_pairs - surprisal, stop - start, (start, stop, origin))
        return worst_of("copy", [copy], lambda worst: _explain(sample, worst.place, direction))
