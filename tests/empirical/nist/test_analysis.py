"""Many sequences, short data, and p-values that do not fail a sound source."""

import math

import numpy as np
import pytest
from scipy import stats

import rngassay
from rngassay.empirical.nist._analysis import proportion, uniformity
from rngassay.empirical.nist.nist_random_excursions_variant import _outcome
from rngassay.empirical.registry import find_test
from rngassay.render.pages.nist import is_nist, least_passing, nist_table
from rngassay.stats.verdicts import Thresholds
from support import feed, sound_words


def status(statistic):
    return Thresholds().judge(statistic.log_lower, statistic.log_upper)


def run_on(tmp_path, content, battery="nist", **options):
    (tmp_path / "data.bin").write_bytes(content)
    return rngassay.run(tmp_path / "data.bin", battery, jobs=1, **options)


def test_uniformity_does_not_round_the_expected_count():
    # NIST's program divides 64 by 10 in integers, and prints 0.017912.
    assert uniformity("u", [6, 8, 6, 6, 16, 4, 3, 5, 5, 5], 0.1).statistic().p == pytest.approx(0.029796, abs=1e-6)


def test_proportion_is_binomial_and_one_sided():
    assert proportion("p", 96, 100).statistic().p == pytest.approx(stats.binom.sf(3, 100, 0.01))
    assert status(proportion("p", 5000, 5000).statistic()) == "pass"
    assert status(proportion("p", 80, 100, 0.1).statistic()) == "fail"
    assert [least_passing(count) for count in (10, 100, 1000)] == [8, 96, 980]


def test_a_perfectly_balanced_count_has_p_1_and_passes():
    words = np.full(20, 0x0F0F_0F0F_3333_5555, np.uint64)
    (found,) = feed(find_test("nist_frequency")(length=1280), words).statistics
    assert (found.p, status(found)) == (1, "pass")


def test_the_prerequisite_of_the_runs_test_is_no_failure():
    bits = np.random.default_rng(1).permutation(10_000) < 5205
    (found,) = feed(find_test("nist_runs")(bits=1), bits.astype(np.uint64) << np.uint64(63)).statistics
    assert (found.p, status(found)) == (pytest.approx(math.erfc(4.1 / math.sqrt(2))), "suspect")


@pytest.mark.parametrize("visits", [1100, 1350, 1700])
def test_far_tail_of_the_excursions_is_near_the_exact_one(visits):
    # Of 500 cycles a binomial number reach the state 9, and each then makes a geometric number of visits.
    reaching = np.arange(1, 501)
    exact = (stats.binom.pmf(reaching, 500, 1 / 18) * stats.nbinom.sf(visits - reaching - 1, reaching, 1 / 18)).sum()
    outcome = _outcome(9, visits, 500)
    assert math.exp(outcome.log_p) < exact / 10
    assert min(exact, 1e-4) * 0.99 <= outcome.statistic().p < 20 * exact


@pytest.mark.parametrize(("name", "length"), [("frequency", 100), ("runs", 100), ("longest_run", 128), ("dft", 1000)])
def test_thousands_of_short_sound_sequences_pass(name, length):
    test = find_test(f"nist_{name}")(n=4000, length=length)
    found = feed(test, sound_words(test.appetite().words)).statistics
    assert [status(statistic) for statistic in found] == ["pass"] * 3


def test_a_slight_bias_shows_over_many_sequences(tmp_path):
    bits = np.random.default_rng(1).random(200 * 10_000) < 0.508
    battery = {"rows": [{"test": "nist_frequency", "params": {"length": 10_000}}]}
    result = run_on(tmp_path, np.packbits(bits).tobytes(), battery)
    assert [statistic.status for statistic in result.results[0].statistics] == ["fail", "fail", "pass"]
    assert "0.000000 *" in nist_table(result)


def test_one_dead_sequence_among_sound_ones_fails(tmp_path):
    sound = np.random.default_rng(1).bytes(125_000)
    result = run_on(tmp_path, sound + bytes(125_000) + sound[::-1], only="runs")
    assert result.verdict == "fail"
    assert result.row("runs").statistics[-1].details == {"sequence": 2}


def test_final_table(tmp_path):
    result = run_on(tmp_path, np.random.default_rng(1).bytes(10 * 125_000 + 100))
    lines = nist_table(result).splitlines()
    assert (result.verdict, is_nist(result)) == ("pass", True)
    assert lines[0] == "10 sequences of 1,000,000 bits; the last 800 bits make no whole sequence"
    assert lines[2].split()[9:12] == ["C10", "P-VALUE", "PROPORTION"]
    assert len([line for line in lines if line[:3].strip().isdigit() and "/" in line]) == 188
    *bins, p, share, name = lines[4].split()
    assert (share, name) == (f"{result.results[0].statistics[0].value:.0f}/10", "Frequency")
    assert float(p) == pytest.approx(stats.chisquare([int(count) for count in bins]).pvalue, abs=1e-6)


def test_40000_bits_skip_the_tests_that_need_more(tmp_path):
    result = run_on(tmp_path, np.random.default_rng(1).bytes(5000))
    skipped = {row.id: row.reason for row in result.results if row.status == "skipped"}
    assert (result.exit_status, len(skipped)) == (3, 6)
    assert skipped["universal"] == "needs sequences of at least 387,840 bits, and has 40,000"
    assert all(row.status == "pass" for row in result.results if row.id not in skipped)
    assert "1 sequence of 40,000 bits" in nist_table(result)


def test_too_few_cycles_leave_the_run_complete(tmp_path):
    drifting = b"\xff" * 100 + b"\x55" * 124_900
    result = run_on(tmp_path, drifting, only="frequency,random-excursions")
    assert (result.exit_status, result.row("random-excursions").applicable) == (0, False)


@pytest.mark.parametrize("byte", [b"\0", b"\xff"])
def test_a_stuck_device_fails_every_test(tmp_path, byte):
    assert {row.status for row in run_on(tmp_path, byte * 250_000).results} == {"fail"}


def test_length_and_number_of_sequences_of_a_generator(cli):
    outcome = cli("run", "minstd", "-b", "nist:length=1e4,n=20", "--only", "frequency,serial", "--seed", 1, "-j1")
    assert outcome.status == 0
    assert "20 sequences of 10,000 bits" in outcome.out


@pytest.mark.parametrize("battery", ["nist:length=10", "nist_linear_complexity:block=20", "nist_serial:pattern=2"])
def test_parameters_are_held_to_where_the_law_holds(cli, battery):
    assert cli("run", "minstd", "-b", battery, "--length", "1e6bits", "-j1").status == 2


def test_a_result_gives_the_degrees_of_freedom_of_nists_statistics():
    result = rngassay.run("splitmix64", "nist:n=1", only="rank,longest-run", seed=1)
    assert [row.statistics[0].df for row in result.results] == [6, 2]
