import numpy as np
import pytest

import rngassay
from rngassay.api.report import report
from rngassay.records.result import CountsResult
from rngassay.render.pages.row_charts import count_charts, quantile_chart, row_charts
from rngassay.render.pages.scatter import find_planes, scatter_charts, uniforms
from support.reports import SMALL


def planes_of(result):
    return find_planes(np.lib.stride_tricks.sliding_window_view(uniforms(result), 3))


def test_randus_triples_are_drawn_as_its_fifteen_planes(randu):
    assert planes_of(randu) == (9, -6, 1)  # Since 65539^2 = 6 * 65539 - 9 modulo 2^31.
    across = np.sort(scatter_charts(randu)[1].layers[-1].x)
    assert (np.diff(across) > 0.01).sum() + 1 == 15


def test_the_direction_comes_from_the_sample():
    result = rngassay.run("lcg:a=2^16+5,m=2^32", {"rows": SMALL["rows"][:1]}, seed=1)
    assert planes_of(result) == (25, -10, 1)


@pytest.mark.parametrize("view", [None, "radix:10", "high1"])
def test_a_sound_source_shows_no_planes_whatever_its_range(view):
    assert planes_of(rngassay.run("splitmix64", "frequency:n=1000,radix=2", view=view, seed=1)) is None


@pytest.mark.parametrize("classes", [2, 5, 2048])
def test_the_extreme_deviations_are_drawn_however_many_the_classes(classes):
    observed = [150, *[100] * (classes - 2), 30]
    counts = CountsResult(axis="x", labels=[*map(str, range(classes))], observed=observed, expected=[100.0] * classes)
    bars = count_charts("chi2", counts)[1].layers[0]
    assert (min(bars.y), max(bars.y)) == (-7, 5)


def test_the_quantile_plot_marks_the_unfit_blocks(sound):
    blocks = sound.row("blocks").blocks[0]
    marks, crosses = quantile_chart(blocks).layers[-2:]
    assert blocks.unfit
    assert list(crosses.y) == sorted(blocks.p[number - 1] for number in blocks.unfit)
    assert sorted([*marks.y, *crosses.y]) == sorted(blocks.p)


def test_a_constant_stream_and_a_run_with_no_data_are_rendered(tmp_path):
    (tmp_path / "few.txt").write_text("3141592653")
    assert "FAIL: " in report(rngassay.run("lcg:a=1,m=2^32", SMALL, seed=1))
    assert "INCOMPLETE: " in report(rngassay.run(tmp_path / "few.txt", SMALL))


def test_a_page_the_size_of_bigcrush_stays_small(randu):
    rows = [randu.row("triples").model_copy(update={"id": str(number)}) for number in range(160)]
    assert len(report(randu.model_copy(update={"results": rows})).encode()) < 1_000_000


def test_of_hundreds_of_statistics_the_worst_are_drawn(sound):
    row = sound.row("digits")
    many = [row.statistics[0].model_copy(update={"name": f"s{i}", "log_upper": -99 * (i == 77)}) for i in range(148)]
    names = [chart.name for chart in row_charts(row.model_copy(update={"statistics": many}))]
    assert len(names) == 12
    assert "s77-counts" in names
