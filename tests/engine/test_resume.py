import errno
import json
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import rngassay
from rngassay import InputError, Interrupted, Result
from rngassay.engine import code
from rngassay.plugin import Generator
from support.campaigns import battery, findings, held_worker, is_gone, seedings, unbroken, wait_for

pytestmark = pytest.mark.usefixtures("home")


def resumed(source="splitmix64", rows=None, **options):
    """The result, and how many of its rows came from the store."""
    seen = []
    result = rngassay.run(source, rows or battery(), resume="kept", progress=seen.append, **{"jobs": 1} | options)
    return result, seen[-1].reused_rows


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_the_same_unseeded_command_carries_on_after_a_signal(cli, how):
    arguments = ["run", "rng.py:Watched", "-b", "tiny.yaml", "-j", "1", "--resume", "kept", "--json", "out.json"]
    Path("hold").touch()
    with subprocess.Popen(
        [sys.executable, "-m", "rngassay", *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        worker = held_worker()
        process.send_signal(how)
        assert b"Traceback" not in process.communicate()[1]
    assert process.returncode == {signal.SIGKILL: -9, signal.SIGINT: 130}[how]
    wait_for(lambda: is_gone(worker))
    Path("hold").unlink()
    seedings()
    assert "Found 4 of 6 rows already done" in cli(*arguments).err
    assert len(seedings()) == 3  # Two rows, and the sample.
    result = Result.load("out.json")
    assert findings(result) == unbroken(result, "tiny.yaml")


def test_a_full_disk_stops_the_run_and_loses_nothing_stored(monkeypatch):
    write = Path.write_bytes

    def write_while_there_is_room(path, data):
        if len(list(Path("kept/rows").glob("*.json"))) < 3:
            return write(path, data)
        write(path, data[:100])
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as full:
        full.setattr(Path, "write_bytes", write_while_there_is_room)
        with pytest.raises(InputError, match=r"No space left on device.*the same command resumes the run"):
            resumed()
    assert len(list(Path("kept/rows").iterdir())) == 3
    result, reused = resumed()
    assert reused == 3
    assert findings(result) == unbroken(result, battery())


def test_only_a_changed_or_new_row_is_run_again():
    resumed()
    changed = battery(7)
    changed["rows"][2]["params"]["radix"] = 11
    changed["rows"].reverse()
    result, reused = resumed(rows=changed)
    assert reused == 5
    assert findings(result) == unbroken(result, changed)


@pytest.mark.parametrize(
    "change", [{"seed": 2}, {"view": "low32"}, {"suspect": 0.4}, {"one_stream": True}, {"source": "mt19937"}]
)
def test_whatever_decides_a_result_is_in_its_key(change):
    resumed(seed=1)
    assert resumed(seed=1)[1] == 6
    assert resumed(**{"seed": 1} | change)[1] == 0


def test_another_version_reuses_nothing(monkeypatch):
    resumed()
    monkeypatch.setitem(code.software(), "rngassay", "0.0.1")
    assert resumed()[1] == 0


def test_an_edited_data_file_is_tested_again():
    for seed, expected in ((1, 0), (1, 6), (2, 0)):
        Path("data.bin").write_bytes(np.random.default_rng(seed).bytes(4000))
        assert resumed("data.bin", battery(view="widen:16"))[1] == expected


class Salted(Generator):
    bits, releases_gil = 64, True

    def __init__(self, salt):
        self.salt = salt

    def seed(self, seed):
        return np.random.PCG64([seed, self.salt])

    def fill(self, state, out):
        if self.salt is None or Path("faulty").exists():
            raise OSError("the device is unplugged")
        out[:] = state.random_raw(len(out))


def test_two_objects_of_one_name_are_told_apart():
    assert [resumed(Salted(salt))[1] for salt in (1, 2, 1)] == [0, 0, 6]


def test_a_row_that_broke_is_tried_again():
    Path("faulty").touch()
    assert resumed(Salted(1))[0].verdict == "incomplete"
    Path("faulty").unlink()
    result, reused = resumed(Salted(1))
    assert reused == 0
    assert findings(result) == findings(rngassay.run(Salted(1), battery(), seed=result.seed))


def test_rows_in_one_stream_carry_on_from_the_right_word():
    def stop_after_three(progress):
        if progress.rows == 3:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted):
        rngassay.run("splitmix64", battery(), one_stream=True, resume="kept", progress=stop_after_three)
    changed = battery()
    changed["rows"][1]["params"]["n"] = 77_777
    for rows, expected in ((battery(), 3), (changed, 1)):
        result, reused = resumed(rows=rows, one_stream=True)
        assert reused == expected
        assert findings(result) == findings(rngassay.run("splitmix64", rows, one_stream=True, seed=result.seed))


OPEN_ENDED = {"mode": "open-ended", "rows": [{"test": "frequency", "params": {"radix": 4}}]}


@pytest.mark.parametrize("source", ["splitmix64", "rng.py:Watched"])
def test_an_interrupted_open_ended_run_reports_its_rows_but_does_not_store_them(source):
    def stop_after_five(progress):
        if len(progress.doublings) >= 5:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stopped:
        rngassay.run(source, OPEN_ENDED, seed=1, resume="kept", progress=stop_after_five)
    assert stopped.value.result.results[0].statistics
    assert len(stopped.value.result.doublings) >= 5
    assert not any(json.loads(file.read_text())["rows"] for file in Path("kept/rows").iterdir())


def test_a_finished_open_ended_run_is_stored_with_its_doublings():
    first, _ = resumed(rows=OPEN_ENDED, length="64KiB")
    again, reused = resumed(rows=OPEN_ENDED, length="64KiB")
    assert (reused, len(again.doublings)) == (1, 7)
    assert findings(again) == findings(first)
    assert resumed(rows=OPEN_ENDED, length="128KiB")[1] == 0


def test_a_damaged_file_costs_its_own_row():
    first, _ = resumed()
    next(file for file in Path("kept/rows").iterdir() if '"r3"' in file.read_text()).write_text('{"rows": [{"id')
    again, reused = resumed()
    assert reused == 5
    assert findings(again) == findings(first)


def test_a_store_of_a_later_format_is_refused_untouched():
    Path("kept").mkdir()
    Path("kept/store.json").write_text('{"format": 2}')
    with pytest.raises(InputError, match="upgrade rngassay"):
        resumed()
    assert Path("kept/store.json").read_text() == '{"format": 2}'


def test_a_store_of_format_1_gives_its_seed():
    Path("kept").mkdir()
    Path("kept/store.json").write_text('{"format": 1, "seed": 42}')
    assert resumed()[0].seed == 42


@pytest.mark.parametrize(
    ("source", "folder", "cause"), [("stdin32", "kept", "a pipe"), ("randu", "rng.py", "a file is in the way")]
)
def test_what_cannot_be_resumed_is_refused(cli, source, folder, cause):
    outcome = cli("run", source, "-b", "tiny.yaml", "--resume", folder)
    assert outcome.status == 2
    assert cause in outcome.err
