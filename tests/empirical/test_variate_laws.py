"""The laws of the statistics of variates, against enumeration and scipy, and the way that they explain a failure."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import rngassay
from rngassay.empirical.registry import find_test
from rngassay.empirical.variates._bits import BitCounts, worst_bit
from rngassay.empirical.variates._counts import exact_chi_square
from rngassay.empirical.variates._means import law_of_mean
from rngassay.empirical.variates._nested import chance_of_worst
from rngassay.sources.adapters.partition import Partition
from rngassay.sources.opening import open_source

NORMAL = np.random.default_rng(1).normal(size=50_000)


def examine(test, source, dist, seed=1, **parameters):
    found = find_test(test)(**parameters).examine(open_source(source, dist=dist), seed).statistics
    return {statistic.name: statistic for statistic in found}


def log_tail(statistic):
    return min(statistic.log_lower, statistic.log_upper)


@pytest.mark.parametrize("tail", [0.2, 0.01, 1e-4, 1e-9])
def test_the_worst_nested_count_has_the_law_found_by_enumeration(tail):
    trials, shares = 40, np.array([0.02, 0.1, 0.3])
    counts = np.array([*itertools.combinations_with_replacement(range(trials + 1), 3)])
    classes = np.diff(counts, prepend=0, append=trials)
    chances = stats.multinomial.pmf(classes, trials, np.diff(shares, prepend=0, append=1))
    tails = np.minimum(stats.binom.cdf(counts, trials, shares), stats.binom.sf(counts - 1, trials, shares))
    exact = chances[tails.min(axis=1) <= tail].sum()
    assert chance_of_worst(trials, shares, (shares, shares), tail) == pytest.approx(max(exact, tail), rel=1e-5)


@pytest.mark.parametrize("mean", [0.3, 0.7, 1.0, 1.4, 2.8])
def test_the_mean_of_a_small_skewed_sample_has_the_tails_of_the_gamma_law(mean):
    cells = open_source("numpy:exponential", dist="expon").partition
    scores = np.r_[0, (cells.bounds[1:-2] + cells.bounds[2:-1]) / 2, cells.bounds[-2] + 1]
    counts = 30 * (np.arange(len(scores)) == np.searchsorted(scores, mean))
    exact = stats.gamma(30).logcdf(scores @ counts), stats.gamma(30).logsf(scores @ counts)
    assert law_of_mean(scores, counts, cells).tails(mean) == pytest.approx(exact, rel=0.01, abs=0.01)


@pytest.mark.parametrize("hits", [5, 25, 75, 100, 150])
def test_the_mean_of_a_lattice_has_the_far_tails_of_the_binomial_law(hits):
    cells = Partition(np.arange(3.0), np.array([0, 0.95, 1]), np.zeros(3))
    law = law_of_mean(np.array([0.0, 1.0]), np.array([1000 - hits, hits]), cells)
    exact = min(stats.binom.logcdf(hits, 1000, 0.05), stats.binom.logsf(hits - 1, 1000, 0.05))
    assert not law.is_bound
    assert exact - 0.05 < min(law.tails(hits)) < exact + 0.3


def test_a_chi_square_of_uncertain_probabilities_is_a_bound():
    counts, below = np.array([2400, 2600, 2500, 2500]), np.arange(5) / 4
    for slack, is_bound in ((1e-6, False), (0.01, True)):
        cells = Partition(np.arange(5.0), below, np.array([0, slack, slack, slack, 0]))
        assert exact_chi_square("chi2", counts, cells, str, "cell").law.is_bound == is_bound


@pytest.mark.parametrize("test", ["fit", "tail_counts", "variate_moments"])
@pytest.mark.parametrize("dist", ["norm", "norm(step=0.1)"])
def test_the_p_values_are_uniform(test, dist):
    def sampler(rng, size):
        return rng.normal(size=size).round(1 if "step" in dist else 20)

    check, source = find_test(test)(n=20_000), open_source(sampler, dist=dist)
    for found in zip(*(check.examine(source, seed).statistics for seed in range(60)), strict=True):
        assert {statistic.law.is_bound for statistic in found} == {found[0].name == "interval"}
        if found[0].name != "interval" and not ("step" in dist and found[0].name in ("least", "greatest")):
            assert stats.kstest([statistic.p for statistic in found], "uniform").pvalue > 1e-4, found[0].name


@pytest.mark.parametrize(
    ("dist", "value", "exact"),
    [
        ("norm", 9, stats.norm.logsf(9)),
        ("norm", -50, stats.norm.logsf(50)),
        ("expon", 1000, -1000),
        ("gamma(3)", 2000, -2000 + math.log(1 + 2000 + 2000**2 / 2)),  # scipy's own tail underflows.
        ("poisson(4)", 40, stats.poisson(4).logsf(39)),
        ("poisson(100)", 10, stats.poisson(100).logcdf(10)),
        ("beta(50, 50)", 0.01, stats.beta(50, 50).logcdf(0.01)),
        ("cauchy", 1e30, -math.log(math.pi * 1e30)),
    ],
)
def test_an_absurd_value_has_its_exact_tail(dist, value, exact):
    values = open_source(NORMAL, dist=dist).law.sample(10_000, np.random.default_rng(1))
    values[776] = value
    found = examine("tail_counts", values, dist)["greatest" if value == values.max() else "least"]
    assert log_tail(found) == pytest.approx(exact + math.log(10_000), abs=0.05)
    assert found.details["finding"].startswith(f"value 777 is {value:g}; ")


@pytest.mark.parametrize("value", [1e300, -1.7e308])
@pytest.mark.parametrize("decimals", [2, 20])
def test_one_absurd_value_fails(value, decimals):
    assert rngassay.run(np.r_[NORMAL.round(decimals), value], dist="norm", only="tails").verdict == "fail"


@pytest.mark.parametrize(
    ("values", "dist"),
    [
        (np.r_[stats.cauchy.ppf(stats.norm.cdf(NORMAL)), 1e6], "cauchy"),
        (np.r_[-stats.norm.logcdf(NORMAL), 0].astype("f4"), "expon"),  # A float32 uniform is 0 once in 2^24 draws.
    ],
)
def test_an_honest_extreme_value_passes(values, dist):
    assert rngassay.run(values, dist=dist, only="tails").verdict == "pass"


@pytest.mark.parametrize(
    ("values", "dist"), [(np.r_[NORMAL, 50], stats.Normal()), (np.r_[np.zeros(100), 1], "norm(0, 0.01, step=1)")]
)
def test_an_absurd_value_fails_under_any_form_of_law(values, dist):
    assert rngassay.run(values, dist=dist, only="tails").verdict == "fail"


def test_a_missing_tail_is_named():
    found = examine("tail_counts", NORMAL.clip(max=3), "norm")["greatest"]
    assert found.log_lower == pytest.approx(50_000 * stats.norm.logcdf(3), rel=1e-4)
    assert found.details["finding"] == "the greatest of 50,000 values is 3; 67 were expected beyond it"


def test_the_bits_of_a_whole_range_fit_exactly():
    integers, counts = np.arange(1000), BitCounts(10)
    counts.add(integers)
    assert counts.ones.tolist() == [sum(value >> bit & 1 for value in range(1000)) for bit in range(10)]
    assert worst_bit("each-bit", counts, 1000, 0).log_upper == 0


@pytest.mark.parametrize("bit", [0, 17])
def test_a_slight_bias_of_any_bit_fails_at_the_default_size(bit):
    def biased(rng, size):
        return rng.integers(0, 2**31 - 1, size) | (rng.random(size) < 0.004) << bit  # It is set 50.2% of the time.

    row = rngassay.run(biased, dist="randint(0, 2^31-1)", only="residues", seed=1, jobs=1).row("residues")
    assert row.statistics[-1].p < 1e-10
    assert ("bit 17 " if bit else "the lowest bit") in row.statistics[-1].details["finding"]


def test_a_failure_of_a_continuous_law_has_a_q_q_plot():
    found = examine("variate_moments", 10 + 2 * NORMAL, "norm(10, 1.8)")["variance"]
    assert found.details["finding"] == f"the variance is {found.value:.3f}; 3.24 ± 0.02 was expected"
    assert found.plot.expected == "diagonal"
    assert np.polyfit(found.plot.x, found.plot.y, 1)[0] == pytest.approx(2 / 1.8, rel=0.02)


def test_a_failure_of_a_discrete_law_has_its_counts():
    throws = np.repeat(np.arange(1, 7), [50, 50, 50, 50, 47, 140])
    finding = examine("fit", throws, "randint(1, 7)")["coarse"].details["finding"]
    assert finding == "140 of 387 values equal 6; 64 were expected"
    table = examine("variate_moments", throws, "randint(1, 7)")["mean"].table
    assert (table.labels(), table.observed.tolist()) == (list("123456"), [50, 50, 50, 50, 47, 140])
