import json
import math
import shlex

import numpy as np
import pytest

import rngassay
from rngassay.engine.coordinator import Interrupted
from rngassay.plugin import Generator, Normal
from support import rngassay_process, sound_words

SMALL = {
    "rows": [
        {"test": "frequency", "params": {"n": 100_001}},
        {"test": "gap", "params": {"n": 10_000}},
        {"test": "serial", "params": {"n": 50_000}, "view": "words:16"},
        {"test": "runs", "params": {"n": 10_000}, "repeat": 10},
    ]
}


def values(result):
    return {row.id: (row.words, [s.value for s in row.statistics]) for row in result.results}


@pytest.fixture
def small(tmp_path):
    (tmp_path / "small.yaml").write_text(json.dumps(SMALL))
    return tmp_path / "small.yaml"


def test_a_sound_generator_passes_classic(cli, tmp_path):
    outcome = cli("run", "numpy:PCG64", "-b", "classic", "--seed", 1, "--html", "report.html", "--json", "r.json")
    result = json.loads((tmp_path / "r.json").read_text())
    assert (outcome.status, result["format"], result["verdict"]) == (0, 1, "pass")
    assert result["results"][-1]["status"] == "skipped"  # The spectral test, which leaves the run complete.
    assert "chance alone predicts" in outcome.out
    assert "seed 1" in outcome.out
    assert (tmp_path / "report.html").stat().st_size > 10_000


def test_randu_fails_the_serial_and_the_spectral_test():
    result = rngassay.run("randu", "classic", only="serial,spectral", seed=1)
    assert [row.status for row in result.results] == ["fail", "fail"]
    assert result.exit_status == 1
    assert "2 failures and 0 suspects among 1 statistic and 1 other check" in rngassay.report(result, "html")
    assert result.row("serial").statistics[0].counts.condensed
    assert "can hide a misfit" in rngassay.report(result, "html")
    assert result.row("serial").statistics[0].log_upper < -4000 * math.log(10)


def test_the_seed_alone_decides_the_result():
    alone = values(rngassay.run("minstd", SMALL, seed=7, jobs=1))
    assert values(rngassay.run("minstd", SMALL, seed=7, jobs=3)) == alone
    assert values(rngassay.run("minstd", SMALL, seed=7, only=["runs"])) == {"runs": alone["runs"]}
    assert values(rngassay.run("minstd", SMALL, seed=8))["gap"] != alone["gap"]


def test_the_printed_command_repeats_a_run_with_no_seed(cli, small, tmp_path):
    cli("run", "lcg:a=7^5,m=2^31-1", "-b", small, "--view", "low16", "--only", "gap", "--json", "a.json")
    first = rngassay.Result.load(tmp_path / "a.json")
    cli(*shlex.split(first.command)[1:], "--json", "b.json")
    assert values(rngassay.Result.load(tmp_path / "b.json")) == values(first)


def test_one_stream_rows_take_consecutive_stretches():
    words = np.frombuffer(b"".join(rngassay.emit("splitmix64", seed=3, length="4MiB")), "<u8")
    rows = [{"id": str(k), "test": test, "params": {"n": 70_001}} for k, test in enumerate(["frequency"] * 3)]
    rows[1]["view"] = "join:2,high4"
    result = rngassay.run("splitmix64", {"view": "high32", "rows": rows}, seed=3, one_stream=True)
    digits = [word * 10 >> 64 for word in words[3 * 70_001 : 4 * 70_001].tolist()]
    assert result.row("2").statistics[0].counts.observed == np.bincount(digits).tolist()


def test_a_pipe_gives_what_one_stream_gives_and_says_when_it_runs_out(small, tmp_path):
    expected = rngassay.run("splitmix64", SMALL, seed=3, one_stream=True)
    data = b"".join(rngassay.emit("splitmix64", seed=3, length=expected.summary.bytes - 8))
    done = rngassay_process("run", "stdin64", "-b", small, "--json", tmp_path / "r.json", input=data)
    piped = rngassay.Result.load(tmp_path / "r.json")
    assert (done.returncode, piped.verdict) == (3, "incomplete")
    assert [values(piped)[row] for row in ("frequency", "gap")] == [
        values(expected)[row] for row in ("frequency", "gap")
    ]
    assert b"runs: needs 100,000 words, and the data ran out after 99,999" in done.stdout


def test_a_file_is_never_recycled(cli, tmp_path):
    sound_words(500_000).tofile(tmp_path / "good.bin")
    outcome = cli("run", "good.bin", "-b", "classic")
    assert outcome.status == 3
    assert "needs 100,000,000 words and has 1,000,000" in outcome.out
    assert "is sized to this file" in outcome.out


class Constant(Generator):
    bits = 32

    def __init__(self, value=0):
        self.value = value

    def fill(self, state, out):
        out[:] = self.value


@pytest.mark.parametrize("value", [0, 2**31, 2**32 - 1])
def test_a_constant_stream_fails_cleanly(value):
    result = rngassay.run(Constant(value), "kendall", seed=1, jobs=1)
    assert {row.status for row in result.results if row.applicable and row.id != "runs"} == {"fail"}


def test_a_word_out_of_range_is_an_error_that_names_the_plugin():
    result = rngassay.run(Constant(2**40), "frequency", jobs=1)
    assert (result.verdict, result.results[0].status) == ("incomplete", "error")
    assert "Constant gave 0x10000000000 but declares 32-bit words" in result.results[0].reason


def test_a_statistic_that_is_not_a_number_is_an_error():
    with pytest.raises(ArithmeticError, match="no p-value"):
        Normal().statistic("z", math.nan)


def test_thresholds_are_settable(small):
    lax, strict = (rngassay.run("splitmix64", small, seed=1, fail=fail, suspect=0.49) for fail in (1e-10, 0.48))
    assert (lax.verdict, strict.verdict) == ("suspect", "fail")
    assert lax.summary.expected_suspects == pytest.approx(0.98 * lax.summary.statistics)


def test_ctrl_c_keeps_finished_rows_and_a_second_run_works():
    def interrupt(progress):
        if progress.rows:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        rngassay.run("splitmix64", SMALL, seed=1, one_stream=True, progress=interrupt)
    kept, whole = caught.value.result, rngassay.run("splitmix64", SMALL, seed=1, one_stream=True)
    assert (kept.verdict, whole.verdict) == ("incomplete", "pass")
    assert values(kept)["frequency"] == values(whole)["frequency"]


def test_all_views_are_tabulated(cli):
    outcome = cli("run", "lcg:a=6364136223846793005,c=1,m=2^64", "-b", "serial:n=1e5", "--all-views", "--seed", 1)
    assert outcome.status == 1
    assert "high32" in outcome.out
    assert "low32,reversed" in outcome.out


def test_a_row_over_the_memory_limit_is_refused(cli):
    outcome = cli("run", "splitmix64", "-b", "serial:radix=8192", "--memory", "100MiB")
    assert outcome.status == 2
    assert "raise --memory" in outcome.err
