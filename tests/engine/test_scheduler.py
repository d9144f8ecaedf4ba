import os
import threading
from concurrent.futures import Future
from pathlib import Path

import numpy as np
import pytest

import rngassay
from rngassay.engine import progress as timings
from rngassay.engine.fitting import Step
from rngassay.engine.pools.local import LocalPool
from rngassay.engine.progress import Forecast
from rngassay.engine.scheduler import Task, run_tasks
from rngassay.plugin import Generator
from support.campaigns import battery, findings

pytestmark = pytest.mark.usefixtures("home")


class Recorder:
    """A pool that finishes each task at once, and notes what it was given while others were still out."""

    def __init__(self, slots, memory):
        self.slots, self.memory, self.started, self.closed = slots, memory, [], False

    def capacity(self):
        return self.slots

    def submit(self, task, channel):
        self.started.append((task.seconds, task.memory))
        future = Future()
        future.set_result(None)
        return future

    def close(self):
        self.closed = True


def test_the_longest_task_that_fits_in_memory_starts_first():
    sizes = [(1, 0), (9, 6), (8, 6), (5, 4), (3, 0), (2, 11)]
    pool = Recorder(slots=3, memory=10)
    run_tasks(
        [Task(print, print, seconds=seconds, memory=memory) for seconds, memory in sizes],
        pool,
        print,
        lambda words: None,
    )
    # The second longest waits for the first to free its memory; one too large for the budget waits to be alone.
    assert pool.started == [(9, 6), (5, 4), (3, 0), (8, 6), (1, 0), (2, 11)]
    assert pool.closed


def test_a_task_that_dies_after_another_spoilt_its_process_is_tried_in_a_fresh_one():
    def spoil(channel):
        os.environ["SPOILT"] = "yes"

    def innocent(channel):
        channel.emit(os._exit(1) if "SPOILT" in os.environ else "fine")

    emitted = []
    tasks = [Task(call, pytest.fail, isolated=True) for call in (spoil, innocent)]
    run_tasks(tasks, LocalPool(1, 0), emitted.append, lambda words: None)
    assert emitted == ["fine"]


def test_a_test_plugin_that_crashes_costs_its_own_row(cli):
    Path("fatal.py").write_text(
        "import os\n"
        "from rngassay.plugin import Test\n"
        "class Fatal(Test):\n"
        "    start = update = finish = lambda *arguments: os._exit(7)\n"
    )
    rows = battery(3)
    rows["rows"].append({"test": "fatal.py", "params": {"n": 5000}})
    result = rngassay.run("splitmix64", rows, seed=1, jobs=2)
    assert [row.status for row in result.results] == ["pass", "pass", "pass", "error"]
    assert "exit status 7" in result.results[-1].reason
    assert result.exit_status == 3


def test_a_plugin_that_calls_exit_in_a_thread_is_an_error():
    result = rngassay.run("rng.py:Crashing:how=quit", battery(1), jobs=1)
    assert result.results[0].reason == "a plugin called exit(8)"


def test_a_generator_that_cannot_be_pickled_runs_in_threads():
    class Locked(Generator):
        bits = 64

        def __init__(self):
            self.lock = threading.Lock()

        def seed(self, seed):
            return np.random.PCG64(seed)

        def fill(self, state, out):
            out[:] = state.random_raw(len(out))

    one, two = (rngassay.run(Locked(), battery(2), seed=1, jobs=jobs) for jobs in (1, 2))
    assert one.verdict == "pass"
    assert findings(one) == findings(two)


def test_the_forecast_times_a_row_by_its_own_past_and_a_new_one_by_its_words():
    slow, fast, new = Step("slow", "x", {}, words=10), Step("fast", "x", {}, words=90), Step("new", "x", {}, words=50)
    forecast = Forecast()
    for step in (slow, slow, slow, fast, new):
        forecast.expect(step)
    assert forecast.seconds_left(0, 1) is None
    forecast.record(slow, 19.0)
    forecast.record(fast, 1.0)
    assert forecast.seconds_left(0, 2) == pytest.approx((2 * 19 + 50 * 20 / 100) / 2)


def test_a_row_of_few_words_that_proved_slow_is_known_to_be_long_next_time(monkeypatch, home):
    monkeypatch.setattr(timings, "cache_root", lambda: home)
    (home / "timings-1.json").write_text("[damaged")
    slow, wordy = Step("a", "x", {"n": 10}, words=10), Step("b", "x", {"n": 10**9}, words=10**9)
    first = timings.Timings()
    assert first.estimate(slow) < first.estimate(wordy)
    first.record(slow, 60.0)
    first.save()
    assert timings.Timings().estimate(slow) == 60 > timings.Timings().estimate(wordy)
