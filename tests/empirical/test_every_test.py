"""What holds for every test that ships, checked on its own small examples."""

import numpy as np
import pytest

import rngassay
from rngassay.empirical.base import Test
from rngassay.empirical.registry import find_test, names_of_tests
from rngassay.stats.verdicts import Thresholds
from support import assert_uniform_p, feed, same_for_any_block, sound_words

CHECKS = {name: find_test(name) for name in names_of_tests()}
EXAMPLES = [
    pytest.param(check.model_validate(example), id=f"{name}-{number}")
    for name, check in CHECKS.items()
    if issubclass(check, Test)
    for number, example in enumerate(check.examples)
]


@pytest.mark.parametrize("name", CHECKS)
def test_it_describes_itself(name):
    check = CHECKS[name]
    assert check.name == name
    assert check.summary().endswith("?")
    assert check.examples or not issubclass(check, Test)
    assert all(meaning for _, meaning in rngassay.describe(name).facts)


@pytest.mark.parametrize("test", EXAMPLES)
def test_block_size_changes_nothing(test):
    words = sound_words(test.appetite().words)
    used = same_for_any_block(test, words, blocks=(4099,)).words
    same_for_any_block(test, words, blocks=(max(used // 1500, 1), max(used // 200, 64)))


@pytest.mark.parametrize("test", EXAMPLES)
def test_p_values_are_uniform_on_a_sound_generator(test):
    assert_uniform_p(test, replications=200)


@pytest.mark.parametrize("word", [0, 2**64 - 1])
@pytest.mark.parametrize("test", EXAMPLES)
def test_a_constant_stream_gets_p_values(test, word):
    found = feed(test, np.full(test.appetite().words, word, np.uint64))
    assert found.statistics
    assert all(0 <= statistic.p <= 1 for statistic in found.statistics)


@pytest.mark.parametrize("test", EXAMPLES)
def test_zeros_do_not_pass(test):
    found = feed(test, np.zeros(test.appetite().words, np.uint64))
    assert any(Thresholds().judge(s.log_lower, s.log_upper) != "pass" for s in found.statistics if s.judged)
