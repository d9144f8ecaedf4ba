"""The figures of docs/published-results.md, but for those in tests/theory and tests/generators."""

import decimal

import numpy as np
import pytest

import rngassay
from rngassay.empirical.ordering.runs import runs_statistic
from rngassay.plugin import chi_square

#: Stoneham (1965): all different, one pair, two pairs, three alike, full house, four or five alike.
STONEHAM = [
    [316, 506, 98, 70, 5, 5],
    [307, 499, 108, 80, 6, 0],
    [317, 503, 90, 72, 13, 5],
    [299, 511, 114, 58, 12, 6],
    [299, 498, 99, 84, 18, 2],
    [307, 503, 111, 67, 8, 4],
]
STONEHAM_CHI2 = [3.414, 6.608, 5.519, 4.617, 13.329, 0.692]


@pytest.fixture(scope="module")
def e(tmp_path_factory):
    """e to 30,010 figures, as `2.71828...`."""
    term = total = 10**30020
    for k in range(1, 9000):
        total += (term := term // k)
    digits = str(decimal.Decimal(total))[:30010]
    path = tmp_path_factory.mktemp("e") / "e.txt"
    path.write_text(f"2.{digits[1:]}\n")
    return path


def first_statistic(source, battery, **options):
    return rngassay.run(source, battery, **options).results[0].statistics[0]


def test_the_first_2000_decimals_of_e_fit_too_well(e):
    result = rngassay.run(e, length="2000 digits")
    found = result.row("frequency").statistics[0]
    assert (found.value, found.df) == (pytest.approx(1.06), 9)
    assert 2 * (1 - found.p) == pytest.approx(0.002, abs=0.0007)
    assert [row.id for row in result.results][:7] == ["frequency", "serial", "poker", "gap", "runs", "yule", "d2"]
    assert result.verdict == "pass"


def test_the_first_10000_decimals_of_e(e):
    assert first_statistic(e, "kendall", length="10000 digits").value == pytest.approx(8.61)


@pytest.mark.parametrize("block", range(6))
def test_stonehams_poker_hands(e, tmp_path, block):
    (tmp_path / "block.txt").write_text(e.read_text()[2 + 5000 * block :][:5000])
    found = first_statistic(tmp_path / "block.txt", "kendall", only="poker")
    assert found.counts.observed == STONEHAM[block]
    assert found.value == pytest.approx(STONEHAM_CHI2[block], abs=6e-4)


def test_stonehams_blocks_in_one_run(e):
    row = rngassay.run(e, "poker:n=1000,classes=pattern,min_expected=4,repeat=6").results[0]
    assert row.blocks[0].values == pytest.approx(STONEHAM_CHI2, abs=6e-4)


def test_kendall_lists_a_block_that_is_unfit_for_use_alone(cli, e, tmp_path):
    digits = e.read_text()[2:30002]
    (tmp_path / "table.txt").write_text(digits[:7000] + digits[7000:8000].replace("3", "4", 45) + digits[8000:])
    outcome = cli("run", "table.txt", "--json", "r.json")
    blocks = rngassay.Result.load(tmp_path / "r.json").row("frequency-blocks").blocks[0]
    assert len(blocks.p) == 30
    assert 8 in blocks.unfit
    assert "frequency-blocks: blocks unfit for use alone (chance predicts 0.6 of 30)" in outcome.out


def test_london_telephone_digits():
    assert chi_square([1026, 1107, 997, 966, 1075, 933, 1107, 972, 964, 853]).value == pytest.approx(58.542)


def test_fisher_and_yates():
    counts = [1493, 1441, 1461, 1552, 1494, 1454, 1613, 1491, 1482, 1519]
    assert chi_square(counts).value == pytest.approx(15.63, abs=0.005)


def test_published_gap_counts():
    chances = [0.1 * 0.9**k for k in range(10)] + [0.9**10]
    found = chi_square([36, 36, 23, 20, 17, 6, 15, 10, 11, 10, 75], chances)
    assert (found.value, found.law.df) == (pytest.approx(19.924, abs=5e-4), 10)


def test_published_run_counts():
    at_least = np.cumsum([7, 42, 113, 440, 1074, 824])[::-1]
    assert runs_statistic(at_least, 5000).value == pytest.approx(18.1, abs=0.05)


def test_the_second_level_rejects_the_toy_generator_whose_every_block_passes():
    row = rngassay.run("toy", "frequency:n=50,repeat=20", state=[1]).results[0]
    assert all(0.05 < p < 0.95 for p in row.blocks[0].p)
    assert set(np.round(row.blocks[0].values, 6)) == {7.2, 8.8}
    assert row.status == "fail"


def test_the_toy_generator_has_no_run_up_longer_than_4():
    assert first_statistic("toy", "runs:n=5000", state=[1]).counts.observed[3:] == [180, 0, 0]


def test_johnsons_generator_passes_his_battery():
    result = rngassay.run("johnson", "johnson", state=[10987054321])
    assert result.verdict == "pass"
    assert result.summary.bytes == 112_000 * 8
    numbers = [10987054321 * pow(23, i, 2**35 + 1) % (2**35 + 1) for i in range(1, 4001)]
    bits = "".join(f"{number:035b}" for number in numbers)
    first_block = np.bincount([int(bits[i : i + 10], 2) for i in range(0, len(bits), 10)], minlength=1024)
    assert result.row("frequency").blocks[0].values[0] == pytest.approx(chi_square(first_block).value)


@pytest.mark.parametrize(("dimension", "fibonacci"), [(2, "pass"), (3, "fail"), (4, "fail"), (6, "fail")])
def test_davis_and_rabinowitz(dimension, fibonacci):
    test = f"hypersphere:n=1e6,dimension={dimension}"
    assert first_statistic("mcg42", test, state=[1]).status == "pass"
    assert first_statistic("fibonacci", test, view="every:2", seed=1).status == fibonacci


def test_lewis_finds_that_runs_accept_randu_and_triples_do_not():
    assert rngassay.run("randu", "runs:n=2^16,repeat=20", seed=1).verdict == "pass"
    triples = first_statistic("randu", "serial:n=2^16//3,radix=16,dimension=3", seed=1)
    assert (triples.value - triples.df) / np.sqrt(2 * triples.df) == pytest.approx(100, rel=0.15)


def test_cugini_passes_a_sound_generator_and_fails_a_16_bit_one():
    assert [rngassay.run(name, "cugini", seed=1).verdict for name in ("pcg64", "grogono")] == ["pass", "fail"]
