"""A real scheduler and worker processes, all on the loopback interface."""

import json
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest

from rngassay import InputError
from rngassay.api.campaign import campaign
from rngassay.core.errors import RngassayError
from rngassay.engine.code import installation
from rngassay.engine.pools import dask as cluster
from support.campaigns import findings, held_worker, is_gone, our_workers, seedings, unbroken, wait_for

pytestmark = pytest.mark.usefixtures("home")

distributed = pytest.importorskip("distributed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
PLAN = {"generators": "rng.py:Watched", "batteries": "tiny.yaml"}


@pytest.fixture
def dask(tmp_path_factory):
    """The scheduler's address, its process and two workers'. They work in a folder that has no plugin."""
    folder = tmp_path_factory.mktemp("cluster")
    file = folder / "scheduler.json"
    with ExitStack() as stack:

        def start(role, *arguments):
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *arguments]
            process = stack.enter_context(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        options = ["--no-nanny", "--nthreads", "1", "--local-directory", folder]
        workers = [start("worker", address, *options) for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=180)
        yield address, scheduler, workers


def test_a_cluster_gives_the_same_results_through_a_crash_a_lost_worker_and_a_lost_scheduler(dask, monkeypatch):
    address, scheduler, workers = dask

    with monkeypatch.context() as older:
        older.setitem(installation(), "rngassay", "0.0.1")
        with pytest.raises(InputError, match=r"the worker .* has rngassay .* where this has 0\.0\.1"):
            campaign(PLAN, "out", scheduler=address)
    assert seedings() == []

    crashing = {"source": "rng.py:Crashing:how=exit", "batteries": {"battery": "tiny.yaml", "only": "r0"}}
    Path("hold").touch()
    with ThreadPoolExecutor(1) as background:
        running = background.submit(
            campaign, PLAN | {"generators": ["rng.py:Watched", crashing]}, "out", scheduler=address
        )
        try:
            held = held_worker()
            [victim] = [worker for worker in workers if worker.pid == held.ppid()]
            victim.kill()
            wait_for(lambda: is_gone(held))
        finally:
            Path("hold").unlink()
        sound, crashed = running.result().results()
    assert findings(sound) == unbroken(sound, "tiny.yaml")
    assert "exit status 7" in crashed.results[0].reason
    assert [worker.poll() for worker in workers if worker is not victim] == [None]
    assert not our_workers()

    def lose_the_scheduler(progress):
        if progress.rows == 2:
            scheduler.kill()

    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 2)
    with pytest.raises(RngassayError, match="resumes from the finished rows"):
        campaign(PLAN | {"seeds": 2}, "out", scheduler=address, progress=lose_the_scheduler)
    assert len(list(Path("out/rows").iterdir())) >= 7 + 2


def test_a_worker_that_joins_late_with_another_version_is_refused():
    with pytest.raises(InputError, match="install the same versions"):
        cluster._run_remotely("campaign", installation() | {"numpy": "1.0"}, b"", {})


def test_a_scheduler_that_is_not_there_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            campaign(PLAN, "out", scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
