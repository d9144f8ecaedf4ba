"""Null laws against published figures, exact sums and simulation; and the bounds that keep tests inside them."""

import math

import mpmath
import numpy as np
import pytest

import rngassay
from rngassay.core.errors import InputError
from rngassay.empirical.counting._collisions import Collisions, collision_law
from rngassay.empirical.counting.birthday_spacings import BirthdaySpacings, expected_repeats
from rngassay.empirical.counting.collision import Collision
from rngassay.empirical.counting.coupon import draw_probabilities
from support import null_statistics


def test_collisions_against_knuths_table():
    # TAOCP volume 2, section 3.3.2 I: 2^14 balls in 2^20 urns.
    table = {101: 0.009, 108: 0.043, 119: 0.244, 126: 0.476, 134: 0.742, 145: 0.946, 153: 0.989}
    law = collision_law(2**14, 2**20)
    assert {count: round(math.exp(law.tails(count)[0]), 3) for count in table} == table


@pytest.mark.parametrize(("points", "cells", "slack"), [(64, 1024, 0.7), (4096, 2**16, 0.1), (20_000, 2**16, 0.2)])
def test_collision_tails_against_the_exact_recurrence(points, cells, slack):
    chances = np.zeros(min(points, 4000))  # By the number of collisions.
    chances[0] = 1
    for thrown in range(points):
        moved = chances * (thrown - np.arange(len(chances))) / cells
        chances -= moved
        chances[1:] += moved[:-1]
    law = collision_law(points, cells)
    for side, tails in enumerate([np.cumsum(chances), np.cumsum(chances[::-1])[::-1]]):
        for count in np.flatnonzero((tails > 1e-11) & (tails < 0.5)):
            assert law.tails(count)[side] == pytest.approx(math.log(tails[count]), abs=slack)


@pytest.mark.parametrize(("length", "deviation"), [(2, 290.46), (4, 294.66), (10, 337.29)])
def test_overlapping_tuples_have_the_spread_of_the_monkey_tests(length, deviation):
    # OPSO, OQSO and DNA: the words missing among 2^21 tuples in 2^20 cells, with the deviations that dieharder uses.
    law = collision_law(2**21, 2**20, length - 1)
    assert law.mean - law.least == pytest.approx(141909.3, abs=1)
    assert math.sqrt(law.variance) == pytest.approx(deviation, abs=0.01)


def test_overlapping_collisions_of_a_small_radix_are_not_poisson():
    found = null_statistics(Collision(n=2048, radix=4, dimension=9, overlapping=True), 3000)["collisions"]
    counts, law = np.array([statistic.value for statistic in found]), found[0].law
    assert counts.mean() == pytest.approx(law.mean, abs=4 * math.sqrt(law.variance / 3000))
    assert counts.var() == pytest.approx(law.variance, rel=0.1)
    assert law.variance / law.mean == pytest.approx(5 / 3, rel=0.02)


@pytest.mark.parametrize(("mean", "going_on"), [(0.01, 0.5), (8, 0.25), (400, 0.5), (400, 0.001)])
def test_clumped_tails_against_a_recurrence(mean, going_on):
    with mpmath.workdps(30):
        q, clumps = mpmath.mpf(going_on), mpmath.mpf(mean) * (1 - going_on)
        chances = [mpmath.exp(-clumps), mpmath.exp(-clumps) * clumps * (1 - q)]
        for x in range(1, 2500):
            chances.append(((2 * q * x + clumps * (1 - q)) * chances[x] - q * q * (x - 1) * chances[x - 1]) / (x + 1))
        law = Collisions(mean, mean * (1 + going_on) / (1 - going_on))
        for count in (0, 1, 2, 8, 50, 399, 400, 401, 700, 2000):
            exact = [float(mpmath.log(mpmath.fsum(part))) for part in (chances[: count + 1], chances[count:])]
            assert law.tails(count) == pytest.approx(exact, rel=1e-6, abs=1e-8)


def test_birthday_mean_at_the_most_crowded_year_allowed():
    found = null_statistics(BirthdaySpacings(n=1024, radix=2**12), 8000)["repeats"]
    mean, error = np.mean([statistic.value for statistic in found]), math.sqrt(16 / 8000)
    assert mean == pytest.approx(expected_repeats(1024, 2**24), abs=3 * error)
    assert mean < 16 - 3 * error


def test_coupon_chances_against_every_string():
    strings = np.array(np.unravel_index(np.arange(3**7), (3,) * 7)).T.tolist()
    draws = [next((k for k in range(8) if len(set(string[:k])) == 3), 8) for string in strings]
    assert draw_probabilities(3, 7) == pytest.approx(np.bincount(draws) / 3**7)


@pytest.mark.parametrize(
    ("test", "message"),
    [
        ("collision:n=1e5,radix=64", "n must be from 64 to 256"),
        ("collision:radix=2^32,dimension=3", "to 2\\^64 cells"),
        ("birthday_spacings:n=1e6,radix=2^16", "n must be from 128 to 16,384"),
        ("permutation:n=100,group=6", "5 for each order"),
        ("permutation_collision:n=1e4,group=7", "n must be from"),
        ("coupon:radix=16,longest=16", "more than the radix"),
        ("close_pairs:n=1000", "at least 4 pairs"),
        ("gap:n=100,values=1000", "not both"),
    ],
)
def test_parameters_outside_the_law_are_refused(test, message):
    with pytest.raises(InputError, match=message):
        rngassay.run("splitmix64", test, seed=1)
