"""A failed test says what it saw in the data's own terms, and its figures are those of the data."""

import functools
import re

import numpy as np
import pytest

import rngassay
from rngassay.empirical.registry import find_test
from rngassay.sources.naming import ValueNames
from rngassay.stats.findings import share_of, worst_count
from support import feed, sound_words


def run_on(values, tmp_path, battery=None):
    np.savetxt(tmp_path / "values.txt", values, fmt="%d")
    return rngassay.run(str(tmp_path / "values.txt"), battery)


def findings(result):
    return {(row.id, s.name): s.details.get("finding") for row in result.results for s in row.statistics}


def finding(name, words, statistic=0, names=ValueNames(), repeat=1, **parameters):  # noqa: B008
    found = feed(find_test(name)(**parameters).naming(names), words, repeat=repeat)
    return found.statistics[statistic].details.get("finding")


def sticky(size, faces, chance):
    """Values from 0 to faces - 1, each of which copies the one before with this chance."""
    random = np.random.default_rng(1)
    fresh = np.where(random.random(size) < chance, 0, np.arange(size))
    return random.integers(0, faces, size)[np.maximum.accumulate(fresh)]


def assert_every_failure_is_explained(result):
    """A chi-square that is too small needs no finding: the reports say that the fit is too good."""
    extreme = [(row, s) for row in result.results for s in row.statistics if s.status != "pass"]
    assert extreme
    assert not [row.reason for row in result.results if row.status == "error"]
    for row, statistic in extreme:
        if statistic.log_upper < statistic.log_lower or not (statistic.df or statistic.name.startswith("ks")):
            assert re.fullmatch(r"[^A-Z].*[^.]", statistic.details.get("finding", "")), (row.id, statistic.name)


def test_a_loaded_die(tmp_path):
    throws = np.random.default_rng(1).choice(6, 3000, p=[0.14] * 5 + [0.3]) + 1
    result = run_on(throws, tmp_path)
    found, sixes = findings(result), throws == 6
    assert found["frequency", "chi2"] == f"6 came up {sixes.sum()} times in 3,000; 500 were expected"
    pairs = (sixes & np.roll(sixes, 1)).sum()
    assert found["pairs", "chi2"] == f"the pair 6, 6 came up {pairs} times in 3,000; 83 were expected"
    # The throws are independent. It is their mean that makes the uncorrected correlation large.
    mean = re.fullmatch(r"the values have a mean of (\S+); 3.5 was expected", found["correlation", "z"])
    assert float(mean[1]) == pytest.approx(throws.mean(), abs=0.02)
    labels = {row.id: row.statistics[0].counts.labels for row in result.results if row.id in ("frequency", "pairs")}
    assert labels["frequency"] == list("123456")
    assert labels["pairs"][5:7] == ["16", "21"]
    assert_every_failure_is_explained(result)


def test_sticky_dice(tmp_path):
    throws = sticky(20_000, 6, 0.3) + 1
    result = run_on(throws, tmp_path)
    found, gaps = findings(result), np.diff(np.flatnonzero(throws == 1), prepend=-1) - 1
    assert re.match(r"the pair (\d), \1 came up", found["pairs", "chi2"])
    assert found["gap", "chi2"] == (
        f"a gap of 0 values between occurrences of 1 came up {(gaps == 0).sum():,} times in {len(gaps):,}; "
        f"{len(gaps) / 6:.0f} were expected"
    )
    few = sum(len(set(hand)) <= 2 for hand in throws.reshape(-1, 5).tolist())
    assert found["poker", "chi2"].startswith(f"a hand of 5 values with 1 to 2 distinct came up {few:,} times in 4,000")
    assert_every_failure_is_explained(result)


@pytest.mark.parametrize("faces", [2, 6, 1000])
def test_the_correlation_is_pearsons(faces, tmp_path):
    values = sticky(50_000, faces, 0.6) + (faces == 6)  # The faces of a die start at 1.
    text = findings(run_on(values, tmp_path, "correlation:lag=2"))["correlation", "z"]
    shown = re.fullmatch(r"lag 2: correlation (\S+); 0 ± 0.0089 was expected", text)
    assert float(shown[1]) == pytest.approx(np.corrcoef(values[2:], values[:-2])[0, 1], abs=0.01)


def test_a_wide_spread_does_not_inflate_the_correlation():
    ends = np.where(sticky(50_000, 2, 0.9), np.uint64(2**64 - 1), np.uint64(0))
    assert finding("correlation", ends).startswith("lag 1: correlation 0.90;")


def test_digits_in_blocks(tmp_path):
    digits = np.random.default_rng(1).choice(10, 50_000, p=[0.098] * 7 + [0.118] + [0.098] * 2)
    found = findings(run_on(digits, tmp_path, "kendall"))
    whole = f"7 came up {(digits == 7).sum():,} times in 50,000; 5,000 were expected"
    assert found["frequency", "chi2"] == found["frequency-blocks", "sum"] == whole
    assert_every_failure_is_explained(run_on(sticky(50_000, 10, 0.3), tmp_path, "kendall"))


def test_a_finding_about_one_block_says_which():
    words = sound_words(50_000)
    words[2000:2100] = 0
    text = finding("frequency", words, repeat=50, n=1000)
    assert text.startswith("in block 3, the worst of 50: a value in 0–0.1 came up")


def test_a_skewed_cycle(tmp_path):
    values = np.tile(np.append([0, 999], np.random.default_rng(1).integers(0, 1000, 698) ** 2 // 1000), 30)
    result = run_on(values, tmp_path)
    found = findings(result)
    assert found["cycle", "repeated"] == "values 1 to 21,000 repeat with a period of 700"
    count, limit = re.match(r"(\S+) of 21,000 values are below (\d+);", found["fit", "ad"]).groups()
    assert count == f"{(values < int(limit)).sum():,}"
    assert_every_failure_is_explained(result)


def test_a_copied_ending():
    words = sound_words(1000)
    words[-10:] = words[100:110]
    text = finding("cycle", words, n=1000, radix=2**64)
    assert text == "values 991 to 1,000 are a copy of values 101 to 110; no copy was expected"


def test_a_hidden_period():
    wave = 0.5 + 0.2 * np.sin(np.arange(4096) * 2 * np.pi / 16) + 0.2 * np.random.default_rng(1).uniform(-1, 1, 4096)
    text = finding("periodogram", (wave * 2**64).astype(np.uint64), n=4096)
    share = re.match(r"the strongest period, of 16 values, holds (\S+)% of the variance", text)
    assert float(share[1]) == pytest.approx(60, abs=2)  # The variances are 0.2² / 2 and 0.2² / 3.


def test_a_biased_bit():
    words = sound_words(100_000)
    words[::20] |= np.uint64(1 << 5)
    share = (words >> np.uint64(5) & np.uint64(1)).mean()
    assert finding("bit_bias", words) == f"bit 5 is 1 in {share:.1%} of 100,000 words; 50% was expected"


def test_repeated_values():
    words = sound_words(4096)
    words[-30:] = words[:30]
    text = finding("collision", words, n=4096, radix=2**32, dimension=1)
    assert text == "30 of 4,096 values (their top 32 bits) repeated an earlier one; 0.002 were expected"


def test_one_of_very_many_classes_is_named():
    words = sound_words(2**19)
    words[:100] = 12_345 << 48
    text = finding("frequency", words, names=ValueNames(2**32, 0, 1), radix=2**16)
    assert text.startswith(f"a value in {12_345 << 16}–{(12_346 << 16) - 1} came up")


def test_a_tuple_of_wide_words_is_named_by_its_top_bits():
    words = sound_words(20_000)
    words[:400:2], words[1:400:2] = 3 << 60, 12 << 60
    text = finding("serial", words, names=ValueNames(2**32, 0, 1), radix=16)
    count = ((words[::2] >> np.uint64(60) == 3) & (words[1::2] >> np.uint64(60) == 12)).sum()
    assert text == f"the top-4-bit pair 3,12 came up {count} times in 10,000; 39 were expected"


@functools.cache
def quick(generator):
    return rngassay.run(generator, "quick", seed=1, length="2^20")


@pytest.mark.parametrize(
    ("generator", "row", "statistic", "start"),
    [
        ("randu", "bias", "worst bit", "bit 0 is 1 in 100.0% of"),
        ("randu", "collisions", "collisions", "0 of 262,144 values repeated an earlier one; 16 were expected"),
        ("xorshift32", "complexity", "complexity", "over 40,960 words, bit 0 follows a linear recurrence of order 32;"),
        ("xorshift32", "rank", "deficiency", "a 2,048 × 2,048 matrix of the bits has rank 32; at least 2,046 was"),
        ("lfib55", "lagged-relation", "weyl", "x[k] = x[k-24] + x[k-55] holds apart from a constant, to within 1e-06"),
    ],
)
def test_known_generators(generator, row, statistic, start):
    assert findings(quick(generator))[row, statistic].startswith(start)
    assert_every_failure_is_explained(quick(generator))


def test_the_planes_of_randu():
    text = findings(rngassay.run("randu", "lattice:n=200,dimension=3", seed=1))["lattice", "weyl"]
    assert text.startswith("9 x[k] - 6 x[k+1] + x[k+2] is constant modulo the range")
    assert "in 200 of 200 fresh cases" in text


def test_sound_data_and_too_even_counts_get_no_finding():
    assert finding("frequency", sound_words(1000)) is None
    assert finding("frequency", np.arange(1024, dtype=np.uint64) << np.uint64(54), radix=16) is None


def test_a_count_that_does_not_stand_out_is_only_an_example():
    assert worst_count(np.array([120, 80] * 50), 100.0, str).startswith("the counts are uneven as a whole; for example")


def test_a_share_shows_its_distance_from_the_expected_one():
    assert share_of(5_000_123, 10**7, 0.5) == "50.0012% of 10,000,000"
