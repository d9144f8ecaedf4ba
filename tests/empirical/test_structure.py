"""The tests of structure, each against a slow twin or a known answer."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import stats

import rngassay
from rngassay.empirical.structure.avalanche import Avalanche
from rngassay.empirical.structure.bit_bias import BitBias
from rngassay.empirical.structure.bit_complexity import BitComplexity, log_tail
from rngassay.empirical.structure.bit_correlation import BitCorrelation
from rngassay.empirical.structure.lag_scan import LagScan
from rngassay.empirical.structure.lagged_relation import LaggedRelation
from rngassay.empirical.structure.lattice import Lattice
from rngassay.empirical.structure.repeat_gaps import RepeatGaps
from rngassay.empirical.structure.strided_serial import StridedSerial
from rngassay.empirical.structure.weight_patterns import WeightPatterns
from rngassay.empirical.structure.xor_weights import XorWeights
from support import feed, sound_words

FAIL = math.log(1e-10)


def state_after(test, words):
    state, words = test.start(), words.copy()
    words.flags.writeable = False
    test.update(state, words)
    return state


def bit_table(words, bits):
    """A row for each word, and a column for each of its leading bits from the lowest up."""
    return (words[:, None] >> np.arange(64 - bits, 64, dtype=np.uint64) & np.uint64(1)).astype(np.int64)


def disagreements(left, right):
    return left.T @ (1 - right) + (1 - left).T @ right


def first(test, words):
    return feed(test, words).statistics[0]


def test_lattice_recovers_the_spectral_test_of_mmix():
    # Knuth's multiplier has ν(8) = 230.8 by the exact spectral test.
    for seed in range(3):
        found = rngassay.run("mmix32", "lattice:dimension=8", seed=seed, jobs=1).results[0].statistics[0]
        assert (round(found.details["length"], 1), found.details["dimension"], found.status) == (230.8, 8, "fail")
        assert sum(c * 6364136223846793005**i for i, c in enumerate(found.details["vector"])) % 2**64 == 0


def test_lattice_finds_the_planes_of_randu():
    found = rngassay.run("randu", "lattice:dimension=3", seed=1, jobs=1).results[0].statistics[0]
    assert found.details["vector"] == [9, -6, 1]


def test_lattice_judges_its_vector_on_fresh_words_alone():
    test = Lattice(n=200, dimension=4, bits=32)
    words = sound_words(test.sample_words)
    words[:40] = [pow(69069, k, 2**32) << 32 for k in range(40)]
    found = first(test, words)
    vector = found.details["vector"]
    assert sum(c * 69069**i for i, c in enumerate(vector)) % 2**30 == 0
    sums = np.correlate(words[40:] / 2**64, vector)
    assert found.value == pytest.approx(2 * abs(np.exp(2j * np.pi * sums).sum()) ** 2 / 200)
    assert found.log_upper > math.log(1e-4)


@pytest.mark.parametrize(
    ("step", "relation"),
    [
        (lambda a, b: a + b + 12345 * 2**50, "x[k] = x[k-70] + x[k-1500]"),
        (lambda a, b: a - b, "x[k] = x[k-70] - x[k-1500]"),
        (lambda a, b: b - a, "x[k] = - x[k-70] + x[k-1500]"),
        (lambda a, b: -a - b, "x[k] = - x[k-70] - x[k-1500]"),
        (lambda a, b: ~(a ^ b), "x[k] = x[k-70] ^ x[k-1500]"),
    ],
)
def test_lagged_relation_is_found_from_the_leading_bits_alone(step, relation):
    values = sound_words(1500).tolist()
    while len(values) < 4000:
        values.append(step(values[-70], values[-1500]) % 2**64)
    words = np.array(values, np.uint64) ^ sound_words(4000, seed=2) >> np.uint64(12)
    found = first(LaggedRelation(longest=2048), words)
    assert found.details.pop("finding").startswith(f"{relation} holds")
    assert found.details == {"lags": [70, 1500], "relation": relation}
    assert found.log_upper < FAIL


def berlekamp_massey(sequence):
    connection, previous, length, shift = 1, 1, 0, 1
    for step in range(len(sequence)):
        if sum(connection >> j & sequence[step - j] for j in range(length + 1)) % 2:
            connection, old = connection ^ previous << shift, connection
            if 2 * length <= step:
                previous, length, shift = old, step + 1 - length, 0
        shift += 1
    return length


@pytest.mark.parametrize("bits", [64, 13])
def test_complexity_of_each_bit_is_berlekamp_and_masseys(bits):
    words = sound_words(151)
    words[:140] &= ~np.uint64(1 << 60)  # Complexity beyond n/2.
    words[20:] &= ~np.uint64(1 << 61)
    words &= ~np.uint64(1 << 62)
    expected = [berlekamp_massey(column) for column in bit_table(words, bits).T.tolist()]
    assert state_after(BitComplexity(n=151, bits=bits), words).tolist() == expected


@pytest.mark.parametrize("length", [9, 10])
def test_complexity_tails_match_an_enumeration(length):
    counts = Counter(berlekamp_massey(bits) for bits in itertools.product((0, 1), repeat=length))
    for complexity in range(1, length):
        as_rare = sum(count for count in counts.values() if count <= counts[complexity])
        assert math.exp(log_tail(length, complexity)) == pytest.approx(as_rare / 2**length)


def test_complexity_names_the_linear_bits():
    found = rngassay.run("xoshiro256+", "bit_complexity:n=1000", seed=1, jobs=1).results[0].statistics[0]
    assert (found.value, found.details["bits"]) == (256, [0])


@pytest.mark.parametrize(("bits", "count"), [(64, 17_001), (31, 700), (5, 63)])
def test_bit_planes_count_what_a_table_of_bits_does(bits, count):
    words = sound_words(count + 3)
    table, upper = bit_table(words, bits), np.triu_indices(bits, 1)
    assert state_after(BitBias(bits=bits), words).tolist() == table.sum(axis=0).tolist()
    within, across = state_after(BitCorrelation(bits=bits, lags=(0, 3)), words)
    np.testing.assert_array_equal(across, disagreements(table[3:], table[:-3]))
    np.testing.assert_array_equal(within[upper], disagreements(table[3:], table[3:])[upper])
    for change, changed in (("xor", words[3:] ^ words[:-3]), ("difference", words[3:] - words[:-3])):
        (found,), table = state_after(Avalanche(bits=bits, lags=3, change=change), words), bit_table(changed, bits)
        np.testing.assert_array_equal(found[upper], disagreements(table, table)[upper])
        np.testing.assert_array_equal(found.diagonal(), table.sum(axis=0))


def test_bit_bias_has_the_exact_binomial_tail_and_names_the_bit():
    words = sound_words(5000)
    words[:700] |= np.uint64(1 << 37)
    found = first(BitBias(bits=32), words)
    ones = int(bit_table(words, 32)[:, 5].sum())
    assert found.details["bits"] == [5]
    assert found.log_upper == pytest.approx(math.log(32 * stats.binomtest(ones, 5000).pvalue))


def test_bit_correlation_names_the_pair():
    words = sound_words(2000)
    words[2:] = words[2:] & ~np.uint64(1 << 9) | (words[:-2] >> np.uint64(40) & np.uint64(1)) << np.uint64(9)
    found = first(BitCorrelation(lags=(0, 1, 2)), words)
    assert found.details.pop("finding").startswith("bit 9 of x[k] and bit 40 of x[k-2] differ in 0.0% of 1,998 words")
    assert found.details == {"bits": [9, 40], "lags": [2], "worst": "bit 9 of x[k] and bit 40 of x[k-2]"}


def test_xor_weights_is_pearsons_statistic_and_sees_one_near_repeat():
    words = sound_words(20_004)
    fit, tail = feed(XorWeights(bits=4, lags=3), words).statistics
    weights = np.bincount(bit_table(words[3:] ^ words[:-3], 4).sum(axis=1))
    assert fit.value == pytest.approx(stats.chisquare(weights, 20_001 * stats.binom(4, 0.5).pmf(range(5))).statistic)
    words[777] = words[774] ^ np.uint64(1)
    fit, tail = feed(XorWeights(lags=(1, 3)), words).statistics
    assert fit.log_upper > FAIL > tail.log_upper
    assert (tail.details["lags"], tail.details["weights"]) == ([3], "1 or less")


def test_weight_patterns_is_goods_statistic():
    words = sound_words(40_000)
    weights = bit_table(words, 2).sum(axis=1).reshape(-1, 2).sum(axis=1)
    classes, pmf = np.sign(weights - 2).tolist(), {-1: 5 / 16, 0: 6 / 16, 1: 5 / 16}

    def psi_squared(length):
        counts = Counter(tuple(classes[k : k + length]) for k in range(len(classes) - 2))
        expected = [counts.total() * math.prod(pmf[c] for c in pattern) for pattern in counts]
        return stats.chisquare(list(counts.values()), expected).statistic

    found = feed(WeightPatterns(bits=2, group=2, length=3), words).statistics[1]
    assert (found.value, found.law.df) == (pytest.approx(psi_squared(3) - psi_squared(2)), 18)


def test_repeat_gaps_counts_every_gap_and_expects_the_exact_number():
    words = sound_words(3000)
    last, gaps = {}, []
    for position, value in enumerate((words >> np.uint64(32)).astype("<u4").view(np.uint8).tolist()):
        gaps += [position - last[value]] if value in last else []
        last[value] = position
    table = first(RepeatGaps(bits=32, piece=8), words).table
    lengths = np.arange(1, 12_000)
    expected = (12_000 - lengths) * stats.geom(1 / 256).pmf(lengths)
    assert table.observed.tolist() == np.histogram(gaps, table.edges)[0].tolist()
    np.testing.assert_allclose(table.expected, np.add.reduceat(expected, table.edges[:-1] - 1), rtol=1e-9)


@pytest.mark.parametrize("of", ["weights", "values"])
def test_lag_scan_is_the_largest_circular_autocorrelation(of):
    words = sound_words(2**14)
    words[37::3] = words[:-37:3]
    scores = (bit_table(words, 64).sum(axis=1) - 32) / 4 if of == "weights" else (words / 2**64 - 0.5) * math.sqrt(12)
    stretches = scores.reshape(-1, 256)
    found = first(LagScan(longest=64, of=of), words)
    assert found.details["lags"] == [37]
    assert found.value == pytest.approx((stretches * np.roll(stretches, 37, axis=1)).sum() / 2**7)


def test_strided_serial_is_pearsons_statistic_for_the_last_digit():
    words = sound_words(5000)
    digits = (words >> np.uint64(62)).astype(int)
    counts = np.zeros((4, 4, 4))
    np.add.at(counts, (digits[:-200], digits[100:-100], digits[200:]), 1)
    expected = np.square(counts - counts.sum(axis=2, keepdims=True) / 4).sum() / (4800 / 64)
    found = first(StridedSerial(bits=2, dimension=3, stride=100), words)
    assert (found.value, found.law.df) == (pytest.approx(expected), 48)


@pytest.mark.parametrize(
    ("test", "params", "message"),
    [
        (Avalanche, {"lags": 0}, "1 or more"),
        (RepeatGaps, {"bits": 12}, "does not fit"),
        (StridedSerial, {"bits": 8, "dimension": 4}, "at most 24"),
        (WeightPatterns, {"n": 20_000}, "n must be at least"),
    ],
)
def test_parameters_outside_the_null_law_are_refused(test, params, message):
    with pytest.raises(ValidationError, match=message):
        test(**params)
