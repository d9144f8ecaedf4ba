"""The power calculations, against scipy's exact laws."""

import math

import numpy as np
import pytest
from scipy import special, stats

from rngassay.stats.power import POWER_SCORE, chi_square_margin, detectable_share, smallest, trials_to_detect
from rngassay.stats.sensitivity import Detectable, best_of_each_kind


def binomial_power(trials, share, tail, faulty):
    counts = np.arange(trials + 1)
    fails = np.minimum(stats.binom.cdf(counts, trials, share), stats.binom.sf(counts - 1, trials, share)) < tail
    return stats.binom.pmf(counts[fails], trials, faulty).sum()


@pytest.mark.parametrize(("trials", "share"), [(200, 1 / 6), (100, 0.5), (50_000, 1 / 256)])
@pytest.mark.parametrize("direction", [1, -1])
def test_a_detectable_share_is_caught_exactly_nine_times_in_ten(trials, share, direction):
    faulty = detectable_share(trials, share, math.log(1e-11), direction)
    assert direction * (faulty - share) > 0
    assert binomial_power(trials, share, 1e-11, faulty) == pytest.approx(0.9, abs=1e-6)


def test_no_share_is_detectable_if_no_count_is_so_unlikely():
    assert detectable_share(100, 1 / 6, math.log(1e-11), -1) is None
    assert detectable_share(30, 0.5, math.log(1e-11), 1) is None


@pytest.mark.parametrize("share", [0.5, 1 / 6, 1 / 37])
def test_the_trials_needed_give_the_power(share):
    trials = math.ceil(trials_to_detect(share, 1.1 * share, math.log(1e-11)))
    assert 0.9 <= binomial_power(trials, share, 1e-11, 1.1 * share) < 0.92


def test_the_power_of_a_chi_square_agrees_with_the_enumeration_of_every_table():
    trials, faulty, critical = 150, 0.62, 46.0
    first, second = (each.ravel() for each in np.mgrid[: trials + 1, : trials + 1])
    tables = np.array([first, second, trials - first - second]).T[first + second <= trials]
    fails = ((tables - 50) ** 2 / 50).sum(axis=1) > critical
    exact = stats.multinomial.pmf(tables[fails], trials, [faulty, 0.19, 0.19]).sum()
    assert special.ndtr(chi_square_margin(trials, 3, critical, faulty) + POWER_SCORE) == pytest.approx(exact, abs=0.01)


@pytest.mark.parametrize("guess", [1e-9, 0.3, 7, 1e9])
@pytest.mark.parametrize("margin", [lambda x: x - 7, lambda x: math.log(x / 7), lambda x: 1 if x >= 7 else -math.inf])
def test_the_search_ends_just_above_the_root(margin, guess):
    assert 7 <= smallest(margin, guess) < 7.03
    assert smallest(margin, guess, limit=6.9) is None


@pytest.mark.parametrize(
    ("direction", "sound", "exact", "stated"),
    [
        (1, 0, 0.4812, 0.49),
        (-1, 0, -0.4812, -0.49),
        (1, 1, 1.0123, 1.013),
        (-1, 1 / 6, 0.00879, 0.0087),
        (1, 0, 30, 30),
    ],
)
def test_a_figure_is_rounded_away_from_the_sound_value(direction, sound, exact, stated):
    assert Detectable.of("shift", direction, sound, exact).faulty == stated


def test_the_best_figure_is_the_smallest_fault_or_the_furthest_cut():
    figures = [Detectable("tail", -1, 0, point) for point in (-1, -3, None)]
    figures += [Detectable("shift", way, 0, size and way * size) for way in (-1, 1) for size in (None, 2, 5)]
    assert [figure.faulty for figure in best_of_each_kind(figures)] == [2, -2, -3]
