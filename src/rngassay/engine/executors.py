"""Tasks side by side, the longest first, within a memory budget: in threads, in processes or on a cluster."""

import os
import pickle
import queue
import threading
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Protocol

from rngassay.core.errors import SourceError, one_line
from rngassay.engine.pools.processes import Parcel, Unsendable, WorkerDied, Workers
from rngassay.engine.rows import Meter

#: Called a few times a second with the words read so far by the rows that are running.
Heartbeat = Callable[[int], None]
_SECONDS_BETWEEN_HEARTBEATS = 0.2


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def default_memory() -> int:
    """Half of the memory of the machine, or of its container."""
    try:
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return 4 << 30
    try:
        with open("/sys/fs/cgroup/memory.max") as limit:
            total = min(total, int(limit.read()))
    except (OSError, ValueError):
        pass
    return total // 2


@dataclass(kw_only=True)
class Channel(Meter):
    """A task's line to the run, wherever the task is: `emit` hands over each thing that it finishes."""

    emit: Callable[..., None]
    listener: Heartbeat | None = None

    def report(self, words: int) -> None:
        super().report(words)
        if self.listener:
            self.listener(words)


@dataclass(frozen=True, eq=False)
class Task:
    call: Callable[[Channel], None]
    #: Told if the task's process dies, or its plugin ends the interpreter.
    on_loss: Callable[[SourceError], None]
    #: Estimates.
    words: int = 0
    memory: int = 0
    seconds: float = 0.0
    #: It runs in a process of its own, where that is possible.
    isolated: bool = False
    #: The plugin files that it needs, as they were when it was planned.
    files: Mapping[str, bytes] = field(default_factory=dict)

    def run_here(self, channel: Channel) -> None:
        try:
            self.call(channel)
        except SystemExit as request:
            raise WorkerDied(f"a plugin called exit({request.code!r})") from None

    def parcel(self) -> Parcel:
        import cloudpickle  # Unlike pickle it can send a lambda, or a class of the user's script.

        try:
            return Parcel(cloudpickle.dumps(self.call), self.files)
        except (pickle.PicklingError, TypeError, ValueError, AttributeError) as error:
            raise Unsendable(f"it cannot be sent to a worker: {one_line(error)}") from None


class Pool(Protocol):
    """Where tasks run."""

    #: The bytes that running tasks may hold together.
    memory: float

    def capacity(self) -> int:
        """How many tasks it should be given at once."""

    def submit(self, task: Task, channel: Channel) -> Future[None]:
        """A future that raises `SourceError` has lost its task alone; any other error ends the run."""

    def close(self) -> None:
        """End all that it started."""


class LocalPool:
    """A thread for each running task, which either does the work or waits for a worker process to do it."""

    def __init__(self, workers: int, memory: float) -> None:
        self.memory, self._workers = memory, workers
        self._threads, self._processes = ThreadPoolExecutor(workers), Workers()

    def capacity(self) -> int:
        return self._workers

    def _run(self, task: Task, channel: Channel) -> None:
        if task.isolated:
            with suppress(Unsendable):
                return self._processes.run(task.parcel(), channel.emit, channel.report)
        return task.run_here(channel)

    def submit(self, task: Task, channel: Channel) -> Future[None]:
        return self._threads.submit(self._run, task, channel)

    def close(self) -> None:
        self._processes.close()
        self._threads.shutdown(cancel_futures=True)


class _Waiting:
    """Tasks in one queue for each need of memory, so that finding the next does not depend on their number."""

    def __init__(self, tasks: Iterable[Task]) -> None:
        self.queues: dict[int, deque[Task]] = {}
        for task in sorted(tasks, key=lambda task: -task.seconds):
            self.queues.setdefault(task.memory, deque()).append(task)

    def longest_within(self, memory: float) -> Task | None:
        fitting = [need for need in self.queues if need <= memory]
        if not fitting:
            return None
        need = max(fitting, key=lambda need: self.queues[need][0].seconds)
        task = self.queues[need].popleft()
        if not self.queues[need]:
            del self.queues[need]
        return task


def run_tasks(tasks: Iterable[Task], pool: Pool, accept: Callable[..., None], heartbeat: Heartbeat) -> None:
    """Run every task, then close the pool. `accept` gets what they emit; it and `heartbeat` run in this thread."""
    waiting, stop = _Waiting(tasks), threading.Event()
    running: dict[Future[None], tuple[Task, Channel]] = {}
    events: queue.SimpleQueue[Future[None] | tuple[Any, ...]] = queue.SimpleQueue()

    def start_what_fits() -> None:
        while len(running) < pool.capacity():
            free = pool.memory - sum(task.memory for task, _ in running.values()) if running else float("inf")
            if not (task := waiting.longest_within(free)):
                return
            channel = Channel(stop, emit=lambda *output: events.put(output))
            running[future := pool.submit(task, channel)] = task, channel
            future.add_done_callback(events.put)

    try:
        start_what_fits()
        while running:
            try:
                event = events.get(timeout=_SECONDS_BETWEEN_HEARTBEATS)
            except queue.Empty:
                event = ()
            if isinstance(event, Future):
                task, _ = running.pop(event)
                try:
                    event.result()
                except SourceError as error:
                    task.on_loss(error)
            elif event:
                accept(*event)
            start_what_fits()
            heartbeat(sum(min(channel.words, task.words) for task, channel in running.values()))
    finally:
        stop.set()
        pool.close()
        while not events.empty():  # What finished while the run was being stopped is kept too.
            if isinstance(late := events.get(), tuple):
                accept(*late)
