import numpy as np
import pytest
from scipy import stats

import rngassay
from rngassay.stats.laws import ChiSquare, Poisson
from rngassay.stats.second_level import _crowding, second_level


def over(values, law, **options):
    return {found.name: found for found in second_level([law.statistic("x", v) for v in values], **options)[0]}


def test_the_second_level_agrees_with_scipy():
    values = np.random.default_rng(1).chisquare(9, 64)
    found = over(values, ChiSquare(9))
    assert found["sum"].p == pytest.approx(stats.chi2(9 * 64).sf(values.sum()))
    assert found["ks+"].p == pytest.approx(stats.kstest(values, stats.chi2(9).cdf, alternative="greater").pvalue)
    assert found["ks-"].p == pytest.approx(stats.kstest(values, stats.chi2(9).cdf, alternative="less").pvalue)


def test_classes_are_not_counted_by_integer_division():
    places = np.repeat(np.arange(0.05, 1, 0.1), [6, 8, 6, 6, 16, 4, 3, 5, 5, 5])
    assert over(stats.chi2(9).ppf(places), ChiSquare(9))["classes"].p == pytest.approx(0.029796, abs=1e-6)


def test_percentile_classes():
    places = (np.arange(1000) + 0.5) / 1000
    found = over(stats.chi2(9).ppf(places), ChiSquare(9), percentiles=[1, 5, 10, 25, 50, 75, 90, 95, 99])
    assert found["classes"].table.observed.tolist() == [10, 40, 50, 150, 250, 250, 150, 50, 40, 10]


def test_a_discrete_first_level_is_only_summed():
    assert {name: found.law for name, found in over([1, 0, 3], Poisson(2)).items()} == {"sum": Poisson(6)}


def test_thousands_of_coarse_blocks_do_not_fail_a_sound_generator():
    row = rngassay.run("splitmix64", "frequency:n=20,radix=2,repeat=5000", seed=1).results[0]
    assert (row.status, [found.name for found in row.statistics]) == ("pass", ["sum", "crowding"])
    assert "use larger blocks or fewer" in row.notes[0]


def test_the_bound_on_crowding_holds_and_is_close():
    samples = np.sort(np.random.default_rng(1).random((4000, 8)), axis=1)
    bounds = np.exp([_crowding(sample, 0.0).log_upper for sample in samples])
    assert 0.025 < (bounds < 0.05).mean() < 0.05 + 3 * np.sqrt(0.05 / 4000)
