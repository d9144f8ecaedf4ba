"""The null laws against exact enumerations and published figures."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from rngassay.empirical.bits._longest import longest_run_pmf, run_tails
from rngassay.empirical.bits._maurer import spacing_moments
from rngassay.empirical.bits._rank import narrow_ranks, rank_log_pmf
from rngassay.empirical.bits.lempel_ziv import phrase_bits
from rngassay.empirical.bits.random_walk import walk_pmfs
from rngassay.empirical.bits.string_periods import border_sets
from support.bit_strings import borders_of, walk_measures


def all_strings(length):
    return ["".join(bits) for bits in itertools.product("01", repeat=length)]


def test_rank_law_is_that_of_all_3_by_4_matrices():
    ranks = narrow_ranks(np.array(list(itertools.product(range(16), repeat=3)), np.uint64).ravel(), 3)
    np.testing.assert_allclose(np.exp(rank_log_pmf(3, 4)), np.bincount(ranks) / 4096)


def test_walk_laws_are_those_of_all_walks_of_12_steps():
    measures = np.array([walk_measures(text) for text in all_strings(12)]).T
    for pmf, values in zip(walk_pmfs(12), measures, strict=True):
        np.testing.assert_allclose(pmf, np.bincount(values) / 4096)


@pytest.mark.parametrize("length", [2, 3, 7, 12])
def test_border_sets_are_those_of_all_strings(length):
    assert border_sets(length) == Counter(map(borders_of, all_strings(length)))


def test_border_sets_match_guibas_and_odlyzko():
    assert [len(border_sets(length)) for length in (10, 15, 20)] == [21, 57, 116]
    assert sum(border_sets(64).values()) == 2**64


@pytest.mark.parametrize("length", [64, 129, 1000])
@pytest.mark.parametrize("run", [1, 2, 3, 8, 31, 32, 63, 64])
def test_both_tails_of_the_longest_run(length, run):
    lacking = [2**size for size in range(run)]
    while len(lacking) <= length:
        lacking.append(sum(lacking[-run:]))
    probability = Fraction(lacking[length], 2**length)
    np.testing.assert_allclose(np.exp(run_tails(length, run)), [float(probability), float(1 - probability)], rtol=1e-9)


def test_longest_run_classes_are_nists():
    # SP 800-22, section 3.4, for blocks of 128 bits.
    pmf = longest_run_pmf(128, 9)
    np.testing.assert_allclose([pmf[:5].sum(), *pmf[5:]], [0.1174, 0.243, 0.2493, 0.1752, 0.1027, 0.1124], atol=1e-4)


@pytest.mark.parametrize("length", [3, 8, 16])
def test_spacing_moments_are_the_sums_that_define_them(length):
    distances = np.arange(1, 45 << length)
    pmf, logs = stats.geom.pmf(distances, 2.0**-length), np.log2(distances)
    mean = (pmf * logs).sum()
    assert spacing_moments(length) == pytest.approx((mean, (pmf * (logs - mean) ** 2).sum()), rel=1e-9)


def test_phrase_bits_follow_the_recurrence_of_digital_search_trees():
    nodes = 600
    mean, square = np.zeros(nodes + 1), np.zeros(nodes + 1)
    for below in range(1, nodes):
        split, left = stats.binom.pmf(np.arange(below + 1), below, 0.5), mean[: below + 1]
        mean[below + 1] = below + 2 * split @ left
        both = 2 * split @ (square[: below + 1] + left * left[::-1])
        square[below + 1] = both + 2 * below * mean[below + 1] - below**2
    ours = phrase_bits(nodes - 1)
    assert ours[0] == pytest.approx(mean[nodes], abs=0.01)
    assert math.sqrt(ours[1]) == pytest.approx(math.sqrt(square[nodes] - mean[nodes] ** 2), rel=0.005)
