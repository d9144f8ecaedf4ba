"""What has gone wrong for owners of files in other test suites, from the command line with no flags."""

import json
from pathlib import Path

import numpy as np
import pytest

import rngassay
from support.files import draws, rows

GENERATOR = np.random.default_rng(1)
DOUBLES = GENERATOR.random(3000)
WORDS = GENERATOR.integers(2**32, size=6000, dtype=np.uint32)


@pytest.fixture
def run(cli, saved):
    def call(content, *flags):
        outcome = cli("run", saved(content), "-j1", "--json", "out.json", *flags)
        return outcome, json.loads(Path("out.json").read_text())

    return call


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(rows(draws(100, 1, 6)), id="a hundred throws of a die"),
        pytest.param(rows(draws(100, 0, 9), 10, ""), id="a hundred digits"),
        pytest.param(rows(draws(40_000, 0, 1), 8, ""), id="lines like 11001100"),
        pytest.param(rows(f"{v:b}" for v in draws(2000, 0, 2**16 - 1)), id="binary numerals of unequal length"),
        pytest.param(rows(draws(3000, 0, 2**16 - 1)), id="integers below 2^16"),
        pytest.param(rows(draws(3000, 1, 2**31 - 2)), id="31 bits"),
        pytest.param(rows(draws(3000, 0, 4294967087)), id="modulo 4294967088"),
        pytest.param(rows(DOUBLES), id="floats"),
        pytest.param(rows(DOUBLES.round(2)), id="floats of two decimals"),
        pytest.param(rows(DOUBLES.astype(np.float32)), id="float32"),
        pytest.param(GENERATOR.bytes(125_000), id="a million raw bits"),
    ],
)
def test_sound_file_passes_with_rows_that_fit(run, content):
    outcome, result = run(content)
    assert (outcome.status, result["verdict"]) == (0, "pass")
    assert "Read " in outcome.out
    assert "need more data" not in outcome.out
    assert "proves nothing" in outcome.out


def _lowest_bit_repeats(words):
    return words & ~np.uint32(1) | np.resize(words[:16] & 1, len(words))


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(bytes(1 << 20), id="a megabyte of zeros"),
        pytest.param(b"U" * 5000, id="a stuck device"),
        pytest.param("0" * 5000, id="the digit 0"),
        pytest.param("0.0\n" * 500, id="the float 0"),
        pytest.param("4\n" * 100, id="a die that always shows 4"),
        pytest.param(rows([1, 2, 3, 4, 5, 6] * 20), id="a die that counts"),
        pytest.param(rows(draws(500, 1, 6) + [6] * 200), id="a loaded die"),
        pytest.param(_lowest_bit_repeats(WORDS).tobytes(), id="a flaw in the lowest bit of raw words"),
        pytest.param(rows(_lowest_bit_repeats(WORDS)), id="a flaw in the lowest bit of integers"),
        pytest.param(WORDS[:500].tobytes() * 2, id="data written twice"),
        pytest.param(rows(DOUBLES / 2), id="floats under a half"),
        pytest.param(rows(pow(16807, k, 2**31 - 1) / (2**31 - 1) for k in range(9, 3000)), id="floats from minstd"),
    ],
)
def test_flawed_file_fails_cleanly(run, content):
    outcome, result = run(content)
    assert (outcome.status, outcome.err) == (1, "")
    assert not [row for row in result["results"] if row["status"] == "error"]


def test_data_is_never_recycled(run, saved):
    battery = saved("rows:\n  - {test: frequency, params: {n: 1e7}}\n")
    outcome, result = run(WORDS.tobytes(), "-b", battery)
    assert (outcome.status, result["results"][0]["status"]) == (3, "skipped")
    assert "needs 10,000,000 words and has 24,000" in outcome.out
    assert "`-b file` is sized to this file" in outcome.out


def test_decimal_digits_get_kendalls_battery(run):
    outcome, result = run("2." + rows(draws(2000, 0, 9), 50, ""))
    assert (outcome.status, result["battery"]["name"]) == (0, "kendall")


def test_doubt_is_a_message_and_exit_status_2(cli, saved):
    outcome = cli("run", saved(rows(draws(300, 1, 5))))
    assert (outcome.status, outcome.err.count("\n")) == (2, 2)
    assert rngassay.run(saved(rows(draws(300, 1, 5))), input_format="dice", jobs=1).verdict == "fail"
