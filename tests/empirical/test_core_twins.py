"""Each core kernel against a slow, obvious twin."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest

from rngassay.empirical.counting.frequency import Frequency
from rngassay.empirical.counting.gap import Gap
from rngassay.empirical.counting.poker import Poker, distinct_probabilities
from rngassay.empirical.counting.serial import Serial
from rngassay.empirical.counting.yule import Yule
from rngassay.empirical.geometry.d2 import SquaredDistance, distribution
from rngassay.empirical.ordering.runs import Runs, moments
from support import assert_counts, digits_of, groups, same_for_any_block, sound_words

WORDS = sound_words(6000)


def psi_squared(digits, radix, length):
    circle = digits + digits[: length - 1]
    counts = Counter(tuple(circle[i : i + length]) for i in range(len(digits)))
    return sum(count**2 for count in counts.values()) * radix**length / len(digits) - len(digits)


def run_lengths(values):
    lengths = [1]
    for before, after in itertools.pairwise(values):
        lengths[-1:] = [lengths[-1] + 1] if after > before else [lengths[-1], 1]
    return lengths


@pytest.mark.parametrize("radix", [2, 10, 64])
def test_frequency(radix):
    assert_counts(Frequency(n=6000, radix=radix), WORDS, digits_of(WORDS, radix))


@pytest.mark.parametrize(("radix", "dimension"), [(10, 2), (8, 2), (3, 4), (4, 3)])
def test_serial_on_disjoint_tuples(radix, dimension):
    tuples = groups(digits_of(WORDS, radix), dimension)
    cells = [np.ravel_multi_index(digits, (radix,) * dimension) for digits in tuples]
    assert_counts(Serial(n=len(tuples), radix=radix, dimension=dimension), WORDS, cells)


@pytest.mark.parametrize("n", [6000, None])
@pytest.mark.parametrize(("radix", "dimension"), [(10, 2), (3, 5), (2, 9), (8, 3)])
def test_serial_with_goods_correction(radix, dimension, n):
    psi = [
        psi_squared(digits_of(WORDS, radix), radix, dimension - less) if dimension > less else 0 for less in range(3)
    ]
    first, second = same_for_any_block(
        Serial(n=n, radix=radix, dimension=dimension, overlapping=True), WORDS
    ).statistics
    assert (first.value, first.law.df) == (pytest.approx(psi[0] - psi[1]), radix**dimension - radix ** (dimension - 1))
    assert second.value == pytest.approx(psi[0] - 2 * psi[1] + psi[2])
    assert second.law.df == radix ** (dimension - 2) * (radix - 1) ** 2


def test_poker_by_pattern():
    shapes = ["11111", "1112", "122", "113", "23", "14", "5"]
    hands = ["".join(map(str, sorted(Counter(hand).values()))) for hand in groups(digits_of(WORDS, 10), 5)]
    found = assert_counts(Poker(n=1200, classes="pattern", min_expected=4), WORDS, map(shapes.index, hands))
    assert found.table.expected / 1200 == pytest.approx([0.3024, 0.504, 0.108, 0.072, 0.009, 0.0046])


@pytest.mark.parametrize(("radix", "hand"), [(10, 5), (16, 16), (64, 20), (100, 24)])
def test_poker_by_distinct_digits(radix, hand):
    hands = groups(digits_of(WORDS, radix), hand)
    assert_counts(Poker(n=len(hands), radix=radix, hand=hand), WORDS, [len(set(digits)) - 1 for digits in hands])


def test_chances_of_distinct_digits_by_enumeration():
    kinds = np.bincount([len(set(hand)) for hand in itertools.product(range(4), repeat=6)])
    assert distinct_probabilities(4, 6) == pytest.approx(kinds / 4**6)


@pytest.mark.parametrize(("low", "high"), [(0, 0.1), (0.25, 0.75), (0.875, 1)])
def test_gap(low, high):
    hits = [index for index, word in enumerate(WORDS.tolist()) if low <= word / 2**64 < high][:500]
    test = Gap(n=500, low=low, high=high)
    assert_counts(test, WORDS, np.diff(hits, prepend=-1) - 1)
    assert same_for_any_block(test, WORDS).words == hits[-1] + 1


def test_gap_gives_up_on_a_stream_that_never_visits():
    found = same_for_any_block(Gap(n=100), np.full(10**5, 2**63, np.uint64), blocks=(999,))
    assert found.words < 25_000
    assert found.statistics[0].name == "hits"
    assert found.statistics[0].log_lower == pytest.approx(found.words * math.log(0.9))


@pytest.mark.parametrize("direction", ["up", "down"])
def test_runs(direction):
    values = WORDS.tolist() if direction == "up" else [-word for word in WORDS.tolist()]
    assert_counts(Runs(n=6000, direction=direction), WORDS, [length - 1 for length in run_lengths(values)])


def test_moments_of_runs_by_enumeration():
    lengths = [run_lengths(order) for order in itertools.permutations(range(7))]
    reached = np.array([[sum(length >= least for length in runs) for least in (1, 2, 3)] for runs in lengths])
    means, covariances = moments(7)
    assert means[:3] == pytest.approx(reached.mean(axis=0))
    assert covariances[:3, :3] == pytest.approx(np.cov(reached.T, bias=True))


@pytest.mark.parametrize("columns", [1, 12])
def test_yule(columns):
    sums = np.reshape(digits_of(WORDS, 10), (-1, 5, columns)).sum(axis=1).ravel()
    found = assert_counts(Yule(n=1200, columns=columns), WORDS, sums)
    every_sum = np.bincount(np.indices((10,) * 5).sum(axis=0).ravel()) / 10**5
    assert found.table.expected == pytest.approx(1200 * np.add.reduceat(every_sum, found.table.edges[:-1]))


def test_d2():
    squares = [(a - c) ** 2 + (b - d) ** 2 for a, b, c, d in groups((WORDS / 2**64).tolist(), 4)]
    assert_counts(SquaredDistance(n=1500), WORDS, [int(10 * square) for square in squares])


def test_law_of_d2_by_integration():
    gaps = (np.arange(2000) + 0.5) / 2000
    density = np.outer(2 * (1 - gaps), 2 * (1 - gaps)) / 2000**2
    squares = np.array([0.1, 0.7, 1.0, 1.3, 2.0])
    integrals = [density[np.add.outer(gaps**2, gaps**2) <= square].sum() for square in squares]
    assert distribution(squares) == pytest.approx(integrals, abs=2e-5)
