"""Show a run's progress: a progress bar, and a line each time an open-ended run doubles its length."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich import progress as bars

from rngassay.core.text import counted
from rngassay.engine.progress import Progress
from rngassay.render.pages.run_summary import doubling_line
from rngassay.render.writers.terminal import console, show


def _rows(state: Progress) -> str:
    return f"{state.rows:,} of {state.total_rows:,} rows"


def _time_left(state: Progress) -> str:
    return f"about {timedelta(seconds=round(state.seconds_left))} left" if state.seconds_left else ""


@contextmanager
def shown_progress(log_seconds: float = float("inf")) -> Iterator[Callable[[Progress], None]]:
    """Yield a callback that shows a run's progress as a bar.

    Where there is no terminal, as in a batch job, it logs a line every `log_seconds` instead.
    """
    errors, out = console(stderr=True), console()
    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.fields[left]}"),
    )
    shown, last, logged = 0, None, time.monotonic()
    with bars.Progress(
        *columns, console=errors, transient=True, redirect_stdout=out.is_terminal, disable=not errors.is_terminal
    ) as bar:
        task = bar.add_task("starting", total=None, left="")

        def update(state: Progress) -> None:
            nonlocal shown, last, logged
            if state is not last:
                shown, last = 0, state
                if state.reused_rows:
                    show(
                        f"Found {state.reused_rows:,} of {counted(state.total_rows, 'row')} already done.", stderr=True
                    )
            for doubling in state.doublings[shown:]:
                show(doubling_line(doubling))
            shown = len(state.doublings)
            if not bar.disable:
                total = state.total_words or None
                bar.update(task, description=_rows(state), completed=state.words, total=total, left=_time_left(state))
            elif time.monotonic() > logged + log_seconds:
                logged = time.monotonic()
                show(", ".join(filter(None, [_rows(state), _time_left(state)])), stderr=True)

        yield update
