"""Each row records how much of the data it saw, and no output claims more."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest

import rngassay
from rngassay import report
from rngassay.render.pages.coverage import what_was_read
from rngassay.render.pages.run_summary import doubling_line


def battery(mode, *rows):
    return {"name": "parts", "mode": mode, "rows": [{"id": f"r{n}"} | row for n, row in enumerate(rows)]}


def counting(words=None, **more):
    return {"test": "frequency", "params": {"radix": 4, "n": words}, **more}


def run(*arguments, **options):
    return rngassay.run(*arguments, seed=1, jobs=1, **options)


def as_released(result):
    """The result as it is read from a file that lacks the fields on what was read."""
    data = json.loads(result.to_json())
    for row in data["results"]:
        del row["share"], row["own_stream"]
    return rngassay.Result.model_validate(data)


@pytest.fixture(scope="module")
def shared():
    rows = counting(), counting(1024), counting(1024, view="words:32"), {"test": "spectral"}
    return run("splitmix64", battery("shared", *rows), length="32KiB")


@pytest.fixture
def file(tmp_path):
    np.random.default_rng(1).integers(0, 256, 8000, np.uint8).tofile(tmp_path / "data.bin")
    return tmp_path / "data.bin"


def test_a_share_counts_the_words_of_the_source_and_not_those_of_a_view(shared):
    assert [row.share for row in shared.results] == [1, 1 / 4, 1 / 8, 0]
    assert what_was_read(shared) == "32 KiB was read: 1 of 3 rows saw all of it, and the others saw 4 KiB to 8 KiB"


@pytest.mark.parametrize("format", ["html", "text", "markdown", "latex"])
def test_every_format_says_what_the_rows_saw(shared, format):
    text = " ".join(report(shared, format).split())
    assert what_was_read(shared) in text
    assert "were tested" not in text


def test_tables_give_the_share_of_each_row(shared):
    lines = csv.DictReader(io.StringIO(report(shared, "csv")))
    assert {line["row"]: float(line["share"]) for line in lines} == {"r0": 1, "r1": 0.25, "r2": 0.125, "r3": 0}
    assert "| 12%" in report(shared, "markdown")
    assert "32 KiB read, of which a row saw 4 KiB to 32 KiB" in report(shared, "markdown", tables=["methods"])


def test_rows_with_streams_of_their_own_add_up():
    result = run("splitmix64", battery("separate", counting(1024), counting(3072)))
    expected = "32 KiB was read: each of 2 rows saw only its own part, of 8 KiB to 24 KiB"
    assert what_was_read(result) == what_was_read(as_released(result)) == expected


@pytest.mark.parametrize(
    ("options", "shares", "sentence"),
    [
        ({}, [1, 0.25], "All 8,000 values were read: 1 of 2 rows saw all of them, and the other saw 2,0"),
        ({"length": 4000}, [0.5, 0.25], "Only 4,000 of the 8,000 values were read: 1 of 2 rows saw all of them"),
        (
            {"length": 4000, "one_stream": True},
            [0.5, 0.25],
            "Only 6,000 of the 8,000 values were read: each of 2 rows saw only its own part, of 2,000 to 4,000",
        ),
    ],
)
def test_a_file_is_described_by_its_own_values(file, options, shares, sentence):
    rows = battery("separate", counting(), counting(500, view="widen:32"))
    result = run(file, rows, input_format="raw8", **options)
    for each in (result, as_released(result)):
        assert [row.share for row in each.results] == shares
        assert what_was_read(each).startswith(sentence)


def test_the_rows_that_draw_from_a_sampler_do_not_share_their_values():
    rows = battery("shared", {"test": "support", "params": {"n": 3000}}, counting(2000), counting(1000))
    result = run(lambda rng, size: rng.standard_normal(size), rows, dist="norm")
    assert what_was_read(result) == what_was_read(as_released(result))
    assert what_was_read(result) == (
        "5,000 values were read: one row saw only its own part, of 3,000 values. "
        "The other rows shared 2,000 values: 1 of 2 rows saw all of them, and the other saw 1,000 values"
    )


def test_a_row_that_starts_again_counts_only_what_it_has_seen_since():
    restarting = {"test": "frequency", "params": {"radix": "4 if words < 512 else 8"}}
    result = run("splitmix64", battery("open-ended", counting(), restarting), length="16KiB")
    assert [each.row_bytes[1] // 1024 for each in result.doublings] == [1, 2, 4, 4, 12]
    assert [row.share for row in result.results] == [1, 0.75]
    assert "1 of 2 rows saw all" in doubling_line(result.doublings[-1])


def test_data_that_no_row_saw_whole_is_not_said_to_be():
    result = run("splitmix64", battery("open-ended", counting(take=128)), length="8KiB")
    assert what_was_read(result) == "8 KiB was read: no row saw all of it, but only 4 KiB"


@pytest.mark.parametrize("name", ["result.json", "certificate.json", "check.json"])
def test_a_released_file_says_what_its_rows_saw(name):
    assert " saw " in report(Path(__file__).parents[1] / "formats" / name, "text")


def test_the_methods_name_only_the_rows_that_ran(file):
    rows = battery("separate", counting(), {"test": "gap", "params": {"n": 10**6}})
    text = report(run(file, rows, input_format="raw8"), "text", tables=["methods"])
    assert "(1 row, 1 statistic)" in text
    assert "gap" not in text
