"""`calibrate`: check the null laws of tests by simulation."""

from collections.abc import Callable, Sequence
from pathlib import Path

from rngassay.core.environment import versions
from rngassay.core.errors import InputError
from rngassay.core.hashing import choose_seed
from rngassay.core.notation import Length, parse_integer
from rngassay.core.text import command_line
from rngassay.engine.fitting import row_ids
from rngassay.engine.pools.local import memory_budget
from rngassay.records.calibration import CalibratedRow, Calibration
from rngassay.sources.opening import open_source
from rngassay.workflows.calibrate.simulation import FEWEST_REPLICATIONS, simulate, subjects_of
from rngassay.workflows.calibrate.tally import OFF_BEYOND

GENERATOR = "numpy:PCG64DXSM"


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
    """Run tests many times on a sound generator and compare each statistic with its law, as `rngassay calibrate` does.

    Parameters
    ----------
    subjects : str, path or list of them
        Each is a battery, a test with parameters (`"gap:n=1e4"`), a test's name for its own small examples,
        `"second-level"` or `"all"`.
    replications : int or str, optional
        How often to run each row; by default 10,000 times, or as often as fits in 10 seconds.
    generator : str, optional
        The sound generator; by default `numpy:PCG64DXSM`.
    dist : str, optional
        Simulate variates of this distribution instead of uniform words.
    seed, only, length : optional
        As for `run`. The default length is 2^18 words.
    on_row : callable, optional
        Called with each `CalibratedRow` as it finishes.

    Returns
    -------
    Calibration
        The simulated distribution of each statistic, and whether it agrees with the law.

    Examples
    --------
    >>> calibrate("frequency", replications=200, seed=1).rows[0].statistics[0].status
    'ok'
    """
    names = [str(name) for name in ([subjects] if isinstance(subjects, str | Path) else subjects)]
    count = None if replications is None else parse_integer(replications)
    chosen_seed = choose_seed(seed)
    if count is not None and count < FEWEST_REPLICATIONS:
        raise InputError(f"--replications must be {FEWEST_REPLICATIONS} or more, not {count}")
    source = open_source(f"scipy:{dist}") if dist and not generator else open_source(generator or GENERATOR, dist=dist)
    if not source.fresh_streams:
        raise InputError(f"calibration needs a generator that can be seeded, and {source.name} is a {source.noun}")
    chosen = row_ids(only)
    size = None if length is None else Length.parse(length)
    found = [subject for name in names for subject in subjects_of(name, source, dist, chosen, size)]
    memory_budget([subject.step for subject in found], None)
    rows = []
    for row in simulate(found, chosen_seed, count):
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
