"""Each test beside a slow, obvious twin written from section 2 of the standard."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy import special, stats

from rngassay.empirical.bits._complexity import linear_complexities
from rngassay.empirical.registry import find_test
from support import feed, sound_words


def blocks(bits, length):
    return [bits[start : start + length] for start in range(0, len(bits) - length + 1, length)]


def pearson(classes, pmf):
    counts, expected = np.bincount(classes, minlength=len(pmf)), len(classes) * np.array(pmf)
    return [stats.chi2.sf(((counts - expected) ** 2 / expected).sum(), len(pmf) - 1)]


def walk(bits):
    return list(itertools.accumulate(1 if bit == "1" else -1 for bit in bits))


def frequency(bits):
    return [math.erfc(abs(walk(bits)[-1]) / math.sqrt(2 * len(bits)))]


def block_frequency(bits):
    shares = [block.count("1") / 128 for block in blocks(bits, 128)]
    return [stats.chi2.sf(4 * 128 * sum((share - 0.5) ** 2 for share in shares), len(shares))]


def cumulative_sums(bits):
    def p(far):
        k, a = np.arange(-200, 200), far / math.sqrt(len(bits))
        inner, outer = (special.ndtr((4 * k + j + 2) * a) - special.ndtr((4 * k + j) * a) for j in (-1, 1))
        return 1 - inner.sum() + outer.sum()

    return [p(max(map(abs, walk(order)))) for order in (bits, bits[::-1])]


def runs(bits):
    n, share = len(bits), bits.count("1") / len(bits)
    count = len(list(itertools.groupby(bits)))
    return [math.erfc(abs(count - 2 * n * share * (1 - share)) / (2 * math.sqrt(2 * n) * share * (1 - share)))]


def longest_run(bits):
    if len(bits) < 6272:
        length, first, pmf = 8, 1, [55 / 256, 94 / 256, 59 / 256, 48 / 256]
    else:
        length, first, pmf = 128, 4, [0.1174035788, 0.242955959, 0.249363483, 0.17517706, 0.102701071, 0.112398847]
    longest = [max(map(len, block.split("0"))) - first for block in blocks(bits, length)]
    return pearson(np.clip(longest, 0, len(pmf) - 1), pmf)


def rank(bits):
    def shortfall(matrix):
        basis = []
        for row in (int(row, 2) for row in blocks(matrix, 32)):
            for pivot in basis:
                row = min(row, row ^ pivot)
            basis += [row] * bool(row)
        return min(32 - len(basis), 2)

    return pearson([shortfall(matrix) for matrix in blocks(bits, 1024)], [0.2887881, 0.5775762, 0.1336357])


def dft(bits):
    n = len(bits)
    moduli = np.abs(np.fft.fft([1 if bit == "1" else -1 for bit in bits]))[: n // 2]
    excess = (moduli < math.sqrt(n * math.log(20))).sum() - 0.95 * n / 2
    return [math.erfc(abs(excess) / math.sqrt(2 * n * 0.95 * 0.05 / 3.8))]


def non_overlapping_template(bits):
    length = len(bits) // 8
    mean, variance = (length - 8) / 512, length * (1 / 512 - 17 / 512**2)
    templates = [t for t in map("{:09b}".format, range(512)) if not any(t.endswith(t[:k]) for k in range(1, 9))]
    parts = blocks(bits, length)[:8]
    return [stats.chi2.sf(sum((part.count(t) - mean) ** 2 for part in parts) / variance, 8) for t in templates]


def overlapping_template(bits):
    matches = [min(sum(max(len(run) - 8, 0) for run in block.split("0")), 5) for block in blocks(bits, 1032)]
    return pearson(matches, [0.364091053, 0.185658900, 0.139381130, 0.100571144, 0.070432326, 0.139865446])


def universal(bits):
    last, logs = {}, []
    for index, value in enumerate(blocks(bits, 6), start=1):
        logs += [math.log2(index - last.get(value, 0))] * (index > 640)
        last[value] = index
    deviation = (0.7 - 0.8 / 6 + (4 + 32 / 6) * len(logs) ** -0.5 / 15) * math.sqrt(2.954 / len(logs))
    return [math.erfc(abs(np.mean(logs) - 5.2177052) / (math.sqrt(2) * deviation))]


def patterns(bits, width):
    circle = bits + bits[:width]
    return np.array(list(Counter(circle[start : start + width] for start in range(len(bits))).values()))


def approximate_entropy(bits):
    m = int(math.log2(len(bits))) - 6
    shorter, longer = (stats.entropy(patterns(bits, width)) for width in (m, m + 1))
    return [stats.chi2.sf(2 * len(bits) * (math.log(2) - longer + shorter), 2**m)]


def serial(bits):
    n, m = len(bits), int(math.log2(len(bits))) - 3
    a, b, c = (2**width / n * (patterns(bits, width) ** 2).sum() - n for width in (m, m - 1, m - 2))
    return [stats.chi2.sf(a - b, 2 ** (m - 1)), stats.chi2.sf(a - 2 * b + c, 2 ** (m - 2))]


def cycles(bits):
    return [list(cycle) for away, cycle in itertools.groupby(walk(bits), bool) if away]


def random_excursions(bits):
    found, every = [], cycles(bits)
    for x in (-4, -3, -2, -1, 1, 2, 3, 4):
        q = 1 / (2 * abs(x))
        pmf = [1 - q, *(q * q * (1 - q) ** k for k in range(4)), q * (1 - q) ** 4]
        found += pearson([min(cycle.count(x), 5) for cycle in every], pmf)
    return found


def random_excursions_variant(bits):
    count, visits = len(cycles(bits)), Counter(walk(bits))
    return [math.erfc(abs(visits[x] - count) / math.sqrt(2 * count * (4 * abs(x) - 2))) for x in range(-9, 10) if x]


def linear_complexity(bits, length=500):
    rows = [int(block.ljust(512, "0"), 2).to_bytes(64) for block in blocks(bits, length)]
    found = linear_complexities(np.frombuffer(b"".join(rows), ">u8").astype(np.uint64).reshape(-1, 8), length)
    mean = length / 2 + (9 + (-1) ** (length + 1)) / 36
    classes = np.digitize((-1) ** length * (found - mean) + 2 / 9, np.arange(-2.5, 3))
    return pearson(classes, [1 / 96, 1 / 32, 1 / 8, 1 / 2, 1 / 4, 1 / 16, 1 / 48])


CASES = [
    *((twin, length) for twin in (frequency, cumulative_sums, runs) for length in (100, 128, 30_011)),
    *((twin, length) for twin in (serial, approximate_entropy) for length in (256, 10_007)),
    (block_frequency, 5001),
    (longest_run, 1001),
    (longest_run, 20_001),
    (rank, 50_001),
    (dft, 1001),
    (dft, 4000),
    (non_overlapping_template, 90_005),
    (overlapping_template, 80_001),
    (universal, 400_001),
    (random_excursions, 10**6 + 1),
    (random_excursions_variant, 10**6 + 1),
    (linear_complexity, 110_001),
]


def both(twin, length, width=13, **params):
    words = sound_words(length // width + 1, seed=2)
    bits = "".join(f"{word >> (64 - width):0{width}b}" for word in words.tolist())[:length]
    test = find_test(f"nist_{twin.__name__}")(n=1, length=length, bits=width, **params)
    return [statistic.p for statistic in feed(test, words, block=997).statistics], bits


@pytest.mark.parametrize(("twin", "length"), CASES, ids=lambda case: getattr(case, "__name__", case))
def test_agrees_with_its_twin(twin, length):
    found, bits = both(twin, length)
    assert found == pytest.approx(twin(bits), abs=2e-6)


def test_linear_complexity_of_odd_blocks():
    found, bits = both(linear_complexity, 110_001, block=501)
    assert found == pytest.approx(linear_complexity(bits, 501))


@pytest.mark.parametrize("width", [1, 8, 31, 64])
def test_sequences_follow_each_other_with_no_bit_lost(width):
    words = sound_words(60 * 1001 // width + 3)
    bits = "".join(f"{word >> (64 - width):0{width}b}" for word in words.tolist())
    p = np.array([runs(sequence)[0] for sequence in blocks(bits, 1001)])
    test = find_test("nist_runs")(length=1001, bits=width)
    proportion, uniformity, worst = feed(test, words, block=50).statistics
    assert uniformity.table.observed.tolist() == np.histogram(p, 10, (0, 1))[0].tolist()
    assert (proportion.value, worst.value) == ((p >= 0.01).sum(), p.argmin() + 1)
