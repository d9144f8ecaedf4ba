"""A pass states the smallest faults that the run would have caught, and planted faults bear that out."""

import math
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import rngassay
from rngassay.sources.adapters.sampler import ArraySource

PLANTING = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "sensitivity.py"))
Faces, Variates, Words = (PLANTING[name] for name in ("Faces", "Variates", "Words"))


def run(*arguments, **options):
    return rngassay.run(*arguments, seed=1, jobs=1, **options)


def figures(result):
    return {(each.kind, each.direction): each for each in result.sensitivity}


def die(throws, **options):
    return run(ArraySource(np.random.default_rng(1).integers(0, 6, throws), options={"modulus": 6}), "file", **options)


def variates(law, size, **options):
    return run(law.rvs(size, random_state=np.random.default_rng(1)), dist=law, **options)


@pytest.mark.parametrize(
    ("case", "kinds"),
    [
        (Faces(6, 200), {"face", "correlation"}),
        (Faces(2, 600), {"bit", "distant correlation"}),
        (Variates("gamma", (3,), 300), {"shift", "scale", "tail"}),
        (Variates("poisson", (2,), 200), {"shift", "scale"}),
    ],
    ids=lambda each: getattr(each, "name", ""),
)
def test_planted_faults_are_caught_at_the_stated_size_and_not_at_half_of_it(case, kinds):
    rng = np.random.default_rng(1)
    faults = [fault for fault in PLANTING["figures"](case, rng) if fault.kind in kinds]
    assert {fault.kind for fault in faults} == kinds
    # At a power of 90%, fewer than 6 of 10 are caught once in 600 times.
    caught = [PLANTING["share_caught"](case, fault, 10, rng) for fault in faults]
    assert min(caught) >= 0.6
    assert np.mean(caught) >= 0.8
    assert np.mean([PLANTING["share_caught"](case, case.halved(fault), 2, rng) for fault in faults]) <= 0.25


@pytest.mark.parametrize("fail", [1e-10, 1e-5])
def test_the_bias_of_a_face_is_the_exact_binomial_figure_at_the_runs_threshold(fail):
    found = figures(die(200, only="value-counts", fail=fail))
    critical = stats.binom.isf(fail / 12, 200, 1 / 6)
    stated = found["face", 1].faulty
    assert stats.binom.sf(critical, 200, stated - 0.01) < 0.9 <= stats.binom.sf(critical, 200, stated)
    needed = found["face", 1].needed
    assert 0.9 <= stats.binom.sf(stats.binom.isf(fail / 12, needed, 1 / 6), needed, 1.1 / 6) < 0.97


def test_the_figures_of_a_normal_law_are_those_of_the_textbook():
    found, size = figures(variates(stats.norm(1000, 2), 10_000)), 10_000
    shift = 2 * (stats.norm.isf(1e-10) + stats.norm.isf(0.1)) / math.sqrt(size)
    assert shift <= found["shift", 1].faulty == -found["shift", -1].faulty <= shift + 0.01
    scale = math.sqrt(stats.chi2.isf(1e-10, size) / stats.chi2.ppf(0.1, size))
    assert found["scale", 1].faulty == pytest.approx(scale + 0.001, abs=0.001)
    cut = stats.norm(1000, 2).ppf(1e-10 ** (1 / size))
    assert cut - 0.1 <= found["tail", 1].faulty <= cut


def test_only_an_unbounded_side_has_a_tail_to_miss():
    assert [each.direction for each in variates(stats.expon(), 500).sensitivity if each.kind == "tail"] == [1]


def test_a_fault_that_cannot_be_caught_has_no_size():
    assert figures(die(100))["face", -1].faulty is None
    assert figures(variates(stats.poisson(0.05), 100))["shift", -1].faulty is None


@pytest.mark.parametrize("battery", ["quick", "stream"])
def test_a_generators_bits_are_judged_by_the_words_that_the_row_read(battery):
    result = run("splitmix64", battery, length="512KiB", only="bias")
    words, stated = result.row("bias").words, figures(result)["bit", 1].faulty
    critical = stats.binom.isf(1e-10 / 128, words, 0.5)
    assert stats.binom.sf(critical, words, stated - 0.001) < 0.9 <= stats.binom.sf(critical, words, stated)


@pytest.mark.parametrize("row", [{"view": "low32"}, {"drop": 8}, {"params": {"bits": 8}}, {"report": ["chi2"]}])
def test_a_row_that_does_not_judge_every_bit_claims_nothing(row):
    battery = {"name": "part", "rows": [{"test": "bit_bias"} | row]}
    assert run("splitmix64", battery, length="64KiB").sensitivity == []


def test_a_failure_has_no_figures():
    result = run(np.sort(np.random.default_rng(1).normal(size=500)), dist="norm")
    assert (result.verdict, result.sensitivity) == ("fail", [])
