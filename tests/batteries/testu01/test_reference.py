"""The same stream gives the same words, statistics and p-values as TestU01. `check.py` does the long batteries."""

import json
import subprocess
import sys

import pytest

from rngassay.records.result import RowResult
from support import rngassay_process
from support.testu01 import differences, entries, run_battery, run_call


@pytest.mark.parametrize("entry", entries("cases"), ids=lambda entry: f"{entry.call}-{entry.seed}")
def test_small_call(entry):
    assert differences(entry, run_call(entry)) == []


@pytest.mark.parametrize("name", ["smallcrush", "rabbit", "alphabit"])
def test_whole_battery(name):
    assert {entry.row: found for entry, row in run_battery(name) if (found := differences(entry, row))} == {}


@pytest.mark.parametrize("number", [11, 23, 31, 45, 55, 62, 72, 76])
def test_row_of_crush(number):
    """Some of the cheaper rows, at their full size and each from another test."""
    ((entry, row),) = run_battery("crush", {number})
    assert differences(entry, row) == []


def test_smallcrush_through_a_pipe(tmp_path):
    emit = [sys.executable, "-m", "rngassay", "emit", "splitmix64", "--state", "1", "--view", "high32"]
    with subprocess.Popen(emit, stdout=subprocess.PIPE) as writer:
        run = rngassay_process("run", "stdin32", "-b", "smallcrush", "--json", tmp_path / "r.json", stdin=writer.stdout)
        writer.kill()
    assert run.returncode == 0, run.stderr
    rows = [RowResult(**row) for row in json.loads((tmp_path / "r.json").read_text())["results"]]
    assert [differences(entry, row) for entry, row in zip(entries("smallcrush"), rows, strict=True)] == [[]] * 10
    assert sum(len(row.statistics) for row in rows) == 15
