"""One-line assertions about random numbers, for any test runner.

Each is seeded, so it gives the same answer every time, and a sound source fails it with a probability of at most
`false_alarm`. A failure is an `AssertionError` that says what is wrong and how to repeat it. A source that breaks, or
has too little data, raises `SourceError` instead: that is no verdict on its numbers.
"""

import os
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from rngassay.core.errors import InputError, SourceError
from rngassay.core.files import make_folder
from rngassay.core.hashing import choose_seed
from rngassay.core.text import counted, printable
from rngassay.engine.plan import BatteryLike, make_plan
from rngassay.records.baseline import PINNED, Recorded
from rngassay.records.explanations import describe, explanation_lines
from rngassay.records.result import Result
from rngassay.render.pages.coverage import what_was_read
from rngassay.sources.opening import open_values
from rngassay.workflows.check.alarms import FALSE_ALARM, obstacles, run_within
from rngassay.workflows.check.baseline import read_baseline, record_stream, write_baseline
from rngassay.workflows.check.comparison import compare_stream
from rngassay.workflows.check.independence import compare_given_streams

__all__ = ["assert_distribution", "assert_independent", "assert_random", "assert_stream_unchanged"]

# pytest and unittest leave this module's frames out of a failure's traceback.
__tracebackhide__ = __unittest = True

_MOST_FAILURES = 8


def _seed(seed: int | None) -> int:
    return choose_seed(os.environ.get("RNGASSAY_SEED") or 0 if seed is None else seed)


def _failure(
    heading: str, findings: Sequence[str], read: str, seed: int, false_alarm: float, command: str | None
) -> str:
    lines = [heading, *(f"  {finding}" for finding in findings[:_MOST_FAILURES])]
    if len(findings) > _MOST_FAILURES:
        lines.append(f"  ... and {len(findings) - _MOST_FAILURES} more")
    lines.append(f"{read}.")
    lines.append(f"A sound source does this with a chance under {false_alarm:g}.")
    if test := os.environ.get("PYTEST_CURRENT_TEST", "").rpartition(" ")[0]:
        lines.append(f"Repeat with: {shlex.join(['pytest', test, f'--rngassay-seed={seed}'])}")
    if command or not test:
        lines.append(f"{'or' if test else 'Repeat'} with: {command or f'the same call and seed={seed}'}")
    return printable("\n".join(lines))


def _assert_passes(
    source: Any, battery: BatteryLike | None, seed: int | None, false_alarm: float, **more: Any
) -> Result:
    plan = make_plan(source, battery, seed=_seed(seed), **more)
    # Run a Python function in this process: a worker may be unable to import it, and a debugger should reach it.
    result = run_within(plan, false_alarm, jobs=1 if plan.source.holds_gil else None)
    if failing := [row for row in result.results if row.status == "fail"]:
        against = f" as {dist}" if (dist := result.source.facts.get("dist")) else ""
        heading = f"{result.source.name}{against} fails {len(failing)} of {counted(len(result.results), 'row')}:"
        command = result.command if isinstance(source, str | Path) else None
        findings = explanation_lines(failing)
        raise AssertionError(_failure(heading, findings, what_was_read(result), plan.seed, false_alarm, command))
    if reasons := obstacles(result):
        raise SourceError(f"{result.source.name} could not be tested: {'; '.join(reasons)}")
    return result


def assert_random(
    source: Any,
    battery: BatteryLike | None = None,
    *,
    seed: int | None = None,
    length: int | str | None = None,
    view: str | Sequence[str] | None = None,
    false_alarm: float = FALSE_ALARM,
) -> Result:
    """Assert that a generator passes a battery.

    Parameters
    ----------
    source, battery, length, view
        As for `rngassay.run`.
    seed : int, optional
        By default the value of `--rngassay-seed` or `RNGASSAY_SEED`, or else 0.
    false_alarm : float
        The largest allowed probability that a sound source fails.

    Returns
    -------
    Result
        The result of the run that passed. Each row's `share` says how much of the data it saw.

    Examples
    --------
    >>> assert_random(np.random.PCG64, length="1MiB").verdict
    'pass'
    """
    return _assert_passes(source, battery, seed, false_alarm, length=length, view=view)


def assert_distribution(
    sampler: Any,
    dist: Any,
    *,
    n: int | None = None,
    battery: BatteryLike | None = None,
    seed: int | None = None,
    false_alarm: float = FALSE_ALARM,
) -> Result:
    """Assert that values follow a distribution.

    Parameters
    ----------
    sampler : callable, array, path or str
        The source of the values.
    dist : str or scipy.stats distribution
        The distribution, such as `"gamma(2.5)"`.
    n : int, optional
        The size of the largest sample, by default 2^24. From a sampler, most rows draw fewer values than this.
    battery, seed, false_alarm : optional
        As for `assert_random`. The default battery is `variates`.

    Returns
    -------
    Result
        The result of the run that passed. Each row's `share` says how much of the data it saw.

    Examples
    --------
    >>> assert_distribution(lambda rng, size: rng.gamma(2.5, size=size), "gamma(2.5)", n=100_000).verdict
    'pass'
    """
    if dist is None:
        raise InputError("name the distribution, as in 'gamma(2.5)'")
    return _assert_passes(sampler, battery, seed, false_alarm, dist=dist, length=None if n is None else f"{n}words")


def assert_independent(
    streams: Any,
    *,
    dist: Any = None,
    bits: int | None = None,
    modulus: int | None = None,
    seed: int | None = None,
    false_alarm: float = FALSE_ALARM,
) -> None:
    """Assert that streams are not copies of one another, shifted copies, correlated or related by sums.

    Of a list of streams, it reads the same number of values from the start of each: at most 2^20, and 2^23 in all.

    Parameters
    ----------
    streams : list, or one source
        Generators in their present states, functions that draw from them, or arrays such as workers return. Given one
        source, the streams of its nearby seeds and its own parallel streams are tested.
    dist, bits, modulus : optional
        The distribution or the range of the values, unless they are uniform floats or unsigned words.
    seed, false_alarm : optional
        As for `assert_random`.

    Examples
    --------
    >>> assert_independent(np.random.default_rng(1).spawn(4))
    """
    if not isinstance(streams, list | tuple | np.ndarray):
        if bits or modulus:
            raise InputError("`bits` and `modulus` are for a list of streams; wrap one source in rngassay.adapt")
        _assert_passes(streams, "seeds", seed, false_alarm, dist=dist)
        return
    chosen = _seed(seed)
    statistics, length = compare_given_streams(
        list(streams), chosen, false_alarm, dist, {"bits": bits, "modulus": modulus}
    )
    statistics.sort(key=lambda statistic: statistic.log_tail)
    if failing := [f"{each.name}: {describe(each)}" for each in statistics if each.status == "fail"]:
        read = f"The first {length:,} values of each stream were read"
        heading = f"these {len(streams):,} streams are not independent and uniform:"
        raise AssertionError(_failure(heading, failing, read, chosen, false_alarm, None))


def assert_stream_unchanged(source: Any, baseline: str | Path, *, seed: int = 0, n: int = PINNED) -> None:
    """Assert that a source still gives the values that were recorded for a seed.

    `pytest --rngassay-update`, or the environment variable `RNGASSAY_UPDATE=1`, records them.

    Parameters
    ----------
    source : str or object
        As for `rngassay.run`.
    baseline : path
        The file that holds the record. Each stream needs its own file.
    seed, n : int
        The seed, and the number of values to compare.

    Examples
    --------
    >>> from unittest import mock
    >>> with mock.patch.dict(os.environ, RNGASSAY_UPDATE="1"):
    ...     assert_stream_unchanged("minstd", "minstd.yaml")
    >>> assert_stream_unchanged("minstd", "minstd.yaml")
    """
    path, opened = Path(baseline), open_values(source)
    now = record_stream(opened, choose_seed(seed), n)
    if now is None:
        raise InputError(f"{opened.name} has no stream that a seed repeats; give it a parameter `seed` or `rng`")
    recorded = read_baseline(path)
    if recorded and set(recorded.recorded) != {"stream"}:
        raise InputError(f"{path} is the baseline of a suite; give this stream a file of its own")
    if os.environ.get("RNGASSAY_UPDATE", "") not in ("", "0"):
        make_folder(path.parent)
        write_baseline(path, {"stream": Recorded(source=opened.name, stream=now)}, recorded)
        return
    advice = "record it with `pytest --rngassay-update` or RNGASSAY_UPDATE=1"
    if not (before := recorded and recorded.recorded["stream"].stream):
        raise AssertionError(f"{path} has no record of {opened.name}; {advice}, and commit the file")
    if difference := compare_stream(opened, before.model_copy(update={"seed": now.seed}), now):
        raise AssertionError(
            f"{opened.name} with seed {now.seed} is not as in {path}: {difference.sentence}.\n"
            f"If that is as intended, {advice}."
        )
