"""The law of the worst of many comparisons, against enumeration and arbitrary precision."""

import itertools
import math

import mpmath
import numpy as np
import pytest
from scipy import stats

from rngassay.stats.laws import WorstOf
from rngassay.stats.nested_counts import log_chance_of_excess
from rngassay.stats.tails import LOG_ZERO, attainable_binomial_tail


@pytest.mark.parametrize("comparisons", [1, 64, 10**9])
@pytest.mark.parametrize("log_tail", [-1e-12, -0.5, -5, -23, -39.9, -44, -62, -900])
def test_it_is_one_minus_the_chance_that_none_is_as_extreme(comparisons, log_tail):
    with mpmath.workdps(600):
        exact = float(mpmath.log(1 - (1 - mpmath.exp(log_tail)) ** comparisons))
    found = WorstOf.among((comparisons, log_tail)).statistic("worst", 0)
    assert found.log_upper == pytest.approx(exact, rel=1e-12, abs=1e-15)
    assert (found.log_lower, found.law.sides) == (0, 1)


def test_groups_with_different_laws():
    law = WorstOf.among((2, math.log(0.5)), (3, math.log(0.1)), (5, LOG_ZERO), (0, 0.0))
    assert law.statistic("worst", 0).p == pytest.approx(1 - 0.5**2 * 0.9**3)


def test_the_mildest_value_has_a_p_of_one():
    assert WorstOf.among((64, 0.0)).statistic("worst", 0).p == 1


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("level", [1.0, 0.3, 1e-3, 1e-9, 1e-40])
def test_attainable_tails(side, level):
    counts, law = np.arange(41), stats.binom(40, 0.2)
    tails = law.sf(counts - 1) if side else law.cdf(counts)
    expected = tails[tails <= level].max(initial=0)
    found = attainable_binomial_tail(40, 0.2, side, math.log(level))
    assert math.exp(found) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("level", [0.9, 0.2, 0.01, 1e-5, 1e-12])
def test_nested_counts_against_enumeration(level):
    trials, shares = 16, np.array([0.01, 0.08, 0.3])
    tables = np.array([cells for cells in itertools.product(range(trials + 1), repeat=3) if sum(cells) <= trials])
    chances = stats.multinomial(trials, np.diff([0, *shares, 1])).pmf(np.c_[tables, trials - tables.sum(axis=1)])
    nested = tables.cumsum(axis=1)
    excess = (nested > trials * shares) & (stats.binom.sf(nested - 1, trials, shares) <= level)
    found = log_chance_of_excess(trials, shares.tolist(), math.log(level))
    assert found == pytest.approx(math.log(chances[excess.any(axis=1)].sum()))
