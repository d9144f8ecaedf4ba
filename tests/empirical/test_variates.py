"""Tests of variates: their laws, what they must let pass, and what they must not."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import rngassay
from rngassay.empirical.registry import find_test
from rngassay.empirical.variates._counts import equal_cells, exact_chi_square, worst_count
from rngassay.empirical.variates._means import chernoff_tail
from rngassay.empirical.variates.normal_group import NormalRange
from rngassay.empirical.variates.rank_correlation import RankCorrelation
from rngassay.sources.adapters.partition import Partition
from rngassay.sources.opening import open_source
from support import feed, sound_words

NORMAL = np.random.default_rng(1).normal(size=60_000)


def run(source, dist, **more):
    return rngassay.run(source, dist=dist, seed=1, jobs=1, **{"length": "2^17words"} | more)


def failing(source, dist, **more):
    return {row.id for row in run(source, dist, **more).results if row.status == "fail"}


@pytest.mark.parametrize(
    ("sampler", "dist"),
    [
        ("standard_normal(dtype=float32)", "norm"),
        ("standard_gamma(0.01, dtype=float32)", "gamma(0.01)"),  # A third of the values underflow to 0.
        ("beta(0.01, 0.01)", "beta(0.01, 0.01)"),  # A third round to 1.
        ("pareto(0.005)", "lomax(0.005)"),  # One in 35 overflows.
        ("standard_cauchy", "cauchy"),
        ("uniform(1e6, 1e6 + 1)", "uniform(1e6, 1)"),
        ("integers(-2^63, 2^63)", "randint(-2^63, 2^63)"),
        ("integers(2^62, 2^62 + 10)", "randint(2^62, 2^62 + 10)"),
        ("integers(-100, 100, dtype=int8)", "randint(-100, 100)"),
        ("integers(0, 2, dtype=bool)", "bernoulli(0.5)"),
        ("integers(5, 6)", "randint(5, 6)"),
        ("poisson(0.001)", "poisson(0.001)"),
        ("poisson(1e9)", "poisson(1e9)"),
        ("geometric(1e-9)", "geom(1e-9)"),
        ("zipf(1.5)", "zipf(1.5)"),
        ("multivariate_normal([1, 2], [[2, 1], [1, 3]])", "multivariate_normal([1, 2], [[2, 1], [1, 3]])"),
    ],
)
def test_a_sound_sampler_passes_however_awkward_its_law(sampler, dist):
    assert run(f"numpy:{sampler}", dist).verdict == "pass"


@pytest.mark.parametrize("dist", ["poisson(1e7)", "poisson(1e14)", "gamma(1e9)", "chi2(1e8)"])
def test_tails_that_scipy_gets_wrong_are_not_relied_on(dist):
    source = open_source("numpy:normal", dist=dist)
    cells, mean = source.partition, source.law.mean()
    z = (cells.bounds[1:-1] - mean) / math.sqrt(mean * (2 if dist.startswith("chi2") else 1))
    tails = np.minimum(cells.below, 1 - cells.below)[1:-1]
    np.testing.assert_allclose(tails, stats.norm.sf(abs(z)), rtol=0.1)
    assert max(tails[0], tails[-1]) < 2e-4


class Ramp(stats.rv_continuous):
    def _pdf(self, x):
        return 2 * x


@pytest.mark.parametrize(
    ("source", "dist"),
    [
        (stats.Normal(mu=1, sigma=2), None),
        (stats.skellam(15, 8), None),
        (stats.rv_discrete(values=([1, 5, 10**8], [0.2, 0.3, 0.5])), None),
        (lambda rng, size: rng.power(2, size), Ramp(a=0, b=1)),
    ],
)
def test_any_distribution_object_will_do(source, dist):
    assert run(source, dist, length="2^14words").verdict == "pass"


@pytest.mark.parametrize("style", ["%.2f", "%.6f", "%.3g", "%.17g"])
def test_a_file_is_not_blamed_for_being_printed(tmp_path, style):
    np.savetxt(tmp_path / "values.txt", NORMAL, style)
    result = run(tmp_path / "values.txt", "norm")
    assert result.verdict == "pass"
    assert any("rounded to" in note for note in result.notes) == (style != "%.17g")
    assert "fit" in failing(tmp_path / "values.txt", "norm(0, 1.1)")


def test_a_file_from_the_command_line(cli):
    np.save("samples.npy", NORMAL.astype(np.float32))
    outcome = cli("run", "samples.npy", "--dist", "norm", "--json", "result.json")
    result = rngassay.Result.load("result.json")
    assert (outcome.status, result.battery.name, result.row("fit").words) == (0, "variates", len(NORMAL))
    assert result.command.endswith("--dist norm")
    np.save("samples.npy", np.r_[NORMAL, np.nan])
    outcome = cli("run", "samples.npy", "--dist", "norm")
    assert outcome.status == 1
    assert "value 60,001, which is nan" in outcome.out


def dependent(rng, size):
    values = rng.normal(size=size + 7)
    return (values[7:] + 0.05 * values[:-7]) / math.hypot(1, 0.05)


@pytest.mark.parametrize(
    ("source", "dist", "row"),
    [
        (np.r_[NORMAL, np.inf], "norm", "support"),
        (np.r_[np.abs(NORMAL), -1e-300], "halfnorm", "support"),
        (np.r_[np.arange(31), 31], "randint(0, 31)", "support"),
        (np.r_[np.arange(31), 1.5], "randint(0, 31)", "support"),
        (np.arange(2**62 - 1, 2**62 + 9), "randint(2^62, 2^62 + 10)", "support"),
        (np.zeros(1000), "norm(0, 0.01)", "fit"),
        (stats.norm.ppf((np.arange(5000) + 0.5) / 5000), "norm", "fit"),  # Too good.
        (NORMAL.clip(-2.8, 2.8), "norm", "tails"),
        (NORMAL + 0.04, "norm", "moments"),
        (np.r_[NORMAL, NORMAL[:50]], "norm", "repeats"),
        (dependent, "norm", "correlation"),
        (lambda rng, size: (rng.random(size) * 2.0**60).astype(np.int64), "randint(0, 2^60)", "residues"),
        (lambda rng, size: rng.integers(0, 2**32, size) / 2**32, "uniform", "precision"),
        (lambda rng, size: rng.random(size) * (rng.random(size) > 1e-3), "uniform", "end-points"),
        (np.random.default_rng(1).binomial(40, 0.1, 60_000), "poisson(4)", "dispersion"),
        (np.repeat(np.random.default_rng(1).exponential(size=5000), 2), "expon", "waiting-times"),
        (NORMAL, "multivariate_normal([0, 0], [[1, 0.3], [0.3, 1]])", "mahalanobis"),
    ],
)
def test_each_row_sees_its_fault(source, dist, row):
    assert failing(source, dist, only=row) == {row}


def test_what_a_sampler_declares_is_not_held_against_it():
    assert not failing(lambda rng, size: rng.integers(0, 2**32, size) / 2**32, "uniform(bits=32)")
    closed = np.r_[np.random.default_rng(1).random(5000, np.float32), np.float32(1)]
    assert failing(closed, "uniform") == {"end-points"}
    assert not failing(closed, "uniform(closed=True)")


@pytest.mark.parametrize(
    ("source", "dist"),
    [("numpy:poisson(2)", "poisson(2)"), ("numpy:beta(0.01, 0.01)", "beta(0.01, 0.01)"), ("scipy:gamma(2)", None)],
)
def test_the_transform_is_uniform_and_ignores_the_block_size(source, dist):
    opened = open_source(source, dist=dist)
    words = next(opened.blocks(1, 20_000))
    assert stats.kstest(words / opened.range.size, "uniform").pvalue > 1e-3
    assert np.array_equal(next(opened.blocks(1, 100)), words[:100])


def test_a_uniform_battery_runs_on_variates():
    assert run("numpy:poisson(2)", "poisson(2)", battery="frequency:radix=100").verdict == "pass"
    assert run("numpy:poisson(2.1)", "poisson(2)", battery="frequency:radix=100").verdict == "fail"


def test_wold():
    assert run("numpy:normal", "norm", battery="wold").verdict == "pass"
    assert "groups-of-500" in failing("numpy:standard_t(50)", "norm(0, 1.05)", battery="wold")


@pytest.mark.parametrize(
    ("test", "sampler", "dist"),
    [
        ("fit", "gamma(0.5)", "gamma(0.5)"),
        ("tail_counts", "standard_cauchy", "cauchy"),
        ("variate_moments", "lognormal", "lognorm(1)"),
        ("dispersion", "poisson(0.05)", "poisson(0.05)"),
        ("residues", "geometric(0.01)", "geom(0.01)"),
        ("repeated_values", "integers(0, 20000)", "randint(0, 20000)"),
    ],
)
def test_no_tail_comes_more_often_than_it_says(test, sampler, dist):
    check, source = find_test(test)(n=800), open_source(f"numpy:{sampler}", dist=dist)
    for found in zip(*(check.examine(source, seed).statistics for seed in range(80)), strict=True):
        for tails in np.exp([(s.log_lower, s.log_upper) for s in found]).T:
            assert stats.kstest(tails, "uniform", alternative="greater").pvalue > 1e-4, found[0].name


def test_the_chi_square_is_exact_even_for_tiny_uneven_counts():
    chances = np.array([0.001, 0.5, 0.02, 0.3, 0.179])
    cells = Partition(np.arange(6.0), np.r_[0, np.cumsum(chances)], np.zeros(6))
    rng = np.random.default_rng(1)
    samples = [rng.multinomial(40 + index, chances) for index in range(600)]
    upper = [exact_chi_square("chi2", counts, cells, str, "cell").p for counts in samples]
    assert stats.kstest(upper, "uniform").pvalue > 1e-3


def test_the_chi_square_is_pearsons_for_large_counts():
    counts = np.random.default_rng(1).multinomial(10**8, [1 / 16] * 16)
    found = exact_chi_square("chi2", counts, equal_cells(16), str, "cell")
    assert (found.law.df, found.value) == (15, pytest.approx(stats.chisquare(counts).statistic, rel=1e-2))


def test_the_worst_count_has_the_binomial_tail_times_the_number_of_tails():
    found = worst_count("count", [50, 90, 48], 100, (0.4, 0.5), str)
    exact = Fraction(sum(math.comb(100, k) for k in range(90, 101)), 2**100)
    assert found.p == pytest.approx(6 * float(exact), rel=1e-9)


@pytest.mark.parametrize("hits", [0, 25, 40, 80])
def test_chernoffs_bound_is_above_the_exact_tail_and_near_it(hits):
    cells = Partition(np.arange(3.0), np.array([0, 0.99, 1]), np.zeros(3))
    bound = chernoff_tail(np.array([0.0, 1.0]), hits / 1000, 1000, cells)
    exact = min(stats.binom.logcdf(hits, 1000, 0.01), stats.binom.logsf(hits - 1, 1000, 0.01))
    assert exact < bound < 0.9 * exact + 4


def test_the_range_follows_the_published_table():
    # Upper 5% and 1% points of the range of normal samples (Pearson and Hartley's table).
    for size, five, one in ((2, 2.77, 3.64), (10, 4.47, 5.16), (20, 5.01, 5.65)):
        upper = [math.exp(NormalRange(size).tails(point)[1]) for point in (five, one)]
        assert upper == pytest.approx([0.05, 0.01], rel=0.02)
    assert NormalRange(2).tails(12)[1] == pytest.approx(math.log(2 * stats.norm.sf(12 / math.sqrt(2))))
    assert NormalRange(5000).tails(7)[0] == pytest.approx(stats.studentized_range.logcdf(7, 5000, np.inf), rel=1e-6)


def test_the_rank_correlation_is_pearsons():
    words = sound_words(1005)
    correlations = [stats.pearsonr(words[5:] / 2.0**64, words[5 - lag : -lag] / 2.0**64)[0] for lag in range(1, 6)]
    found = feed(RankCorrelation(n=1000, lags=5), words).statistics[0]
    assert found.value == pytest.approx(max(correlations, key=abs))
