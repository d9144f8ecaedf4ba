"""Running a plan."""

import time
from collections.abc import Callable, Iterable

from rngassay.core.errors import InputError
from rngassay.core.notation import format_bytes, parse_integer
from rngassay.engine.execution import Execution, plugin_files
from rngassay.engine.executors import LocalPool, available_cores, default_memory
from rngassay.engine.plan import Plan
from rngassay.engine.planning import Step
from rngassay.engine.progress import Progress as Progress
from rngassay.engine.store import RowStore
from rngassay.records.result import Result


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a run. `result` holds the rows that had finished."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def worker_count(jobs: int | None) -> int:
    if jobs is not None and jobs < 1:
        raise InputError(f"-j must be 1 or more, not {jobs}")
    return jobs or available_cores()


def memory_budget(steps: Iterable[Step], memory: int | str | None) -> int:
    """The bytes that rows may hold together. Refuses a row that alone needs more."""
    budget = default_memory() if memory is None else parse_integer(memory)
    for step in steps:
        if step.memory > budget:
            raise InputError(
                f"row {step.id} needs {format_bytes(step.memory)} of memory and the limit is "
                f"{format_bytes(budget)}; make the row smaller or raise --memory"
            )
    return budget


def execute(
    plan: Plan,
    *,
    jobs: int | None = None,
    memory: int | str | None = None,
    progress: Callable[[Progress], None] | None = None,
    store: RowStore | None = None,
) -> Result:
    """Run a plan, less the rows that `store` has. The other arguments are those of `run`."""
    workers, budget, clock = worker_count(jobs), memory_budget(plan.steps, memory), time.perf_counter()
    one_pass = plan.one_stream or plan.shares_words
    takes_turns = plan.source.holds_gil and not one_pass and min(workers, len(plan.steps)) > 1
    # A plugin file may crash. A plain -j1 keeps it in this process all the same, for the sake of a debugger.
    guarded = bool(plugin_files(plan, plan.steps)) and (jobs != 1 or store is not None)
    isolated = plan.source.rereadable and (takes_turns or guarded)
    execution = Execution([plan], store, isolated=isolated, threads=workers)

    def result() -> Result:
        made = next(execution.results())
        made.seconds = time.perf_counter() - clock + execution.reused_seconds
        return made

    try:
        # A single pass stays in this thread, where Ctrl-C reaches it even while it waits on a pipe.
        execution.run(None if one_pass and not isolated else LocalPool(workers, budget), progress)
    except KeyboardInterrupt:
        raise Interrupted(result()) from None
    return result()
