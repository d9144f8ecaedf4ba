"""Commands and C functions: one that dies or hangs is an error with its stderr, and is never left running."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import rngassay
from rngassay.core.errors import InputError
from rngassay.sources.adapters.sampler import head
from rngassay.sources.opening import open_source, open_values

pytestmark = pytest.mark.skipif(os.name != "posix", reason="children need a POSIX system")

TWO_ROWS = {"rows": [{"id": name, "test": "frequency", "params": {"n": 50_000}} for name in "ab"]}
C_SOURCE = r"""
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
static uint64_t hidden;
void init(uint64_t *state, uint64_t seed) { *state = seed; }
uint64_t next(uint64_t *state) { return *state = *state * 6364136223846793005u + 1; }
void set_seed(uint64_t seed) { puts("seeded"); fflush(stdout); hidden = seed; }
uint32_t high(void) { return next(&hidden) >> 32; }
double real(void) { return (next(&hidden) >> 11) * 0x1p-53; }
uint32_t crashes(void) {
    static int calls;
    if (++calls == 30000) { fputs("table overrun\n", stderr); abort(); }
    return high();
}
"""


def is_gone(pid):
    """Whether the process ends soon. One that has ended may stay listed, until its new parent collects it."""
    for _ in range(500):
        try:
            os.kill(pid, 0)
            if Path("/proc/self").exists() and Path(f"/proc/{pid}/stat").read_text().split()[2] == "Z":
                return True
        except (ProcessLookupError, FileNotFoundError):
            return True
        time.sleep(0.02)
    return False


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    if not shutil.which("cc"):
        pytest.skip("there is no C compiler")
    path = tmp_path_factory.mktemp("c") / "libown.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-x", "c", "-o", path, "-"], input=C_SOURCE.encode(), check=True)
    return path


def test_a_command_gives_little_endian_words_and_gets_the_seed():
    words = np.random.default_rng(1).integers(0, 2**32, 100_000, np.uint32)
    Path("5.bin").write_bytes(words.astype("<u4").tobytes() + b"\x01")
    source = open_source("cmd32:cat {seed}.bin")
    assert (source.noun, source.range.width) == ("generator", 32)
    assert np.array_equal(np.concatenate(list(source.blocks(5, 999))), words)
    assert open_source("cmd32(bits=31):cat 5.bin").range.width == 31


def test_a_command_without_a_seed_is_read_once():
    Path("data").write_bytes(np.random.default_rng(1).bytes(4 * 70_000))
    result = rngassay.run("cmd32:cat data", TWO_ROWS, jobs=1)
    assert [row.status for row in result.results] == ["pass", "skipped"]


def test_printed_numbers_survive_the_edges_of_chunks():
    values = np.random.default_rng(1).normal(size=3000)
    Path("data").write_text("\r\n".join(map(repr, values.tolist())))
    assert np.array_equal(np.concatenate(list(open_values("cmd_text:cat data").values(0, 7))), values)
    assert rngassay.run("cmd_text:cat data", dist="norm").verdict == "pass"
    with pytest.raises(InputError, match="cmd_text"):
        rngassay.run("cmd32:cat data", TWO_ROWS, jobs=1)


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        ("head -c 4000 /dev/zero; echo no entropy >&2; exit 7", "exited with status 7; its stderr: no entropy"),
        ("echo oh >&2; kill -SEGV $$", "killed by signal 11 (Segmentation fault"),
        ("./no-such-program", "status 127"),
    ],
)
def test_a_command_that_dies_is_an_error(command, reason):
    result = rngassay.run(f"cmd32:{command} # {{seed}}", TWO_ROWS, jobs=1)
    assert (result.exit_status, [row.status for row in result.results]) == (3, ["error", "error"])
    assert reason in result.results[0].reason


def test_a_command_that_hangs_is_killed_with_its_children_and_awaited_once(monkeypatch):
    monkeypatch.setenv("RNGASSAY_TIMEOUT", "1")
    result = rngassay.run("cmd32:echo stuck >&2; sleep 600 & echo $! >> pids; wait # {seed}", TWO_ROWS, jobs=1)
    assert [row.status for row in result.results] == ["error", "error"]
    assert "gave no output for 1 s" in result.results[1].reason
    assert "its stderr: stuck" in result.results[1].reason
    (pid,) = Path("pids").read_text().split()
    assert is_gone(int(pid))


def test_a_command_that_would_go_on_is_stopped_when_enough_is_read():
    assert len(head(open_values("cmd8:echo $$ > pid; head -c 9 /dev/zero; exec sleep 600"), 9)) == 9
    assert is_gone(int(Path("pid").read_text()))


def test_a_command_does_not_outlive_a_reader_that_is_killed():
    script = (
        "import os\nfrom rngassay.sources.adapters.children import read_child\n"
        "output = read_child('x', ['sh', '-c', 'echo $$; exec sleep 600'], 99, '.')\n"
        "print(int(next(output)), flush=True)\nos.kill(os.getpid(), 9)"
    )
    assert is_gone(int(subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE).stdout))


def test_a_c_function_gives_the_same_values_before_and_after_its_loop_is_compiled(library):
    states = [5]
    for _ in range(20_000):
        states.append((states[-1] * 6364136223846793005 + 1) % 2**64)
    for text, expected in (
        ("next:bits=64,seed=init,state=8", states[1:]),
        ("high:bits=32,seed=set_seed", [state >> 32 for state in states[1:]]),
        ("real:returns=double,seed=set_seed", [(state >> 11) / 2**53 for state in states[1:]]),
    ):
        assert head(open_source(f"c:{library}:{text}"), 20_000, 5).tolist() == expected


@pytest.mark.parametrize(("function", "reason"), [("crashes", "table overrun"), ("absent", "absent")])
def test_a_c_function_that_crashes_is_an_error(library, function, reason):
    result = rngassay.run(f"c:{library}:{function}:bits=32,seed=set_seed", "frequency:n=1e6", jobs=1)
    assert (result.verdict, result.results[0].status) == ("incomplete", "error")
    assert reason in result.results[0].reason


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cmd:./x", "cmd32:COMMAND"),
        ("cmd32:", "give the command"),
        ("cmd_text:./x", "say what it prints"),
        ("c:./none.so:f:bits=32", "no library"),
        ("c:{library}:high", "say what high returns"),
        ("c:{library}:high:returns=long", "unknown type"),
        ("c:{library}:next:bits=64,state=8", "`seed` function"),
    ],
)
def test_bad_input_names_the_mend(library, text, message):
    with pytest.raises(InputError, match=message):
        open_source(text.format(library=library))
