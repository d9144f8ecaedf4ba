"""Every output says what a pass excludes."""

import csv
import io

import numpy as np
import pytest

import rngassay
from rngassay import report
from rngassay.render.pages.sensitivity import sensitivity_lines
from rngassay.stats.sensitivity import Detectable

FACE = "coming up 42% or 0.87% of the time, not 17%"


@pytest.fixture(scope="module")
def throws(tmp_path_factory):
    path = tmp_path_factory.mktemp("die") / "throws.txt"
    np.savetxt(path, np.random.default_rng(1).integers(1, 7, 200), fmt="%d")
    return path


@pytest.fixture(scope="module")
def die(throws):
    return rngassay.run(throws, seed=1, jobs=1)


def test_the_terminal_tells_how_little_200_throws_show(cli, throws):
    out = cli("run", throws, "--seed", 1).out
    assert FACE in out
    assert "would take 36,000 values to show" in out


@pytest.mark.parametrize("format", ["html", "text", "markdown", "latex"])
def test_every_format_of_a_run_and_of_a_certificate_has_the_figures(die, throws, format):
    assert FACE in report(die, format=format).replace("\\%", "%")
    assert "of the time, not 17" in report(rngassay.certify(throws, seed=1, jobs=1), format=format)


def test_the_figures_survive_json_and_are_a_table_in_csv(die):
    assert rngassay.Result.model_validate_json(die.to_json()).sensitivity == die.sensitivity
    first = next(csv.DictReader(io.StringIO(report(die, format="csv", tables="sensitivity"))))
    assert (first["kind"], first["direction"], first["faulty"], first["row"]) == ("face", "1", "0.42", "frequency")


def test_a_failure_shows_none(randu):
    assert "smallest faults" not in report(randu, format="html")


@pytest.mark.parametrize(
    ("kind", "sound", "up", "down", "words"),
    [
        ("shift", 0, 0.49, -0.52, "a shift of ±0.52"),
        ("shift", 0, 0.023, -0.0024, "a shift of +0.023 or -0.0024"),
        ("shift", 0, 0.31, None, "a shift of +0.31 (any downward one could pass)"),
        ("scale", 1, 1.013, 0.83, "1.3% larger or 17% smaller"),
        ("bit", 0.5, 0.50013, 0.49987, "being 1 in 50.013% or 49.987% of values, not 50%"),
        ("face", 1 / 6, 0.53, None, "coming up 53% of the time, not 17%; one that never does could pass"),
        ("face", 1 / 6, 0.1697, 0.1636, "coming up 16.97% or 16.36% of the time, not 16.67%"),
        ("correlation", 0, None, None, "none: a fault of any size could pass"),
    ],
)
def test_the_words_for_a_pair_of_figures(kind, sound, up, down, words):
    _, facts = sensitivity_lines([Detectable(kind, 1, sound, up, lag=1), Detectable(kind, -1, sound, down, lag=1)])
    assert [size for _, size in facts.pairs] == [words]
