"""A campaign's plan: every combination of generator, view, battery and seed. All are checked before any runs."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from rngassay.core.errors import InputError, reworded, unknown
from rngassay.core.hashing import choose_seed
from rngassay.core.notation import parse_integer
from rngassay.core.parameters import Location, Parameters, Real
from rngassay.core.yamlfile import Document, read_yaml
from rngassay.engine.battery import Battery, battery_names, load_battery
from rngassay.engine.plan import Plan, make_plan
from rngassay.records.base import FORMAT, Format

MAX_RUNS = 100_000
#: In a list of views, this stands for the source with no view.
NO_VIEW = "none"


def _as_list(written: Any) -> Any:
    return written if isinstance(written, list | tuple | range) else [written]


def _with_ranges(written: Any) -> list[str]:
    """Expand one value or a list of values into a list of strings. `1..8` stands for each whole number from 1 to 8."""
    values: list[str] = []
    for item in _as_list(written):
        if item is None or isinstance(item, Mapping | list):
            raise InputError("expected a value, a list such as [1, 2, 3], or a range such as 1..8")
        first, dots, last = str(item).partition("..")
        if not dots or "/" in last:
            values.append(str(item))
            continue
        low, high = parse_integer(first), parse_integer(last)
        if not 0 <= high - low < MAX_RUNS - len(values):
            raise InputError(f"{item} must rise, and ranges may hold at most {MAX_RUNS:,} values")
        values += map(str, range(low, high + 1))
    return values


def _entries(key: str) -> BeforeValidator:
    """Let each entry of a list be written as a bare value, which stands for `{key: value}`."""
    return BeforeValidator(lambda written: [e if isinstance(e, Mapping) else {key: e} for e in _as_list(written)])


def _distinct_seeds(written: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(str(choose_seed(seed)) for seed in written))


Values = Annotated[list[str], Field(min_length=1), BeforeValidator(_with_ranges)]
Texts = Annotated[list[str], Field(min_length=1), BeforeValidator(_as_list)]


class BatteryEntry(Parameters):
    battery: str
    name: str | None = None
    """The battery's heading in tables."""
    only: Texts | None = None
    length: str | int | None = None
    all_views: bool = False
    one_stream: bool = False


Batteries = Annotated[list[BatteryEntry], Field(min_length=1), _entries("battery")]


class GeneratorEntry(Parameters):
    source: str
    label: str | None = None
    """The generator's name in tables. In it, `{a}` is replaced by the value of the parameter `a` of `sweep`."""
    sweep: dict[str, Values] = {}
    views: Texts | None = None
    batteries: Batteries | None = None
    published: dict[str, str] = {}
    """Published failure counts to print beside ours, by the name of the battery."""
    input_format: str | None = None
    dist: str | None = None

    def members(self, folder: Path) -> Iterator[tuple[str, str]]:
        """Yield the name and the label of a source for each combination of the values in `sweep`."""
        for values in itertools.product(*self.sweep.values()):
            label = self.label
            for name, value in zip(self.sweep, values, strict=True):
                label = label and label.replace(f"{{{name}}}", value)
            swept = ",".join(map("=".join, zip(self.sweep, values, strict=True)))
            separator = "," if "=" in self.source else ":"
            text = f"{self.source}{separator}{swept}" if swept else self.source
            yield _from_folder(text, folder), label or text


class CampaignSettings(Parameters):
    format: Format = FORMAT
    title: str | None = None
    generators: Annotated[list[GeneratorEntry], Field(min_length=1), _entries("source")]
    views: Texts = [NO_VIEW]
    batteries: Batteries | None = None
    seeds: Annotated[Values, AfterValidator(_distinct_seeds)] = ["1"]
    fail: Real | None = None
    suspect: Real | None = None


@dataclass(frozen=True)
class PlannedRun:
    plan: Plan
    label: str
    published: str | None


def _from_folder(text: str, folder: Path) -> str:
    """The name of a source or battery, with any file in it looked up relative to the plan's folder."""
    path = match[0] if (match := re.match(r".+?\.py(?=:|$)", text)) else text
    is_path = bool(re.search(r"\.\w+$|/", path)) and (folder / path).is_file()
    return str(folder / path) + text[len(path) :] if is_path else text


class _Planner:
    def __init__(self, document: Document, folder: Path) -> None:
        self.document, self.folder = document, folder
        self.settings = document.validate(CampaignSettings)
        self._batteries: dict[str, Battery] = {}

    def batteries(self, number: int, generator: GeneratorEntry) -> list[tuple[BatteryEntry, Battery]]:
        place: Location = ("generators", number, "batteries") if generator.batteries else ("batteries",)
        found: dict[str, tuple[BatteryEntry, Battery]] = {}
        for index, entry in enumerate(generator.batteries or self.settings.batteries or ()):
            text = entry.battery
            with reworded(self.document.place((*place, index))):
                if text not in self._batteries:
                    located = text if text in battery_names() else _from_folder(text, self.folder)
                    self._batteries[text] = load_battery(located)
            battery = replace(self._batteries[text], name=entry.name or self._batteries[text].name)
            if battery.name in found:
                message = f"two batteries are called {battery.name}; give each a `name`"
                raise self.document.error((*place, index), message)
            found[battery.name] = entry, battery
        if not found:
            raise self.document.error(("generators", number), "no battery is given; add `batteries: [smallcrush]`")
        for name in generator.published:
            if name not in found:
                raise self.document.error(("generators", number, "published", name), unknown("battery", name, found))
        return list(found.values())

    def plan(self, generator: GeneratorEntry, source: str, view: str, entry: BatteryEntry, battery: Battery) -> Plan:
        plan = make_plan(
            source,
            battery,
            seed=0,
            only=",".join(entry.only) if entry.only else None,
            view=None if view == NO_VIEW else view,
            all_views=entry.all_views,
            length=entry.length,
            one_stream=entry.one_stream,
            input_format=generator.input_format,
            dist=generator.dist,
            fail=self.settings.fail,
            suspect=self.settings.suspect,
        )
        if not plan.source.rereadable:
            raise InputError("a pipe can be read only once; save its data to a file")
        if plan.open_ended and entry.length is None and plan.source.words is None:
            raise InputError(f"{battery.name} would never end on a sound generator; give it a `length`")
        return plan

    def runs(self) -> Iterator[PlannedRun]:
        seeds, count = [int(seed) for seed in self.settings.seeds], 0
        taken: set[tuple[str, str, str]] = set()
        for number, generator in enumerate(self.settings.generators):
            views, batteries = generator.views or self.settings.views, self.batteries(number, generator)
            count += math.prod(map(len, generator.sweep.values())) * len(views) * len(batteries) * len(seeds)
            with reworded(self.document.place(("generators", number))):
                if count > MAX_RUNS:
                    raise InputError(f"the plan exceeds the limit of {MAX_RUNS:,} runs; split it")
                combinations = itertools.product(generator.members(self.folder), views, batteries)
                for (source, label), view, (entry, battery) in combinations:
                    if (label, view, battery.name) in taken:
                        raise InputError(f"{label} is run twice on {battery.name}; give each generator its own `label`")
                    taken.add((label, view, battery.name))
                    plan = self.plan(generator, source, view, entry, battery)
                    published = generator.published.get(battery.name)
                    yield from (PlannedRun(replace(plan, seed=seed), label, published) for seed in seeds)


def load_plan(plan: str | Path | Mapping[str, Any]) -> tuple[str, list[PlannedRun]]:
    """Return a campaign's title and its runs. `plan` is the path of a YAML file, or its contents as a dictionary."""
    if isinstance(plan, Mapping):
        planner, name = _Planner(Document("plan", dict(plan), {}), Path()), "Campaign"
    else:
        planner, name = _Planner(read_yaml(plan), Path(plan).parent), Path(plan).stem
    return planner.settings.title or name, list(planner.runs())
