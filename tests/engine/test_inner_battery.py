"""A battery inside a row gives what the same battery gives on the same source in an ordinary run."""

import json

import pytest

import rngassay
from rngassay.empirical.registry import find_test
from rngassay.sources.opening import open_source


def inner_and_ordinary(battery, words, **options):
    """`related: small` makes the interleaved stream the same for every seed, so the two runs read the same words."""
    params = {"battery": str(battery), "n": words, "related": "small"}
    rows = [{"test": "interleaved_battery", "params": params}]
    (inner,) = rngassay.run("splitmix64", {"rows": rows}, seed=1, **options).results
    (source,) = find_test("interleaved_battery")(**params).derived_sources(open_source("splitmix64"), 0).values()
    return inner, rngassay.run(source, battery, seed=0, length=f"{words}words", **options)


def test_every_statistic_of_alphabit_is_kept():
    inner, ordinary = inner_and_ordinary("alphabit", 2**16)
    expected = {f"{row.id}.{s.name}": s.p for row in ordinary.results for s in row.statistics}
    assert len(ordinary.results) == 9
    assert {statistic.name: statistic.p for statistic in inner.statistics} == expected


@pytest.mark.parametrize("repeat", [1, 3])
def test_the_exact_p_value_decides(tmp_path, repeat):
    params = {"n": 5000, "radix": 2, "dimension": 20, "overlapping": True, "as_testu01": True}
    rows = [
        {"id": f"r{number}", "test": "collision", "params": params, "drop": number, "repeat": repeat}
        for number in range(24)
    ]
    (tmp_path / "b.yaml").write_text(json.dumps({"rows": rows}))
    inner, ordinary = inner_and_ordinary(tmp_path / "b.yaml", 2**16, suspect=0.05)
    assert any("the exact one decides" in note for note in inner.notes)
    assert [s.status for s in inner.statistics] == [s.status for row in ordinary.results for s in row.statistics]


def test_rows_that_need_more_data_are_named():
    rows = [{"test": "interleaved_battery", "params": {"battery": "smallcrush", "n": 2**23}}]
    (row,) = rngassay.run("splitmix64", {"rows": rows}, seed=1).results
    ran = {statistic.name.partition(".")[0] for statistic in row.statistics}
    named = set(row.notes[0].rpartition(": ")[2].split(", "))
    assert ran | named == {str(number) for number in range(1, 11)}
    assert ran.isdisjoint(named)


def test_a_statistic_is_not_given_a_role_for_its_name(tmp_path):
    (tmp_path / "checks.py").write_text(
        "from rngassay.plugin import *\nclass Named(Test):\n    name = 'nist_lookalike'\n"
        "    start = update = lambda *_: None\n    def finish(self, state, used):\n"
        "        return [Normal().statistic('z', 9), Normal().statistic('exact', 0, judged=False)]"
    )
    rngassay.run("splitmix64", f"{tmp_path}/checks.py:n=10", jobs=1).save(tmp_path / "result.json")
    (row,) = rngassay.Result.load(tmp_path / "result.json").results
    assert (row.status, row.nist_name, row.other_statistics[0].corrects) == ("fail", None, None)
