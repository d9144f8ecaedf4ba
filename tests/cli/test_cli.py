import subprocess
import sys

import numpy as np
import pytest

import rngassay
from rngassay.cli import COMMANDS


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help(cli, command):
    outcome = cli(command, "--help")
    assert outcome.status == 0
    assert f"Usage: rngassay {command}" in outcome.out


def test_help_imports_nothing_heavy():
    script = "import sys; from rngassay.cli import main; main(['--help']); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.split()
    assert "typer" in modules
    assert not {"numpy", "numba", "pydantic", "rich"} & set(modules)


@pytest.mark.parametrize("name", rngassay.__all__)
def test_each_public_name_exists_and_is_documented(name):
    assert getattr(rngassay, name).__doc__


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run", "Missing argument 'SOURCE'"),
        ("run randu --sed 1", "--seed"),
        ("run rundu", "did you mean 'randu'?"),
        ("run randu -b clasic", "did you mean 'classic'?"),
        ("run randu -b classic --only gaps", "did you mean 'gap'?"),
        ("run randu -b gap --seed x", "'x' is not a number"),
        ("run randu -b gap --seed -1", "a seed is a whole number from 0"),
        ("run randu -b gap -j 0", "-j must be 1 or more"),
        ("run randu -b gap --fail 0.1", "0 < fail <= suspect"),
        ("run randu -b gap --length 2^2^99", "too large"),
        ("run randu -b gap --json nowhere/r.json", "there is no folder nowhere"),
        ("run randu -b gap --json r --html r", "already an input or an output"),
        ("run lcg:a=5 -b gap", "give m"),
        ("run lcg:a=5,m=7,q=1 -b gap", "unknown parameter 'q'"),
        ("run lcg:a=__import__('os'),m=7 -b gap", "is not a number"),
        ("run absent.bin", "absent.bin"),
        ("list everything", "unknown list"),
        ("describe pokre", "did you mean 'poker'?"),
    ],
)
def test_bad_usage_gets_one_line_and_status_2(cli, line, message):
    outcome = cli(*line.split())
    assert outcome.status == 2
    assert message in outcome.err
    assert outcome.err.count("\n") == 1


def test_a_report_never_overwrites_the_data(cli, tmp_path):
    (tmp_path / "digits.txt").write_text("0123456789" * 100)
    assert cli("run", "digits.txt", "--json", "./digits.txt").status == 2
    assert (tmp_path / "digits.txt").read_text() == "0123456789" * 100


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("list generators", "numpy:PCG64"),
        ("list tests", "Is each digit equally common?"),
        ("list batteries", "kendall"),
        ("list views", "low32"),
        ("describe gap", "The lower end of the interval."),
        ("describe classic", "serial-triples"),
        ("describe randu", "Period"),
        ("describe lcg", "lcg:a=...,"),
    ],
)
def test_list_and_describe(cli, line, expected):
    outcome = cli(*line.split())
    assert (outcome.status, outcome.err) == (0, "")
    assert expected in outcome.out


def test_users_text_stays_text_on_the_terminal(cli, tmp_path):
    (tmp_path / "b.yaml").write_text(
        'name: "[red]x[/] :smile:"\nrows: [{id: "[/b]\\e[2J", test: gap, params: {n: 999}}]'
    )
    out = cli("run", "splitmix64", "-b", "b.yaml").out
    assert "[red]x[/] :smile:" in out
    assert "[/b]\\x1b[2J" in out


def test_emit_writes_raw_words_and_ends_quietly_when_the_reader_does():
    command = [sys.executable, "-m", "rngassay", "emit", "minstd", "--state", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        words = np.frombuffer(child.stdout.read(40_000), "<u4")
        child.stdout.close()
        assert b"Traceback" not in child.stderr.read()
    assert (child.returncode, words[0], words[9999]) == (0, 16807, 1043618065)  # Park and Miller's check.
