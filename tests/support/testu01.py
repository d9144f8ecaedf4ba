"""Compare our rows with what TestU01 printed for the same stream.

Three modules map TestU01's calls to our rows. Each has `CALLS = {"sknuth_Gap": function}`, where `function(params)`
gives the row (test, params, drop, repeat) and our name for each statistic that TestU01 prints, in its order.
"""

import functools
import importlib
import json
import math
from dataclasses import dataclass, field
from pathlib import Path

import rngassay

REFERENCE = Path(__file__).parents[1] / "batteries" / "testu01" / "reference"
#: The batteries that ran whole on one stream, with their `--length`.
ONE_STREAM = {"smallcrush": None, "rabbit": "2^25 bits", "alphabit": "2^25 bits"}


@dataclass(frozen=True)
class Differs:
    """Stands for a name where docs/testu01.md gives a difference from TestU01, with the tolerances that it needs."""

    name: str
    value: float = 1e-6
    p: float = 1e-3


def by_anderson_darling_law(name):
    """A value made from the distribution function of A², which TestU01 has to about 2e-4."""
    return Differs(name, value=3e-3)


@dataclass(frozen=True)
class Entry:
    """One call of TestU01; see reference/README.md."""

    row: int
    call: str
    params: dict
    seed: int | None = None
    words: int = 0
    statistics: list = field(default_factory=list)
    reported: list | None = None


def entries(name):
    return [Entry(**json.loads(line)) for line in (REFERENCE / f"{name}.jsonl").read_text().splitlines()]


@functools.cache
def _calls():
    modules = [importlib.import_module(f"support.testu01_{area}") for area in ("counting", "bits", "values")]
    return {call: function for module in modules for call, function in module.CALLS.items()}


def translate(entry):
    """Our row for this call, and a `Differs` for each statistic that it prints."""
    row, names = _calls()[entry.call](entry.params)
    return row, [name if isinstance(name, Differs) else Differs(name) for name in names]


def battery_of(row):
    """A battery of one row that reads words as TestU01 does."""
    return {"view": "floor32", "pad": "zeros", "rows": [row]}


def run_call(entry):
    return rngassay.run("splitmix64", battery_of(translate(entry)[0]), state=[entry.seed]).results[0]


def run_battery(name, rows=None):
    """Each entry that has results, or those with these numbers, with our shipped battery's row on the same stream."""
    chosen = [entry for entry in entries(name) if entry.seed is not None and (rows is None or entry.row in rows)]
    if name in ONE_STREAM:
        whole = rngassay.run("splitmix64", name, state=[chosen[0].seed], length=ONE_STREAM[name])
        yield from ((entry, whole.row(str(entry.row))) for entry in chosen)
    else:
        for entry in chosen:
            yield entry, rngassay.run("splitmix64", name, only=[entry.row], state=[entry.seed]).results[0]


def differences(entry, row):
    """How our row departs from the entry: in words, value (1e-6 relative), df, p (1e-3) or what it counts."""
    if row.reason:
        return [f"{row.status}: {row.reason}"]
    found = [] if row.words == entry.words else [f"words: {row.words}, not {entry.words}"]
    ours = {statistic.name: statistic for statistic in row.statistics + row.other_statistics}
    names = translate(entry)[1]
    for limits, (_, value, df, p) in zip(names, entry.statistics, strict=True):
        if (mine := ours.get(limits.name)) is None:
            found.append(f"{limits.name}: missing from {list(ours)}")
            continue
        close = math.isclose(mine.value, value, rel_tol=limits.value)
        if not close or df not in (None, mine.df) or abs(mine.p - p) > limits.p:
            found.append(f"{limits.name}: value, df, p = {mine.value:.10g}, {mine.df}, {mine.p:.6g}")
            found[-1] += f", not {value:.10g}, {df}, {p:.6g}"
    if entry.reported is not None:
        counted, wanted = [s.name for s in row.statistics], [names[place].name for place in entry.reported]
        if sorted(counted) != sorted(wanted):
            found.append(f"counts {counted}, not {wanted}")
    return found
