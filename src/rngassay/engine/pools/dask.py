"""Tasks on a dask.distributed cluster.

A Dask worker hands each task to a worker process of ours, just as a local thread does. So a plugin that crashes
takes down no Dask worker, nor any other row on it.
"""

import math
import secrets
import time
import warnings
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from rngassay.core.errors import InputError, RngassayError, one_line
from rngassay.engine.code import installation
from rngassay.engine.pools.processes import Parcel, Unsendable, Workers
from rngassay.engine.scheduler import Channel, Task, WorkerDied

_SECONDS_TO_CONNECT = 15
_SECONDS_BETWEEN_COUNTS = 2.0

#: On a Dask worker, the rngassay worker processes of each campaign, keyed by the campaign's random id.
_processes: dict[str, Workers] = {}


def _refuse_mismatch(worker: str, theirs: dict[str, str], ours: dict[str, str]) -> None:
    names = [name for name in ours if theirs.get(name) != ours[name]]
    if differing := [f"{name} {theirs.get(name)} where this has {ours[name]}" for name in names]:
        raise InputError(f"{worker} has {', '.join(differing)}; install the same versions on every machine")


def _run_remotely(campaign: str, expected: dict[str, str], call: bytes, files: dict[str, bytes]) -> list[Any]:
    _refuse_mismatch("a worker", installation(), expected)  # This worker may have joined after the first check.
    emitted: list[Any] = []
    _processes.setdefault(campaign, Workers()).run(Parcel(call, files), lambda *output: emitted.append(output), None)
    return emitted


def _release(campaign: str) -> None:
    _processes.setdefault(campaign, Workers()).close()


class ClusterPool:
    """A pool on a Dask cluster. Dask retries the tasks of a lost worker, and the workers' sizes limit the memory."""

    memory = math.inf

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
        try:
            self._client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {one_line(error)}") from None
        self._address, self._campaign = address, secrets.token_hex(8)
        self._threads, self._counted = 0, -math.inf
        self._executor = self._client.get_executor(pure=False)
        try:
            self._check_workers()
        except BaseException:
            self._client.close()
            raise

    def _check_workers(self) -> None:
        try:
            found = self._client.run(installation)
        except Exception as error:
            raise InputError(f"a worker cannot run this rngassay ({one_line(error)}); install it there") from None
        for worker, theirs in found.items():
            _refuse_mismatch(f"the worker {worker}", theirs, installation())
        if not found:
            warnings.warn(f"the scheduler at {self._address} has no workers yet; waiting for some", stacklevel=1)

    def _lost(self, cause: str) -> RngassayError:
        return RngassayError(
            f"the cluster at {self._address} failed ({cause}); the same command resumes from the finished rows"
        )

    def capacity(self) -> int:
        if time.monotonic() > self._counted + _SECONDS_BETWEEN_COUNTS:
            try:
                self._threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
            except Exception as error:
                raise self._lost(one_line(error)) from None
        return max(self._threads, 1)

    def submit(self, task: Task, channel: Channel) -> Future[None]:
        from distributed import KilledWorker

        outcome: Future[None] = Future()

        def relay(remote: Future[list[Any]]) -> None:
            try:
                for output in remote.result():
                    channel.emit(*output)
                outcome.set_result(None)
            except KilledWorker:
                outcome.set_exception(WorkerDied("each Dask worker that it was given to died"))
            except RngassayError as error:
                outcome.set_exception(error)
            except BaseException as error:
                outcome.set_exception(self._lost(one_line(error)))

        try:
            parcel = Parcel.of(task)
            remote = self._executor.submit(
                _run_remotely, self._campaign, installation(), parcel.call, dict(parcel.files)
            )
        except Unsendable as error:
            outcome.set_exception(error)
        except Exception as error:
            raise self._lost(one_line(error)) from None
        else:
            remote.add_done_callback(relay)
        return outcome

    def close(self) -> None:
        with suppress(Exception):  # The scheduler may be gone.
            self._executor.shutdown(wait=False)
            self._client.run(_release, self._campaign, on_error="ignore")
        self._client.close()
