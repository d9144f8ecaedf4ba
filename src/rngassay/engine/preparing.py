"""From what a user asks for to a `Plan`."""

import secrets
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from rngassay.core.errors import InputError
from rngassay.core.notation import Length, parse_integer
from rngassay.core.parameters import explain
from rngassay.engine.battery import Battery, load_battery
from rngassay.engine.plan import Plan
from rngassay.engine.planning import plan_steps
from rngassay.sources.base import Source
from rngassay.sources.opening import open_source, parse_state
from rngassay.sources.views import split_views
from rngassay.stats.verdicts import Thresholds

BatteryLike = str | Path | Mapping[str, Any] | Battery


def choose_seed(seed: int | str | None) -> int:
    """The seed as given, or a fresh one."""
    value = secrets.randbits(32) if seed is None else parse_integer(seed)
    if not 0 <= value < 2**64:
        raise InputError(f"a seed is a whole number from 0 to 2^64-1, not {seed}")
    return value


def _thresholds(usual: Thresholds, fail: float | str | None, suspect: float | str | None) -> Thresholds:
    given = {key: value for key, value in (("fail", fail), ("suspect", suspect)) if value is not None}
    try:
        return Thresholds.model_validate(usual.model_dump() | given)
    except ValidationError as error:
        raise InputError(explain(error)[1]) from None


def _notes(source: Source, battery: Battery, all_views: bool) -> list[str]:
    notes = [battery.settings.note] if battery.settings.note else []
    if "floor32" in battery.settings.view and source.range.width > 32 and not all_views:
        half = "half" if source.range.width == 64 else "32 bits"
        notes.append(
            f"Only the high {half} of these {source.range} was tested (high32); --all-views tests all four views."
        )
    return notes


def prepare(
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
) -> Plan:
    """Check everything and settle every size. The arguments are those of `run`."""
    loaded = None if battery is None else load_battery(battery)
    opened = open_source(source, view=view, state=state, input_format=input_format, dist=dist)
    loaded = loaded or load_battery(opened.default_battery())
    chosen = [str(row).strip() for row in (only.split(",") if isinstance(only, str) else only or ())]
    size = None if length is None else Length.parse(length)
    flags = {
        "only": ",".join(chosen),
        "view": ",".join(split_views(view)),
        "all-views": all_views,
        "length": length,
        "one-stream": one_stream,
        "state": ",".join(map(str, parse_state(state) or ())),
        "input-format": input_format,
        "dist": opened.facts().get("dist") if dist is not None else None,
        "fail": fail,
        "suspect": suspect,
    }
    return Plan(
        source=opened,
        battery=loaded,
        steps=plan_steps(loaded, opened, only=chosen, length=size, all_views=all_views),
        seed=choose_seed(seed),
        thresholds=_thresholds(loaded.settings.thresholds, fail, suspect),
        one_stream=one_stream or state is not None or not opened.rereadable,
        flags=flags,
        notes=_notes(opened, loaded, all_views),
    )
