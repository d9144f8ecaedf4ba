"""A failure is explained first, in the data's own terms, with a picture."""

import numpy as np
import pytest

import rngassay
from rngassay import report
from rngassay.engine.results import record_statistic
from rngassay.records.explanations import explanation_lines, finding_of
from rngassay.records.result import RowResult
from rngassay.render.pages.plot_chart import plot_chart
from rngassay.render.pages.run_summary import run_screen
from rngassay.render.writers.svg import svg_path
from rngassay.render.writers.terminal import show
from rngassay.stats.laws import Poisson, UpperBound
from rngassay.stats.pearson import chi_square
from rngassay.stats.plots import Plot
from rngassay.stats.tables import Table
from rngassay.stats.verdicts import Thresholds

LOADED = "6 came up 140 times in 387; 64 were expected"


@pytest.fixture(scope="module")
def throws(tmp_path_factory):
    path = tmp_path_factory.mktemp("die") / "die.txt"
    np.savetxt(path, np.random.default_rng(1).permutation(np.repeat(range(1, 7), [49, 50, 49, 50, 49, 140])), "%d")
    return path


@pytest.fixture(scope="module")
def die(throws):
    return rngassay.run(throws, seed=1, jobs=1)


def row(name, log_tail, flaw="dependence", specificity=0, **details):
    statistic = record_statistic(UpperBound(log_tail).statistic(name, 1, details=details), Thresholds())
    roles = {"flaw": flaw, "specificity": specificity}
    return RowResult(id=name, test=name, params={}, status=statistic.status, statistics=[statistic], **roles)


def named(*rows):
    return [line.partition(":")[0] for line in explanation_lines(rows)]


@pytest.mark.parametrize("format", ["html", "text", "markdown", "latex"])
def test_a_loaded_die_names_its_face_before_any_table(die, format):
    text = report(die, format)
    assert text.index(LOADED) < text.index("chi2")
    assert "finding 6" not in text


def test_the_terminal_gives_the_finding_under_the_verdict(die, capsys):
    show(*run_screen(die, 80))
    lines = capsys.readouterr().out.splitlines()
    verdict = next(number for number, line in enumerate(lines) if line.startswith("FAIL: "))
    assert LOADED in lines[verdict + 1]


def test_a_certificate_explains_its_failure_first(throws):
    certificate = rngassay.certify(throws, seed=1, jobs=1)
    assert LOADED in report(certificate, "text").splitlines()[0]
    assert LOADED in report(certificate, "html").partition("</header>")[0]


def test_a_stuck_stretch_is_named_once_and_drawn(tmp_path):
    values = np.random.default_rng(1).poisson(4, 20_000)
    values[5000:5400], values[[4999, 5400]] = 4, 3
    result = rngassay.run(values, dist="poisson(4)", seed=1, jobs=1)
    first, rest = explanation_lines(result.results)
    assert first.startswith("stretches: values 5,001 to 5,400 are all 4 (p ≤ ")
    assert "more rows failed" in rest
    assert 'class="fault"' in report(result, "html", figures=tmp_path).partition("The numbers themselves")[0]
    assert (tmp_path / "stretches-stuck-plot.pdf").exists()


@pytest.mark.parametrize(
    ("statistic", "finding"),
    [
        (chi_square(np.array([50, 50, 200]), axis="face"), "face 2 came up 200 times in 300; 100 were expected"),
        (chi_square(np.full(100, 50)), "the fit is too good: the statistic is 0 on 99 degrees of freedom"),
        (chi_square(np.tile([80, 120], 200)), "the counts by cell fit badly as a whole: the statistic is 1,600 on 399"),
        (
            UpperBound(-99).statistic("ones", 9, table=Table.of(np.array([256, 128]), 128.0, axis="bit")),
            "bit 0 has a count of 256, where 128 was expected",
        ),
        (Poisson(100).statistic("collisions", 3), "the statistic is too small, at 3"),
    ],
)
def test_a_finding_is_derived_if_the_test_gives_none(statistic, finding):
    assert finding_of(record_statistic(statistic, Thresholds())).startswith(finding)


def test_the_specific_finding_comes_first_unless_its_evidence_is_far_weaker():
    specific = row("specific", -100, specificity=1, finding="stuck")
    assert named(row("general", -200, finding="uneven"), specific) == ["specific", "1 more row failed"]
    assert named(row("general", -2000, finding="uneven"), specific) == ["general", "1 more row failed"]


def test_two_stretches_are_both_named_only_if_they_are_apart():
    first = row("a", -100, finding="here", first=1, last=50)
    assert named(first, row("b", -90, finding="there", first=60, last=90)) == ["a", "b"]
    assert named(first, row("b", -90, "period", finding="there", first=40, last=90)) == ["a", "1 more row failed"]


def test_a_few_findings_are_shown_and_suspects_only_if_nothing_failed():
    rows = [row(name, -100, name, finding=name) for name in "abcde"]
    suspect = row("s", -12, finding="odd")
    assert named(suspect, *rows) == ["a", "b", "c", "2 more rows failed"]
    assert explanation_lines([suspect, row("fine", -1)]) == ["s: odd (p ≤ 6.2e-6)"]


@pytest.mark.parametrize("style", ["points", "line", "stems"])
@pytest.mark.parametrize("y", [[0, 0], [4, 4], [-1.7e308, 1.7e308], [1e300, 1e300], [1000.001, 1000.002], [0, 5e-324]])
def test_any_plot_has_distinct_ticks_and_can_be_drawn(style, y):
    plot = Plot("title", "x", "y", [50_000_001, 50_000_030], y, style, marked=(50_000_001, 50_000_001))
    chart = plot_chart("name", plot)
    for axis in (chart.x, chart.y):
        assert 0 < len(axis.ticks) == len({text for _, text in axis.ticks})
    assert all(svg_path(chart, layer, 640, 300) for layer in chart.layers)


def test_a_correlation_is_named_as_one_and_not_by_its_table_of_pairs():
    z = np.random.default_rng(1).standard_normal(20_017)
    result = rngassay.run((z[17:] + z[:-17]) / np.sqrt(2), dist="norm", seed=1, jobs=1)
    assert result.row("pair-tables").status == "fail"
    assert explanation_lines(result.results)[0].startswith("lags: lag 17: correlation 0.")
