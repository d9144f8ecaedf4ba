"""`run`: one battery on one source."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from rngassay.core.errors import InputError
from rngassay.engine.coordinator import run_plan
from rngassay.engine.plan import BatteryLike, make_plan
from rngassay.engine.progress import Progress
from rngassay.engine.resume import RowStore
from rngassay.records.result import Result


def run(
    source: object,
    battery: BatteryLike | None = None,
    *,
    seed: int | str | None = None,
    only: str | Sequence[str | int] | None = None,
    view: str | Sequence[str] | None = None,
    all_views: bool = False,
    length: int | str | None = None,
    one_stream: bool = False,
    state: str | Sequence[int] | None = None,
    input_format: str | None = None,
    dist: Any = None,
    fail: float | str | None = None,
    suspect: float | str | None = None,
    jobs: int | None = None,
    memory: int | str | None = None,
    resume: str | Path | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Run a battery on a source, as `rngassay run` does; each keyword is the flag of the same name.

    `source` is anything that the command line takes, a plugin class or instance, or a library's generator.
    `battery` is a name, a path, one test (`"gap:n=1e5"`) or a dictionary shaped like the YAML.
    `resume` is a folder that keeps each row as it ends; the same call then carries on from where it stopped.
    `progress` is called often with a `Progress`.

    Raises `InputError` for bad input, and `Interrupted` on Ctrl-C.

    >>> run("lcg:a=65539,m=2^31", "classic", only="serial-triples", seed=1).verdict
    'fail'
    """
    plan = make_plan(
        source,
        battery,
        seed=seed,
        only=only,
        view=view,
        all_views=all_views,
        length=length,
        one_stream=one_stream,
        state=state,
        input_format=input_format,
        dist=dist,
        fail=fail,
        suspect=suspect,
    )
    if resume is None:
        return run_plan(plan, jobs=jobs, memory=memory, progress=progress)
    if not plan.source.rereadable:
        raise InputError("a pipe cannot be read again, so its run cannot be resumed; save the data to a file")
    store = RowStore(resume)
    return run_plan(replace(plan, seed=store.seed(seed)), jobs=jobs, memory=memory, progress=progress, store=store)
