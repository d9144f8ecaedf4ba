"""Tests of independence for any set of streams, however they were made."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rngassay.empirical import Statistic, Test, UpperBound, Words, kernel, u64
from rngassay.empirical.base import Findings
from rngassay.empirical.counting.serial import Serial
from rngassay.empirical.seeding._relations import Worst, offer_relations, pairs_of
from rngassay.empirical.seeding.phase_weights import MIN_PER_PHASE, PhaseWeights
from rngassay.empirical.trial import Trial
from rngassay.sources.base import Range
from rngassay.sources.stages import Align
from rngassay.stats.laws import WorstOf
from rngassay.stats.tails import gamma_tails, poisson_tails

_MIXER = 0x9E3779B97F4A7C15
_PERIOD = 256
_FEWEST_STREAMS_FOR_STARTS = 32


def identifying_words(words: Range) -> int:
    """The number of words that hold 128 bits. Streams that agree in that many words are taken to be identical."""
    return math.ceil(128 / math.log2(words.size))


def fractions(table: Words, words: Range, key: int) -> Words:
    """Convert raw words to the 64-bit fractions that tests read, with random bits below the source's own."""
    return Align(words, key)(table.ravel()).reshape(table.shape)


@kernel
def _hash_windows(stream: Words, span: int, out: Words) -> None:
    out[:] = 0
    for j in range(span):
        for i in range(len(out)):
            mixed = (out[i] ^ stream[i + j]) * u64(_MIXER)
            out[i] = mixed ^ (mixed >> u64(32))


def repeats_in(table: Words, words: Range) -> dict[int, tuple[int, int]]:
    """Map the index of each stream that repeats another to that other stream's index and the shift in words.

    When several streams are identical from the start, the first of them does not count as a repeat.
    """
    span = min(identifying_words(words), table.shape[1])
    flat = np.ascontiguousarray(table).ravel()
    hashes = np.zeros(flat.size, np.uint64)
    _hash_windows(flat, span, hashes[: flat.size - span + 1])
    hashes = hashes.reshape(table.shape)[:, : table.shape[1] - span + 1]
    owners: dict[int, int] = {}
    found = {}
    for stream, start in enumerate(hashes[:, 0].tolist()):
        if owners.setdefault(start, stream) != stream:
            found[stream] = owners[start], 0
    # Look for each stream's start inside the others. A table of the hashes' top 20 bits rules out most places quickly.
    marked = np.zeros(1 << 20, bool)
    marked[hashes[:, 0] >> u64(44)] = True
    for shift, other in np.argwhere(marked[hashes >> u64(44)].T)[len(table) : 1 << 20].tolist():
        if (stream := owners.get(int(hashes[other, shift]), other)) != other:
            found.setdefault(stream, (other, shift))
    return found


def describe_repeat(repeats: dict[int, tuple[int, int]], names: Sequence[str]) -> dict[str, Any]:
    if not repeats:
        return {}
    stream, (other, shift) = min(repeats.items(), key=lambda item: (item[1][1], item[0]))
    later = f" from its word {shift + 1:,} on" if shift else ""
    return {
        "repeating": f"{len(repeats):,} of {len(names):,}",
        "example": f"[{names[stream]}] = [{names[other]}]{later}",
    }


def _duplicates(
    repeats: dict[int, tuple[int, int]], length: int, names: Sequence[str], seeds: int, states: int
) -> Statistic:
    """Test whether more streams repeat one another than chance explains.

    Chance repeats become more common as the allowed shift grows, so the count is tested separately for the shifts below
    each power of two, and the worst result is reported.
    """
    tails, pairs = [], len(names) * (len(names) - 1)
    for reach in (1 << power for power in range(length.bit_length() + 1)):
        count = sum(shift < reach for _, shift in repeats.values())
        tails.append(poisson_tails(pairs * (0.5 / seeds + reach / states), count)[1])
    law = UpperBound(min(tails) + math.log(len(tails)))
    return law.statistic("duplicates", len(repeats), details=describe_repeat(repeats, names))


def _interleaved(test: Test[Any], table: Words) -> Statistic:
    trial, step = Trial(test), max(2**16 // len(table), 1)
    for start in range(0, table.shape[1], step):
        trial.push(table[:, start : start + step].T.ravel())
    return trial.statistics()[0]


def _weights(table: Words, width: int, names: Sequence[str]) -> list[Statistic]:
    period = min(_PERIOD, 2 ** (table.shape[1] // MIN_PER_PHASE).bit_length() // 2)
    if period < 16:
        return []
    test, pairs = PhaseWeights(period=period, bits=width), pairs_of(len(table))
    worst, (a, b) = max(((_interleaved(test, table[list(p)]), p) for p in pairs), key=lambda found: found[0].value)
    # Each sum in `phase_weights` is scaled by its own terms, so its square varies less than a chi-square, by a share of
    # about kurtosis / terms. That shows in the worst of many pairs, so the tail is that of a gamma law with the smaller
    # variance. The true law is less skewed still, which keeps the far tail valid.
    kurtosis, terms = (3 - 2 / width) ** 2, 2 * table.shape[1] / period
    scale = 2 * (1 - kurtosis / (terms + 3 * kurtosis))
    law = WorstOf.among((len(pairs), gamma_tails(period / scale, worst.value / scale)[1]))
    details = {"correlated": f"[{names[a]}] and [{names[b]}]"}
    return [law.statistic("weights", abs(worst.log_upper) / math.log(10), details=details, roughness=kurtosis / terms)]


def _starts(table: Words, width: int) -> Statistic:
    worst = Worst()
    for output, column in enumerate(table[: len(table) // 4 * 4, :8].T, start=1):
        names = ["stream s", "stream s+1", "stream s+2", "stream s+3"]
        offer_relations(worst, column.reshape(-1, 4).T, width, names, singles=True, in_output=output)
    return worst.statistic("starts")


def compare_streams(
    table: Words,
    words: Range,
    key: int = 0,
    *,
    names: Sequence[str] | None = None,
    seeds: int = 2**64,
    states: int = 2**64,
) -> Findings:
    """Compare the rows of `table`, each a stream of words in this range.

    `duplicates` counts streams that repeat another, at once or after a shift; a sound generator is taken to have at
    least this many different `seeds` and `states`. The others are then compared: `relations` (sums and XORs of up
    to four), `weights` (`phase_weights` on pairs), `starts` (the relations among the first outputs of neighbours)
    and `serial` (triples of all of them, interleaved). A statistic that the table is too small for is left out.
    """
    names = names or [f"stream {index}" for index in range(len(table))]
    repeats, length = repeats_in(table, words), table.shape[1]
    starts = words.size ** min(length, identifying_words(words))
    statistics = [_duplicates(repeats, length, names, min(seeds, starts), min(states, starts))]
    kept = [index for index in range(len(table)) if index not in repeats]
    if len(kept) > 1:
        distinct, names = fractions(table[kept] if repeats else table, words, key), [names[index] for index in kept]
        worst = Worst()
        offer_relations(worst, distinct, words.width, names)
        statistics += [worst.statistic("relations"), *_weights(distinct, words.width, names)]
        if len(kept) >= _FEWEST_STREAMS_FOR_STARTS:
            statistics.append(_starts(distinct, words.width))
        if length >= identifying_words(words) and distinct.size >= 1024:
            serial = Serial(radix=16 if distinct.size >= 2**16 else 4, dimension=3, overlapping=True)
            statistics.append(replace(_interleaved(serial, distinct), name="serial", table=None))
    return Findings(statistics, words=table.size)
