"""The p-value of the worst of many comparisons is a real one: neither too small nor merely a bound."""

import numpy as np
import pytest

from rngassay.empirical.registry import find_test
from rngassay.empirical.seeding._relations import Worst, offer_relations
from rngassay.empirical.seeding._streams import compare_streams
from rngassay.sources.base import Range
from rngassay.stats.laws import WorstOf
from support import feed, null_statistics, sound_words


def assert_real_p(found):
    """Each p-value that occurs is the share of the replications with one as small, even for a discrete law."""
    assert all(isinstance(statistic.law, WorstOf) for statistic in found)
    p = np.sort([statistic.p for statistic in found])
    shares = np.searchsorted(p, p * (1 + 1e-9), side="right") / len(p)
    assert len(set(p)) > 1
    assert np.abs(shares - p).max() < 2 / np.sqrt(len(p))  # Kolmogorov's law exceeds this once in 1,500 times.


@pytest.mark.parametrize(
    ("name", "parameters", "statistics"),
    [
        ("bit_bias", {"n": 64}, ["worst bit"]),
        ("bit_correlation", {"n": 500, "bits": 16}, ["worst pair"]),
        ("bit_correlation", {"n": 500, "bits": 4, "lags": (1, 1, 1)}, ["worst pair"]),
        ("avalanche", {"n": 500, "bits": 16}, ["worst change"]),
        ("avalanche", {"n": 500, "bits": 16, "change": "difference"}, ["worst change"]),
        ("xor_weights", {"n": 4000}, ["worst fit", "worst tail"]),
        ("lag_scan", {"n": 2**14, "longest": 64}, ["worst lag"]),
        ("weight_patterns", {"n": 20_000, "length": 4}, ["worst pattern"]),
        ("bit_complexity", {"n": 100}, ["complexity"]),
        ("matrix_rank", {"n": 50, "rows": 12, "columns": 12}, ["deficiency"]),
        ("cycle", {"n": 2000, "radix": 2}, ["repeated"]),
    ],
)
def test_p_is_the_true_tail(name, parameters, statistics):
    found = null_statistics(find_test(name)(**parameters), 600)
    for statistic in statistics:
        assert_real_p(found[statistic])


def test_p_is_the_true_tail_for_streams():
    tables = sound_words(300 * 4 * 2048).reshape(300, 4, 2048)
    found = [statistic for table in tables for statistic in compare_streams(table, Range.of_bits(64)).statistics]
    for name in ("relations", "weights"):
        assert_real_p([statistic for statistic in found if statistic.name == name])


def test_p_is_the_true_tail_for_relations_on_samples_of_different_sizes():
    found = []
    for table in sound_words(400 * 4 * 560).reshape(400, 4, 560):
        worst = Worst()
        for part in np.split(table, [16, 32, 48], axis=1):
            offer_relations(worst, part, 64, "abcd", singles=True)
        found.append(worst.statistic("relations"))
    assert_real_p(found)


def test_the_far_tail_of_cycle_holds_for_every_short_string():
    test = find_test("cycle")(n=16, radix=2)
    # Flipping every bit changes no repeat, so the strings that start with 0 are enough.
    strings = (np.arange(2**15, dtype=np.uint64)[:, None] >> np.arange(15, -1, -1, dtype=np.uint64)) << np.uint64(63)
    found = [feed(test, string).statistics[0] for string in strings]
    p = np.sort([statistic.p for statistic in found])
    shares = np.searchsorted(p, p, side="right") / len(p)
    assert np.abs(shares - p).max() <= found[0].roughness
    assert (shares[p < 0.01] <= 1.005 * p[p < 0.01]).all()
