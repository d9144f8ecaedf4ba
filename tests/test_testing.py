"""`rngassay.testing` and the pytest plugin."""

import random
import shlex
import subprocess
import sys

import numpy as np
import pytest

from rngassay.core.errors import InputError, SourceError
from rngassay.testing import assert_distribution, assert_independent, assert_random, assert_stream_unchanged


def test_a_failure_says_what_is_wrong_and_its_command_repeats_it(cli):
    with pytest.raises(
        AssertionError, match=r"rows:\n(.*\n)?  moments: the mean is -0\.[45]\d*; 0 ± 0\.014 was expected"
    ) as failure:
        assert_distribution("numpy:normal(-0.5)", "norm", n=20_000, seed=3)
    assert "--rngassay-seed=3" in str(failure.value)
    assert cli(*shlex.split(str(failure.value).rpartition("with: rngassay")[2])).status == 1


def test_an_assertion_is_seeded_and_keeps_to_its_rate(monkeypatch):
    def values(**more):
        result = assert_distribution(np.random.normal, "norm", n=2000, **more)
        assert result.summary.false_alarm <= more.get("false_alarm", 1e-6) / 10
        return [statistic.value for row in result.results for statistic in row.statistics]

    assert values() == values(false_alarm=1e-12) != (other := values(seed=4))
    monkeypatch.setenv("RNGASSAY_SEED", "4")
    assert values() == other


def test_a_generator():
    assert_random(np.random.SFC64, "serial:n=1e5,dimension=3")
    with pytest.raises(AssertionError, match="randu fails 1 of 1 row"):
        assert_random("randu", "serial:n=1e6,dimension=3,radix=32")


def test_what_could_not_be_tested_neither_passes_nor_fails():
    with pytest.raises(SourceError, match="ZeroDivisionError"):
        assert_distribution(lambda size: 1 / 0, "norm")
    with pytest.raises(SourceError, match="give --dist"):
        assert_random("numpy:PCG64", "fit")


def test_independent_streams_of_any_kind():
    children = np.random.default_rng(1).spawn(3)
    assert_independent([child.random(5000, np.float32) for child in children])
    assert_independent([child.poisson(3, 5000) for child in children], dist="poisson(3)")
    assert_independent([child.integers(0, 10, 5000) for child in children], modulus=10)
    words = children[0].random(5000)
    for related in (words[100:], 1 - words, (words + 0.25) % 1):
        with pytest.raises(AssertionError, match="not independent"):
            assert_independent([words, related])
    with pytest.raises(AssertionError, match="not independent"):
        assert_independent([children[0].poisson(3, 5000)] * 2, dist="poisson(3)")
    with pytest.raises(
        AssertionError, match=r"(?s)duplicates: .*stream 1.*stream 0.*The first 1,048,576 values of each"
    ):
        assert_independent([random.Random(5), random.Random(-5)])
    with pytest.raises(InputError, match="at least 2"):
        assert_independent([words])


def test_a_stream_is_recorded_only_on_request(tmp_path, monkeypatch):
    path = tmp_path / "streams" / "normal.yaml"
    with pytest.raises(AssertionError, match="has no record"):
        assert_stream_unchanged("numpy:normal", path)
    monkeypatch.setenv("RNGASSAY_UPDATE", "1")
    assert_stream_unchanged("numpy:normal", path)
    monkeypatch.delenv("RNGASSAY_UPDATE")
    assert_stream_unchanged(lambda rng, size: rng.standard_normal(size), path)
    with pytest.raises(AssertionError, match="first differs at an index from 256 to 511"):
        assert_stream_unchanged(lambda rng, size: rng.standard_normal(size) * (np.arange(size) != 300), path)
    with pytest.raises(AssertionError, match="first differs at index 0"):
        assert_stream_unchanged("numpy:normal", path, seed=1)
    with pytest.raises(InputError, match="no stream that a seed repeats"):
        assert_stream_unchanged("os.urandom", path)


def test_the_plugin_is_light_and_records_streams(tmp_path):
    (tmp_path / "test_own.py").write_text(
        "import os, sys, pytest\n"
        "def test_light():\n"
        "    assert not {'numpy', 'numba', 'scipy', 'pydantic'} & set(sys.modules)\n"
        "    assert os.environ['RNGASSAY_SEED'] == '9'\n"
        "@pytest.mark.parametrize('name', ['numpy:PCG64', 'random'])\n"
        "def test_stream(assert_unchanged, name):\n"
        "    assert_unchanged(name)\n"
    )
    arguments = ["--disable-plugin-autoload", "-p", "rngassay.pytest_plugin", "--rngassay-update", "--rngassay-seed=9"]
    done = subprocess.run([sys.executable, "-m", "pytest", *arguments], cwd=tmp_path, capture_output=True, text=True)
    assert "3 passed" in done.stdout, done.stdout + done.stderr
    assert len(list((tmp_path / "streams" / "test_own").glob("test_stream-*.yaml"))) == 2


def test_a_mean_of_zero_is_shown_without_its_rounding_error():
    with pytest.raises(AssertionError, match=r"the mean is 0\.\d+; 0 ± 0\.014 was expected"):
        assert_distribution(lambda rng, size: rng.normal(0.5, size=size), "norm", battery="variate_moments:n=5000")
