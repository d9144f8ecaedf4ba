import itertools
import json
from dataclasses import dataclass

import pytest
from hypothesis import settings

from rngassay.cli import main

pytest.register_assert_rewrite("support")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A working folder with a plugin and a battery. No test may leave a worker behind."""
    from support.campaigns import battery, our_workers, write_plugin

    monkeypatch.chdir(tmp_path)
    write_plugin("rng.py")
    (tmp_path / "tiny.yaml").write_text(json.dumps(battery()))
    yield tmp_path
    assert not our_workers()


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """Write text or bytes to a fresh file, and give its path. It serves property tests too."""
    folder, numbers = tmp_path_factory.mktemp("files"), itertools.count()

    def save(content):
        path = folder / f"data{next(numbers)}"
        path.write_bytes(content.encode() if isinstance(content, str) else bytes(content))
        return str(path)

    return save
