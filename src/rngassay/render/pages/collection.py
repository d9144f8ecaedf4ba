"""The inputs of a report: results of any kind, given as objects, JSON files or a campaign's folder."""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rngassay.core.errors import InputError
from rngassay.records.base import Record
from rngassay.records.calibration import Calibration
from rngassay.records.campaign import MANIFEST, Campaign
from rngassay.records.certificate import Certificate
from rngassay.records.check import SuiteResult
from rngassay.records.result import Result
from rngassay.records.spectral import Ranking, Spectrum

#: The record class for each value of `kind` in a JSON file. The result of a run has no `kind`.
_KINDS: dict[Any, type[Record]] = {
    record.model_fields["kind"].default: record
    for record in (Calibration, Campaign, Certificate, Ranking, Spectrum, SuiteResult)
}


@dataclass
class Collection:
    title: str = ""
    results: list[Result] = field(default_factory=list)
    spectra: list[Spectrum] = field(default_factory=list)
    rankings: list[Ranking] = field(default_factory=list)
    calibrations: list[Calibration] = field(default_factory=list)
    #: The runs inside the certificates and the suites are also in `results`.
    certificates: list[Certificate] = field(default_factory=list)
    suites: list[SuiteResult] = field(default_factory=list)

    @property
    def only_record(self) -> Certificate | SuiteResult | None:
        """The collection's single certificate or suite result, or None if it holds anything else."""
        jobs: list[Certificate | SuiteResult] = [*self.certificates, *self.suites]
        alone = len(jobs) == 1 and not (self.spectra or self.rankings or self.calibrations)
        return jobs[0] if alone and len(self.results) == len(_runs_of(jobs[0])) else None

    def add(self, item: Any) -> None:
        match item:
            case str() | Path():
                self.add(_load(Path(item)))
            case Result():
                self.results.append(item)
            case Spectrum():
                self.spectra.append(item)
            case Ranking():
                self.rankings.append(item)
            case Calibration():
                self.calibrations.append(item)
            case Certificate():
                self.certificates.append(item)
                self.results += _runs_of(item)
            case SuiteResult():
                self.suites.append(item)
                self.results += _runs_of(item)
            case Campaign():
                self.title = self.title or item.title
                self.results += item.results()
            case _:
                raise InputError(f"cannot make a report of a {type(item).__name__}")


def _labelled(result: Result, label: str) -> Result:
    source = result.source.model_copy(update={"facts": result.source.facts | {"label": label}})
    return result.model_copy(update={"source": source})


def _runs_of(job: Certificate | SuiteResult) -> list[Result]:
    if isinstance(job, Certificate):
        return [part.result for part in job.parts]
    return [_labelled(outcome.result, outcome.id) for outcome in job.checks if outcome.result]


def _load(path: Path) -> Record:
    if path.is_dir():
        inside = [path / name for name in (MANIFEST, "certificate.json") if (path / name).exists()]
        if not inside:
            raise InputError(f"{path} holds no finished campaign; run it to its end, or name JSON files")
        path = inside[0]
    kind = None
    # Ignore errors here: `load` below raises them with a clearer message.
    with suppress(OSError, ValueError, AttributeError, RecursionError):
        kind = json.loads(path.read_bytes()).get("kind")
    if kind is not None and str(kind) not in _KINDS:
        raise InputError(f"{path} holds a {kind}, of which this version makes no report")
    record: type[Record] = _KINDS.get(kind, Result)
    return record.load(path)


def collect(items: Iterable[Record | str | Path]) -> Collection:
    collection = Collection()
    for item in items:
        collection.add(item)
    if collection == Collection():
        raise InputError("there is nothing to report: give at least one result")
    return collection
