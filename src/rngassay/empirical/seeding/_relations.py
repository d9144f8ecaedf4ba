"""Sums, differences and XORs of up to four streams. If the streams are independent, each of these is uniform."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rngassay.empirical import Counts, Statistic, Words, kernel, popcount, u64
from rngassay.stats.laws import WorstOf
from rngassay.stats.tails import attainable_binomial_tail, binomial_tails

#: Relations among the first `_LEADING` streams are always tested. Those of three or four streams that involve later
#: ones are found by a search.
_LEADING = 6
_MOST_PAIRED = 128
_MOST_SEARCHED = 512
_SEARCH_SAMPLES = 9
_LOG_CLEAR_FAILURE = math.log(1e-10)


@dataclass(frozen=True)
class Relation:
    members: tuple[int, ...]
    #: The coefficient of each member stream if the relation is a sum, or None if it is an XOR.
    factors: tuple[int, ...] | None = None

    def written(self, names: Sequence[str]) -> str:
        if self.factors is None:
            return " xor ".join(f"[{names[member]}]" for member in self.members)
        terms = [f"{'+' if f > 0 else '-'} [{names[m]}]" for m, f in zip(self.members, self.factors, strict=True)]
        return " ".join(terms).removeprefix("+ ")


@dataclass
class Worst:
    """The most extreme of many one-sided binomial comparisons, which are nearly independent."""

    #: Maps the trials, the chance of success and the side (0 for too few, 1 for too many) to a number of comparisons.
    comparisons: Counter[tuple[int, float, int]] = field(default_factory=Counter)
    log_tail: float = 0.0
    details: dict[str, Any] = field(default_factory=dict)

    def offer(self, log_tail: float, law: tuple[int, float, int], comparisons: int, **details: Any) -> None:
        """Record `comparisons` more comparisons with this law, whose smallest log tail probability is `log_tail`."""
        self.comparisons[law] += comparisons
        if log_tail < self.log_tail:
            self.log_tail, self.details = log_tail, details

    def statistic(self, name: str) -> Statistic:
        groups = [(count, attainable_binomial_tail(*law, self.log_tail)) for law, count in self.comparisons.items()]
        law = WorstOf.among(*groups) if groups else WorstOf(0.0, 0)
        return law.statistic(name, abs(self.log_tail) / math.log(10), details=self.details)


@kernel
def _tally(table: Words, members: Counts, factors: Words, padding_bits: int, extremes: Counts, ones: Counts) -> None:
    """Combine the streams of each relation word by word, and count the byte values and one bits of the result.

    `extremes` receives, for each relation and each of the 8 bytes, the count of the rarest value and that of the
    commonest. `ones` receives the number of one bits above the padding.
    """
    counts = np.empty((8, 256), np.int64)
    for r in range(len(members)):
        a, b, c, d = table[members[r, 0]], table[members[r, 1]], table[members[r, 2]], table[members[r, 3]]
        fa, fb, fc, fd, xor = factors[r]
        counts[:] = 0
        total = u64(0)
        for i in range(len(a)):
            ta, tb, tc, td = a[i] * fa, b[i] * fb, c[i] * fc, d[i] * fd
            word = ta ^ tb ^ tc ^ td if xor else ta + tb + tc + td
            total += popcount(word >> padding_bits)
            for byte in range(8):
                counts[byte, (word >> u64(8 * byte)) & u64(255)] += 1
        ones[r] = total
        for byte in range(8):
            fewest, most = len(a), 0
            for value in range(256):
                fewest, most = min(fewest, counts[byte, value]), max(most, counts[byte, value])
            extremes[0, r, byte], extremes[1, r, byte] = fewest, most


def pairs_of(count: int) -> list[tuple[int, int]]:
    """Choose which pairs of `count` streams to compare.

    The first `_LEADING` streams are paired in every way. Each later stream, up to `_MOST_PAIRED`, is paired with stream
    0 and with the stream just before it.
    """
    later = [(first, j) for j in range(_LEADING, min(count, _MOST_PAIRED)) for first in (0, j - 1)]
    return [*itertools.combinations(range(min(count, _LEADING)), 2), *later]


def _usual(count: int, singles: bool) -> Iterator[Relation]:
    """Yield the relations that are always tested, as opposed to those that `_searched` finds."""
    leading = range(min(count, _LEADING))
    yield from (Relation((member,)) for member in leading if singles)
    for pair in pairs_of(count):
        yield from (Relation(pair), Relation(pair, (1, -1)), Relation(pair, (1, 1)))
    for a, b, c in itertools.combinations(leading, 3):
        yield from (Relation((a, b, c)), Relation((a, b, c), (1, 1, -1)), Relation((a, b, b, c), (1, -1, -1, 1)))
    for four in itertools.combinations(leading, 4):
        yield Relation(four)
        yield from (Relation(four, signs) for signs in ((1, -1, -1, 1), (1, -1, 1, -1), (1, 1, -1, -1)))


def _searched(samples: Words) -> Iterator[Relation]:
    """Search for the two pairs of streams whose sums stay closest over these samples, and likewise for their XORs."""
    left, right = np.triu_indices(len(samples), 1)
    for join, part in ((np.add, np.subtract), (np.bitwise_xor, np.bitwise_xor)):
        # Subtract (or XOR) each stream's first sample, so that a relation with a constant offset is found too.
        changes = part(samples[:, 1:], samples[:, :1])
        joined = join(changes[left], changes[right])
        order = np.argsort(joined[:, 0])
        gaps = part(joined[order[1:]], joined[order[:-1]]).view(np.int64).astype(np.float64)
        best = int(np.log1p(np.abs(gaps)).sum(axis=1).argmin())
        one, other = order[best : best + 2]
        members = tuple(int(member) for member in (left[one], right[one], left[other], right[other]))
        yield Relation(members, (1, 1, -1, -1) if join is np.add else None)


def _encoded(relations: Iterable[Relation]) -> tuple[Counts, Words]:
    """The relations as arrays for `_tally`: four members each, then four factors and a flag that means XOR."""
    members, factors = [], []
    for relation in relations:
        padding = (0,) * (4 - len(relation.members))
        members.append(relation.members + padding)
        factors.append((*(relation.factors or (1,) * len(relation.members)), *padding, relation.factors is None))
    return np.array(members, np.int64), np.array(factors, np.int64).view(np.uint64)


def _uneven_bits(extremes: Counts, samples: int, width: int) -> list[int]:
    """The positions of the source's bits that lie in the clearly non-uniform bytes of one relation.

    `extremes` holds the counts of the rarest and the commonest value of each byte, with the top byte first.
    """
    tails = [
        min(binomial_tails(samples, 1 / 256, fewest)[0], binomial_tails(samples, 1 / 256, most)[1])
        for fewest, most in extremes.T.tolist()
    ]
    return [bit for bit in range(width) if tails[(width - 1 - bit) // 8] <= max(min(tails), _LOG_CLEAR_FAILURE)]


def offer_relations(
    worst: Worst, table: Words, width: int, names: Sequence[str], singles: bool = False, **place: Any
) -> None:
    """Test the relations among the rows of `table`, and add the results to `worst`.

    The rows hold 64-bit fractions whose top `width` bits are the source's. With `singles`, each row is also tested.

    Each byte of each relation must take all its values about equally often, and half of all its bits must be ones.
    Relations that were found by search are tested only on samples that the search did not see.
    """
    relations = list(_usual(len(table), singles))
    if len(table) > _LEADING and table.shape[1] >= 2 * _SEARCH_SAMPLES:
        relations += _searched(table[:_MOST_SEARCHED, :_SEARCH_SAMPLES])
        table = table[:, _SEARCH_SAMPLES:]
    samples, padding_bits = table.shape[1], 64 - width
    if not relations or not samples:
        return
    extremes, ones = np.empty((2, len(relations), 8), np.int64), np.empty(len(relations), np.int64)
    _tally(np.ascontiguousarray(table), *_encoded(relations), u64(padding_bits), extremes, ones)

    from_top = extremes[:, :, ::-1][:, :, : math.ceil(width / 8)]
    for side, pick in enumerate((np.argmin, np.argmax)):
        index, byte = divmod(int(pick(from_top[side])), from_top.shape[2])
        log_tail = binomial_tails(samples, 1 / 256, int(from_top[side, index, byte]))[side]
        bits = _uneven_bits(from_top[:, index], samples, width) if log_tail < worst.log_tail else []
        uneven = relations[index].written(names)
        worst.offer(log_tail, (samples, 1 / 256, side), 256 * from_top[side].size, uneven=uneven, bits=bits, **place)
        index = int(pick(ones))
        log_tail = binomial_tails(samples * width, 0.5, int(ones[index]))[side]
        worst.offer(log_tail, (samples * width, 0.5, side), len(ones), uneven=relations[index].written(names), **place)
