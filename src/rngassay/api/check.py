"""`check`: compare a library with its recorded baseline."""

import contextlib
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from rngassay.core.environment import versions
from rngassay.core.errors import InputError, unknown
from rngassay.core.files import check_writable
from rngassay.core.hashing import choose_seed
from rngassay.core.text import command_line
from rngassay.engine.pools.local import worker_count
from rngassay.records.check import Outcome, SuiteResult
from rngassay.workflows.check.baseline import read_baseline, write_baseline
from rngassay.workflows.check.comparison import compare_checks
from rngassay.workflows.check.suite import load_suite


def check(
    suite: str | Path,
    *,
    update: bool = False,
    only: str | Sequence[str] | None = None,
    seed: int | str | None = None,
    jobs: int | None = None,
    progress: Callable[[Outcome], None] | None = None,
) -> SuiteResult:
    """Run a suite of checks and compare it with its baseline, as `rngassay check` does.

    Parameters
    ----------
    suite : path
        The suite's YAML file. Its folder is the working folder while the checks run.
    update : bool
        Record the streams and verdicts as the new baseline.
    only : str or list of str, optional
        The ids of the checks to run.
    seed : int or str, optional
        Test with this seed instead of the suite's. Streams are still compared at the recorded seed.
    jobs : int, optional
        As for `run`.
    progress : callable, optional
        Called with the `Outcome` of each check as it finishes.

    Returns
    -------
    SuiteResult
        The verdict, and how each check compares with the baseline.

    Examples
    --------
    >>> _ = Path("suite.yaml").write_text("checks: [{source: minstd, battery: 'gap:n=1e4'}]")
    >>> check("suite.yaml", update=True).counts, check("suite.yaml").counts
    ({'new': 1}, {'unchanged': 1})
    """
    started = time.perf_counter()
    loaded = load_suite(suite)
    settings = loaded.settings
    names = [entry.name for entry in settings.checks]
    chosen = [only] if only in names else only.split(",") if isinstance(only, str) else list(only or names)
    for name in set(chosen).difference(names):
        raise InputError(f"{suite}: {unknown('check', name, names)}")
    if update and seed is not None:
        raise InputError("a baseline is recorded with the suite's own seed; leave out --seed, or edit the suite")
    if update:
        check_writable(loaded.baseline)
    worker_count(jobs)
    run_seed = choose_seed(settings.seed if seed is None else seed)
    baseline = read_baseline(loaded.baseline)
    recorded = baseline.recorded if baseline else {}
    with contextlib.chdir(loaded.path.parent):
        outcomes = compare_checks(loaded, chosen, recorded, run_seed, update, jobs, progress)
    if update:
        latest = recorded | {outcome.id: outcome.now for outcome in outcomes if outcome.now}
        write_baseline(loaded.baseline, {name: latest[name] for name in names if name in latest}, baseline)
    broken = any(outcome.status == "error" for outcome in outcomes)
    return SuiteResult(
        name=settings.name or loaded.path.stem,
        verdict="fail" if any(outcome.failed for outcome in outcomes) else "incomplete" if broken else "pass",
        seed=run_seed,
        false_alarm=settings.false_alarm,
        baseline=str(loaded.baseline),
        updated=update,
        command=command_line(["check", str(suite)], {"seed": None if seed is None else run_seed}),
        checks=outcomes,
        removed=[name for name in recorded if name not in names],
        versions=versions(),
        baseline_versions=baseline.versions if baseline else {},
        seconds=time.perf_counter() - started,
    )
