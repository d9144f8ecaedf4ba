"""Calibration: each row is run many times on a sound generator, to see whether its p-values mean what they say."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from rngassay.core.environment import versions
from rngassay.core.errors import InputError, NotApplicable, NotEnoughData, one_line
from rngassay.core.hashing import choose_seed
from rngassay.core.notation import Length, parse_integer
from rngassay.core.text import command_line
from rngassay.empirical.registry import find_test, names_of_tests
from rngassay.engine.battery import Battery, load_battery
from rngassay.engine.fitting import Step, fit_battery, row_ids
from rngassay.engine.plan import Job
from rngassay.engine.policies import replications_of
from rngassay.engine.pools.local import memory_budget
from rngassay.engine.results import counted_names
from rngassay.records.calibration import CalibratedRow, Calibration
from rngassay.sources.base import Source
from rngassay.sources.opening import open_source
from rngassay.stats.verdicts import Thresholds
from rngassay.workflows.calibrate.tally import OFF_BEYOND, Tally

GENERATOR = "numpy:PCG64DXSM"
REPLICATIONS = 10_000
#: Unless a number of replications is asked for, a row stops after this long, once it has the fewest that will do.
SECONDS_A_ROW, FEWEST = 10.0, 10
#: The size of rows that are sized to the data.
LENGTH = Length(1 << 18, "words")
#: `second-level` stands for these: one for each way in which the statistics of blocks are put together.
SECOND_LEVELS = (
    "frequency:n=1000,repeat=5",
    "frequency:n=1000,repeat=20",
    "frequency:n=20,radix=2,repeat=10",
    "correlation:n=1000,repeat=20",
    "kolmogorov_smirnov:n=100,repeat=10",
    "birthday_spacings:n=512,radix=2^24,dimension=1,repeat=5",
)
#: A test of variates that is named alone runs at this size, on each of these laws that it applies to.
_VARIATES_EXAMPLE, _VARIATES_LAWS = {"n": 2000}, ("uniform", "norm", "poisson(3)")


@dataclass(frozen=True)
class _Subject:
    step: Step
    source: Source
    dist: str | None = None
    #: It is left out of the result if it does not apply.
    optional: bool = False


def _calibrated(subject: _Subject, seed: int, replications: int | None) -> CalibratedRow:
    step, started = subject.step, time.thread_time()
    row = CalibratedRow(id=step.id, test=step.test, params=step.params, repeat=step.repeat, dist=subject.dist)
    tallies: dict[str, Tally] = {}
    judged: set[str] = set()
    try:
        for findings in replications_of(Job(subject.source, step, seed, Thresholds())):
            if not findings.statistics:
                raise NotApplicable("it has no p-value")
            if new := [statistic for statistic in findings.statistics if statistic.name not in tallies]:
                tallies |= {statistic.name: Tally(statistic) for statistic in new}
                judged |= counted_names(step, findings.statistics, Thresholds())
            for statistic in findings.statistics:
                tallies[statistic.name].add(statistic)
            row.replications += 1
            if row.replications == (replications or REPLICATIONS):
                break
            if not replications and row.replications >= FEWEST and time.thread_time() - started > SECONDS_A_ROW:
                break
    except InputError:
        raise
    except Exception as error:
        row.reason, row.applicable = one_line(error), not isinstance(error, NotApplicable)
        if row.replications and not isinstance(error, NotApplicable | NotEnoughData):
            row.reason = f"replication {row.replications + 1:,} broke: {row.reason}"
    row.statistics = [tally.summary(name in judged) for name, tally in tallies.items()]
    row.seconds = time.thread_time() - started
    return row


def _steps(battery: Battery, source: Source, only: Sequence[str], length: Length | None) -> list[Step]:
    small = battery.settings.model_copy(update={"length": LENGTH, "mode": "separate"})
    steps = fit_battery(replace(battery, settings=small), source, only=only, length=length)
    return [step for step in steps if not (step.omit_if_short and step.obstacle)] or steps


def _sampler(dist: str) -> Source:
    return open_source(f"scipy:{dist}")


def _subjects(name: str, source: Source, dist: str | None, only: Sequence[str], size: Length | None) -> list[_Subject]:
    from rngassay.empirical.variates._values import ValueCheck

    battery = load_battery(name)
    if not battery.is_one_test:
        return [_Subject(step, source, dist) for step in _steps(battery, source, only, size)]
    ((row_id, row),) = battery.rows.items()
    test = find_test(row.test)
    of_values = issubclass(test, ValueCheck)
    if "=" in name:
        battery = replace(battery, rows={name.replace(",", " "): row})
    else:
        examples = test.examples or [_VARIATES_EXAMPLE if of_values else {}]
        ids = [row_id + f"/{number + 1}" * (len(examples) > 1) for number in range(len(examples))]
        rows = {key: row.model_copy(update={"params": params}) for key, params in zip(ids, examples, strict=True)}
        battery = replace(battery, rows=rows)
    if dist or not of_values:
        return [_Subject(step, source, dist) for step in _steps(battery, source, only, size)]
    return [
        _Subject(replace(step, id=f"{step.id}/{law}"), sampler, law, optional=True)
        for law in _VARIATES_LAWS
        for sampler in [_sampler(law)]
        for step in _steps(battery, sampler, only, size)
    ]


def calibrate(
    subjects: str | Path | Sequence[str | Path],
    *,
    replications: int | str | None = None,
    seed: int | str | None = None,
    generator: str | None = None,
    dist: str | None = None,
    only: str | Sequence[str | int] | None = None,
    length: int | str | None = None,
    on_row: Callable[[CalibratedRow], None] | None = None,
) -> Calibration:
    """Simulate tests or batteries on a sound generator, as `rngassay calibrate` does; each keyword is its flag.

    A subject is a battery, a test with parameters (`"gap:n=1e4"`), a test's name for its own small examples,
    `"second-level"` or `"all"`. `on_row` is called as each row ends.

    Raises `InputError` for bad input.

    >>> calibrate("frequency", replications=200, seed=1).rows[0].statistics[0].status
    'ok'
    """
    names = [str(name) for name in ([subjects] if isinstance(subjects, str | Path) else subjects)]
    count, chosen_seed = None if replications is None else parse_integer(replications), choose_seed(seed)
    if count is not None and count < FEWEST:
        raise InputError(f"--replications must be {FEWEST} or more, not {count}")
    source = _sampler(dist) if dist and not generator else open_source(generator or GENERATOR, dist=dist)
    if not source.fresh_streams:
        raise InputError(f"calibration needs a generator that can be seeded, and {source.name} is a {source.noun}")
    chosen = row_ids(only)
    size = None if length is None else Length.parse(length)
    groups = {"all": [*names_of_tests(), *SECOND_LEVELS], "second-level": SECOND_LEVELS}
    found = [
        s for name in names for each in groups.get(name, [name]) for s in _subjects(each, source, dist, chosen, size)
    ]
    memory_budget([subject.step for subject in found], None)
    rows = []
    for subject in found:
        row = _calibrated(subject, chosen_seed, count)
        if row.applicable or not subject.optional:
            rows.append(row)
            if on_row:
                on_row(row)
    flags = {"replications": count, "generator": generator, "dist": dist, "only": ",".join(chosen), "length": length}
    return Calibration(
        subject=" ".join(names),
        generator=source.name,
        seed=chosen_seed,
        replications=min((row.replications for row in rows if row.statistics), default=0),
        off_beyond=OFF_BEYOND,
        command=command_line(["calibrate", *names], {"seed": chosen_seed, **flags}),
        rows=rows,
        versions=versions(),
    )
