"""A p-value that is only a bound is marked as one in every format."""

import csv
import io
import json
import math
import re

import pytest

import rngassay
from rngassay import report
from rngassay.engine.results import record_statistic
from rngassay.records.p_values import format_p
from rngassay.records.result import BlocksResult, StatisticResult
from rngassay.render.pages.row_charts import quantile_chart
from rngassay.render.pages.run_summary import run_screen
from rngassay.render.writers.terminal import show
from rngassay.stats.laws import Normal, Poisson, UpperBound, UpperTail
from rngassay.stats.verdicts import Thresholds


def bound(value):
    return record_statistic(UpperBound(math.log(value)).statistic("worst", 3), Thresholds())


@pytest.fixture
def bounded(sound):
    result = sound.model_copy(deep=True)
    result.results[0].statistics += [bound(value) for value in (7, 0.9995, 0.0312, 0.0005)]
    return result


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (7, "≤ 1"),
        (0.5, "≤ 0.5000"),
        (0.0312, "≤ 0.0312"),
        (2e-9, "≤ 2.0e-9"),
        (2.4e-4, "≤ 0.0003"),
        (9.91e-7, "≤ 1.0e-6"),
    ],
)
def test_a_bound_is_marked_in_new_and_released_files(value, text):
    released = bound(value).model_dump(exclude={"bound"})
    assert format_p(bound(value)) == format_p(StatisticResult.model_validate(released)) == text


@pytest.mark.parametrize(("name", "is_bound"), [("proportion", False), ("worst", True)])
def test_of_nists_released_statistics_only_the_worst_sequence_is_a_bound(name, is_bound):
    released = bound(0.3).model_dump(exclude={"bound"}) | {"law": "OneSided(df=None)", "name": name}
    assert StatisticResult.model_validate(released).bound == is_bound


def test_the_json_keeps_its_p(bounded):
    stored = json.loads(bounded.to_json())["results"][0]["statistics"][1]
    assert (stored["p"], stored["log_upper"], stored["bound"]) == (0.5, 0, True)


@pytest.mark.parametrize(
    ("format", "mark"),
    [("html", "≤ 0<"), ("markdown", "≤ 0.0312"), ("latex", r"$\le$ 0\rlap{.0312}"), ("text", "<= 0.0005")],
)
def test_every_format_marks_a_bound_and_explains_the_mark_once(bounded, sound, format, mark):
    text = report(bounded, format)
    assert mark in text
    assert "0.5000" not in text
    assert text.count("marks a bound") == 1
    assert "marks a bound" not in report(sound, format)


def test_csv_has_a_column(bounded):
    lines = list(csv.DictReader(io.StringIO(report(bounded, "csv"))))
    assert [line["bound"] for line in lines[:2]] == ["False", "True"]
    assert lines[1]["p_text"] == "<= 1"


def test_the_summary_does_not_take_a_bound_for_a_uniform_p_value(bounded):
    text = " ".join(report(bounded, "text").split())
    assert "0.9995" not in text
    assert "7 of the 11 lie inside [0.001, 0.999]. Not listed, as they are over 0.001: 3 of the bounds." in text
    assert "Chance alone puts at most 0.018 outside." in text


def test_units_digits_align_on_the_terminal(bounded, capsys):
    show(*run_screen(bounded, 80))
    found = [re.search(r"\d(\.\d{4})? +pass", line) for line in capsys.readouterr().out.splitlines()]
    columns = [match.start() for match in found if match]
    assert (len(columns), len(set(columns))) == (11, 1)


def test_the_blocks_of_a_bound_have_one_tail_and_are_not_drawn_at_a_half():
    released = {"name": "worst", "law": "UpperBound()", "discrete": True, "values": [1, 2], "p": [0.5, 0.2]}
    blocks = BlocksResult.model_validate(released | {"unfit": [], "unfit_beyond": 0.01})
    assert blocks.expected_unfit == 0.02
    assert [list(layer.y) for layer in quantile_chart(blocks).layers if layer.style == "marks"] == [[0.2, 1]]


def test_a_calibration_gives_the_tail_rates_of_a_bound_as_bounds():
    calibration = rngassay.calibrate("copies", replications=100, seed=1)
    assert re.search(r"upper tail ≤ 0\.01 .* ≤ 0\.01 ", report(calibration, "markdown"))


@pytest.mark.parametrize(
    ("law", "text"),
    [(Poisson(1e-9), "≥ 0.5"), (Normal(), "0.5000"), (UpperTail(math.log(0.7)), "0.7000"), (UpperBound(0.0), "≤ 1")],
)
def test_a_p_of_one_half_is_shown_as_such_only_if_it_is_a_probability(law, text):
    assert format_p(record_statistic(law.statistic("x", 0), Thresholds())) == text
