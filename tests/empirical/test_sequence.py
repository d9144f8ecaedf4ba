"""The tests of a whole sample's order: slow twins of their kernels, and their bounds against exact enumeration."""

import contextlib
import itertools
import math

import numpy as np
import pytest
from scipy import special, stats

from rngassay.core.errors import NotApplicable
from rngassay.empirical.held_sample import HeldSample
from rngassay.empirical.registry import find_test
from rngassay.empirical.sequence import copies, equal_pairs, local_counts, pair_tables, positions, scan, stretches
from rngassay.sources.naming import ValueNames
from rngassay.stats.score_sums import log_tail_of_sum

TESTS = ("all_lags", "scan", "local_counts", "stretches", "copies", "equal_pairs", "pair_tables", "positions")
SOUND = {
    "normal": lambda rng, n: rng.standard_normal(n),
    "cauchy": lambda rng, n: rng.standard_cauchy(n),
    "dice": lambda rng, n: rng.integers(1, 7, n),
    "rare ones": lambda rng, n: np.r_[1, rng.random(n - 1) < 0.02][rng.permutation(n)].astype(int),
    "geometric": lambda rng, n: rng.geometric(0.7, n),
    "mostly zero": lambda rng, n: rng.exponential(size=n) * (rng.random(n) < 0.2),
}


def measured(name, values, **more):
    return {statistic.name: statistic for statistic in find_test(name)().measure(HeldSample(values, **more))}


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.mark.parametrize("kind", SOUND)
def test_symbols_and_classes_keep_the_order_of_the_values(rng, kind):
    sample = HeldSample(SOUND[kind](rng, 20_000))
    order = np.argsort(sample.values, kind="stable")
    assert (np.diff(sample.symbols[order].astype(int)) >= 0).all()
    assert (np.diff(sample.classes[order].astype(int)) >= 0).all()
    assert sample.symbol_counts.tolist() == np.bincount(sample.symbols, minlength=len(sample.symbol_counts)).tolist()
    scores = sample.scores(sample.level)
    assert (scores.mean(), scores.var()) == pytest.approx((0, 1), abs=1e-5)


@pytest.mark.parametrize("trials", [10, 200, 5000])
@pytest.mark.parametrize("chance", [0.5, 1 / 6, 0.01])
def test_chernoffs_bound_lies_just_above_the_binomial_tail(trials, chance):
    deviation = math.sqrt(chance * (1 - chance))
    scores, shares = np.array([-chance, 1 - chance]) / deviation, np.array([1 - chance, chance])
    for count in np.unique(np.linspace(trials * chance + 1, min(trials, 8 + trials * chance * 2), 6).astype(int)):
        bound = log_tail_of_sum((count - trials * chance) / deviation, [1.0], [trials], scores, shares)
        if (exact := stats.binom.logsf(count - 1, trials, chance)) > -700:
            assert exact - 1e-9 <= bound <= 0.99 * exact + math.log(2 * trials) / 2 + 1


def test_the_worst_lag_is_that_of_the_direct_sums(rng):
    values = rng.standard_normal(700)
    values[123:] += 0.6 * values[:-123]
    sample = HeldSample(values)
    scores = sample.scores(sample.level).astype(float)
    found = measured("all_lags", values)["values"]
    assert found.details["lag"] == 123
    assert found.value == pytest.approx(scores[123:] @ scores[:-123] / 700, rel=1e-4)


def test_a_lag_beyond_half_of_a_long_sample_is_named_rightly(rng):
    values = rng.standard_normal(1_200_000)
    values[1_000_000:] += 0.2 * values[:200_000]
    assert measured("all_lags", values)["values"].details["lag"] == 1_000_000


def test_windows(rng):
    classes, scores = rng.integers(0, 5, 203).astype(np.uint8), rng.standard_normal(5)
    sums = np.empty(203 // 2 + 1)
    scan._running_sums(classes, scores, 2, sums)
    assert sums == pytest.approx([scores[classes[:stop]].sum() for stop in range(0, 203, 2)])
    for width, step in [(4, 1), (12, 2), (48, 8)]:
        totals = {start: sums[start + width] - sums[start] for start in [*range(0, 101 - width, step), 101 - width]}
        assert scan._extreme_windows(sums, width, step) == (min(totals, key=totals.get), max(totals, key=totals.get))


def test_the_window_with_the_worst_counts(rng):
    classes, expected = rng.integers(0, 4, 1000).astype(np.uint8), np.array([32.0, 16, 16])
    group_of, steps = np.array([0, 1, 0, 2]), np.zeros((62, 3), np.int32)
    local_counts._count_steps(classes, group_of, steps)
    windows = [np.bincount(group_of[classes[16 * start : 16 * start + 64]]) for start in range(59)]
    ratios = [stats.power_divergence(each, expected, lambda_="log-likelihood").statistic / 2 for each in windows]
    assert local_counts._worst_window(steps, expected) == (pytest.approx(max(ratios)), np.argmax(ratios))


@pytest.mark.parametrize("shares", [(0.2, 0.3, 0.5), (0.01, 0.04, 0.95)])
def test_agrawals_bound_holds_by_enumeration(shares):
    outcomes = np.array([(a, b, 64 - a - b) for a in range(65) for b in range(65 - a)])
    ratios, chances = (
        special.rel_entr(outcomes, 64 * np.array(shares)).sum(axis=1),
        stats.multinomial.pmf(outcomes, 64, shares),
    )
    for ratio in (3, 10, 30, 60):
        assert 0 < chances[ratios >= ratio].sum() <= math.exp(local_counts.log_tail_of_ratio(ratio, 3))


def test_remainders_allow_for_a_range_that_is_no_multiple_of_the_modulus():
    values = np.tile(np.arange(37, dtype=np.uint8), 5000)
    assert measured("remainders", values, names=ValueNames(37, 1, 1))["count"].log_upper == 0
    found = measured("remainders", values[values % 2 == 0][:190], names=ValueNames(37, 1, 1))["count"]
    assert found.p == pytest.approx(32 * (19 / 37) ** 190)


@pytest.mark.parametrize("seed", range(5))
def test_runs(seed):
    symbols = np.random.default_rng(seed).integers(0, 3, 120).astype(np.uint32)
    surprisals, spans = np.array([0.7, 1.1, 2.3]), list(itertools.combinations(range(121), 2))

    def surprisal(start, stop):
        return (stop - start - 1) * surprisals[symbols[start]] if len(set(symbols[start:stop])) == 1 else -1

    assert surprisal(*stretches._most_surprising_run(symbols, surprisals)) == max(surprisal(*span) for span in spans)
    equal = [span for span in spans if surprisal(*span) >= 0]
    assert stretches._longest_equal_run(symbols) == max(equal, key=lambda span: span[1] - span[0])
    for direction in (1, -1):
        ordered = [(a, b) for a, b in spans if (direction * np.diff(symbols[a:b].astype(int)) >= 0).all()]
        assert stretches._longest_ordered_run(symbols, direction) == max(ordered, key=lambda span: span[1] - span[0])


@pytest.mark.parametrize("length", [2, 5, 9])
def test_the_bound_on_a_sorted_run_holds_by_enumeration(length):
    sample = HeldSample(np.repeat([0, 1, 2, 3], [10, 20, 30, 40]))
    exact = sum(map(math.prod, itertools.combinations_with_replacement([0.1, 0.2, 0.3, 0.4], length)))
    assert exact <= math.exp(stretches._log_ordered(sample, length)) <= 20 * exact


@pytest.mark.parametrize("seed", range(5))
def test_the_longest_copy(seed):
    rng = np.random.default_rng(seed)
    symbols = rng.integers(0, 4, 300).astype(np.uint32)
    source, target = rng.integers(0, 100), rng.integers(150, 250)
    symbols[target : target + 30] = symbols[source : source + 30]
    longest = max(
        len(list(run))
        for distance in range(1, 300)
        for equal, run in itertools.groupby(symbols[distance:] == symbols[:-distance])
        if equal
    )
    found = copies._most_surprising_copy(symbols, np.ones(4), 10, 1, np.zeros(1024, np.uint64))
    assert (found[0], found[2] - found[1], found[1] - found[3]) == (longest, longest, target - source)


@pytest.mark.parametrize(
    ("start", "finding"),
    [
        (600, "values 601 to 640 are values 101 to 140 in reverse order"),
        (140, "values 141 to 180 are values 101 to 140"),
    ],
)
def test_a_reversed_copy(rng, start, finding):
    values = rng.standard_normal(1000)
    values[start : start + 40] = values[100:140][::-1]
    assert measured("copies", values)["copy"].details["finding"].startswith(finding)


def test_the_table_of_pairs_gives_scipys_likelihood_ratio(rng):
    throws = rng.integers(0, 6, 3000)
    throws[5::4] = (throws[2:-3:4] + 2) % 6
    table = stats.contingency.crosstab(throws[:-3], throws[3:]).count
    assert pair_tables._tables(throws.astype(np.uint8), 6, 3)[0].tolist() == table.tolist()
    found = measured("pair_tables", throws)["pairs"]
    assert found.value == pytest.approx(stats.chi2_contingency(table, lambda_="log-likelihood").statistic)
    assert "at a distance of 3) came up" in found.details["finding"]


def test_counts_of_equal_pairs_and_positions(rng):
    symbols = rng.integers(0, 6, 9001).astype(np.uint32)
    by_lag, by_value, table = np.zeros(50, np.int64), np.zeros(6, np.int64), np.zeros((7, 6), np.int64)
    equal_pairs._count_equal(symbols, by_lag)
    equal_pairs._count_immediate_repeats(symbols, by_value)
    positions._count_by_position(symbols.astype(np.uint8), table)
    assert by_lag.tolist() == [(symbols[lag:] == symbols[:-lag]).sum() for lag in range(1, 51)]
    assert by_value.tolist() == np.bincount(symbols[1:][symbols[1:] == symbols[:-1]]).tolist()
    assert table.tolist() == [np.bincount(symbols[position::7]).tolist() for position in range(7)]


def test_the_count_of_a_face_has_the_binomial_tail():
    throws = np.repeat(np.arange(6, dtype=np.uint8), [50, 49, 49, 50, 49, 140])
    found = measured("value_counts", throws, names=ValueNames(6, 1, 1))["count"]
    assert found.details["finding"] == "6 came up 140 times in 387; 64 were expected"
    assert found.p == pytest.approx(12 * stats.binom.sf(139, 387, 1 / 6))


@pytest.mark.parametrize("kind", SOUND)
def test_every_bound_holds_on_sound_samples(rng, kind):
    bounds = {}
    for size in rng.integers(60, 600, 120):
        sample = HeldSample(SOUND[kind](rng, size), layouts={4: "row"})
        for name in TESTS:
            with contextlib.suppress(NotApplicable):
                for statistic in find_test(name)().measure(sample):
                    bounds.setdefault((name, statistic.name), []).append(math.exp(statistic.log_upper))
    for name, found in bounds.items():
        assert stats.kstest(found, "uniform", alternative="greater").pvalue > 1e-4, name
        assert min(found) > 1e-5, name


def test_the_p_of_a_small_table_of_pairs_is_above_the_exact_tail():
    """With the zeros and ones fixed, the number of runs decides the table at lag 1, and its law is known."""
    zeros, ones = 100, 300
    exact = 0.0
    for runs in range(2, 60):  # The runs of each value. The sequence starts with 0 and ends with 1.
        exact += math.comb(zeros - 1, runs - 1) * math.comb(ones - 1, runs - 1) * 2 / math.comb(400, zeros)
        parts = zip(np.array_split(np.zeros(zeros, int), runs), np.array_split(np.ones(ones, int), runs), strict=True)
        table, expected = pair_tables._tables(np.concatenate([*itertools.chain(*parts)]).astype(np.uint8), 2, 1)
        assert exact <= pair_tables._MARGIN * stats.chi2.sf(2 * special.rel_entr(table, expected).sum(), 1)
