import hashlib
import importlib
import os
import sys

import pytest

import rngassay
from rngassay.sources.registry import find_generator
from support import rngassay_process

PLAIN = '''
import random
from rngassay.plugin import Generator

class Plain(Generator):
    """Python's own, <b>[bold]a word at a time."""
    name = "plain"
    bits = 32

    def seed(self, seed):
        return random.Random(seed)

    def fill(self, state, out):
        out[:] = [state.getrandbits(32) for _ in out]
'''

OWN_TEST = '''
import numpy as np
from rngassay.plugin import Test, chi_square

class TopBits(Test):
    """Are the top bits even?"""
    name = "top_bits"
    bits: int = 3

    def start(self):
        return np.zeros(2**self.bits, int)

    def update(self, counts, words):
        counts += np.bincount((words >> (64 - self.bits)).astype(int), minlength=len(counts))

    def finish(self, counts, words_used):
        return [chi_square(counts)]
'''


def test_a_plain_python_plugin_gives_the_same_in_processes_as_alone(tmp_path):
    (tmp_path / "mine.py").write_text(PLAIN)
    (tmp_path / "checks.py").write_text(OWN_TEST)
    (tmp_path / "b.yaml").write_text("rows:\n- {test: checks.py, params: {n: 1e4}}\n- {test: gap, params: {n: 999}}")
    runs = [rngassay.run(f"{tmp_path}/mine.py:Plain", tmp_path / "b.yaml", seed=1, jobs=jobs) for jobs in (1, 2)]
    assert [row.statistics for row in runs[0].results] == [row.statistics for row in runs[1].results]
    assert [(row.test, row.status) for row in runs[0].results] == [("top_bits", "pass"), ("gap", "pass")]


def test_entry_points_are_found_and_a_broken_one_is_named_and_skipped(cli, tmp_path, monkeypatch):
    (tmp_path / "their_rngs.py").write_text(PLAIN + OWN_TEST)
    (tmp_path / "their_wreck.py").write_text("raise OSError('no such library')")
    (info := tmp_path / "theirs-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: theirs\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[rngassay.plugins]\ngood = their_rngs\nbad = their_wreck\n")
    monkeypatch.syspath_prepend(tmp_path)
    importlib.invalidate_caches()
    listed = cli("list", "generators")
    assert "Python's own, <b>[bold]a word at a time." in listed.out
    assert "skipped the plugin bad (their_wreck): OSError: no such library" in listed.err
    assert cli("run", "plain", "-b", "top_bits:n=1e4", "--seed", 1).status == 0
    del sys.modules["their_rngs"]


def test_a_folder_of_plugins(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(PLAIN)
    monkeypatch.setenv("RNGASSAY_PLUGINS", str(tmp_path))
    assert find_generator("plain").bits == 32


@pytest.mark.parametrize(
    ("text", "source", "message"),
    [
        ("x = 1\ny = (", "p.py", "p.py:2: the plugin does not load: SyntaxError"),
        ("\n\nimport nowhere", "p.py", "p.py:3: the plugin does not load: ModuleNotFoundError"),
        ("x = 1", "p.py", "defines no generator"),
        (PLAIN, "p.py:Plian", "did you mean 'plain'"),
        (PLAIN.replace("bits = 32", ""), "p.py", "must declare its range"),
        (PLAIN.replace("def fill", "def next"), "p.py", "has no `fill(state, out)`"),
        (PLAIN + "    def __init__(self):\n        raise SystemExit(0)", "p.py", "plain: SystemExit"),
        ("", "absent.py", "cannot read the plugin absent.py"),
    ],
)
def test_a_bad_plugin_file_is_explained(cli, tmp_path, text, source, message):
    (tmp_path / "p.py").write_text(text)
    outcome = cli("run", source, "-b", "frequency")
    assert outcome.status == 2
    assert message in outcome.err


def test_the_hash_is_that_of_the_plugin_that_ran(tmp_path):
    (plugin := tmp_path / "p.py").write_bytes(PLAIN.encode())
    result = rngassay.run(plugin, "frequency:n=1e3", jobs=1, progress=lambda _: plugin.unlink(missing_ok=True))
    assert result.source.facts["sha256"] == hashlib.sha256(PLAIN.encode()).hexdigest()


def test_a_wrong_known_answer_is_reported(tmp_path):
    (tmp_path / "p.py").write_text(
        "from rngassay.plugin import *\nfrom rngassay.generators.splitmix64 import SplitMix64\n"
        "class Mine(SplitMix64):\n    known_answer = KnownAnswer([1], [5])\n"
    )
    assert any("known answer" in note for note in rngassay.run(tmp_path / "p.py", "frequency:n=1e3").notes)


def test_the_cache_notices_an_edit_to_a_kernel_in_another_file(tmp_path):
    head = "from rngassay.plugin import *\n"
    (tmp_path / "p.py").write_text(
        f"{head}from step import step\nclass G(Generator):\n    bits = 8\n    @staticmethod\n    @kernel\n"
        "    def fill(state, out):\n        for i in range(len(out)):\n            out[i] = step()\n"
    )
    # The last folder cannot be made, so that run compiles with no cache.
    for value, cache in ((1, "cache"), (22, "cache"), (33, "p.py/cache")):
        (tmp_path / "step.py").write_text(f"{head}@kernel\ndef step():\n    return {value}\n")
        environment = os.environ | {"PYTHONPATH": str(tmp_path), "RNGASSAY_CACHE": str(tmp_path / cache)}
        assert rngassay_process("emit", tmp_path / "p.py", "--length", 1, env=environment).stdout == bytes([value])
    assert len(list(tmp_path.glob("cache/**/*fill*.nbi"))) == 2
