"""Running a campaign, and filling its folder."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from rngassay.api.report import render
from rngassay.core.errors import InputError
from rngassay.core.files import claim_files, make_folder, write_file
from rngassay.core.hashing import digest
from rngassay.core.text import file_stem
from rngassay.engine.coordinator import Coordinator
from rngassay.engine.pools.local import LocalPool, memory_budget, worker_count
from rngassay.engine.progress import Progress
from rngassay.engine.resume import RowStore
from rngassay.engine.scheduler import Pool
from rngassay.records.campaign import MANIFEST, Campaign, CampaignRun
from rngassay.records.result import Result
from rngassay.render.collection import Collection
from rngassay.render.html import MOST_ROWS_DRAWN
from rngassay.render.run_tables import source_label
from rngassay.workflows.campaign.plan import PlannedRun, load_plan

REPORT = "report.html"
_RESULTS = "results"


def _pool(runs: list[PlannedRun], scheduler: str | None, jobs: int | None, memory: int | str | None) -> Pool:
    if scheduler is None:
        return LocalPool(worker_count(jobs), memory_budget((step for run in runs for step in run.plan.steps), memory))
    if jobs is not None or memory is not None:
        raise InputError("-j and --memory are for this machine; with --scheduler, the cluster's workers set both")
    from rngassay.engine.pools.dask import ClusterPool

    return ClusterPool(scheduler)


def _save(run: PlannedRun, result: Result, folder: Path) -> CampaignRun:
    result.source.facts |= {"label": run.label} | ({"published": run.published} if run.published else {})
    name = (source_label(result), result.battery.name)
    file = f"{_RESULTS}/{'-'.join(map(file_stem, name))}-{result.seed}-{digest(name)[:8]}.json"
    result.save(folder / file)
    return CampaignRun(
        file=file,
        source=name[0],
        battery=name[1],
        seed=result.seed,
        verdict=result.verdict,
        failures=result.summary.failures,
        suspects=result.summary.suspects,
    )


def _lightened(result: Result) -> Result:
    """Without what only figures need, which is most of its size."""
    result.sample = []
    for row in result.results:
        row.blocks = []
        for statistic in (*row.statistics, *row.other_statistics):
            statistic.counts = None
    return result


def _replace_manifest(made: Campaign, folder: Path) -> None:
    """The results of runs that have left the plan go too; their rows stay in the store."""
    earlier: set[str] = set()
    with suppress(InputError):
        earlier = {run.file for run in Campaign.load(folder / MANIFEST).runs}
    made.save(folder / MANIFEST)
    for file in earlier - {run.file for run in made.runs}:
        with suppress(OSError):
            (folder / _RESULTS / Path(file).name).unlink()


def campaign(
    plan: str | Path | Mapping[str, Any],
    out: str | Path,
    *,
    scheduler: str | None = None,
    jobs: int | None = None,
    memory: int | str | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Campaign:
    """Run generators by views by batteries by seeds, as `rngassay campaign` does.

    `plan` is a YAML file, or the same as a dictionary. The folder `out` keeps each row as it ends, so after any
    interruption the same call carries on. At the end it also holds each run's result and `report.html`.
    `scheduler` is the address of a dask.distributed scheduler to run the rows on.
    """
    title, runs = load_plan(plan)
    folder = Path(out)
    claim_files(folder, MANIFEST, REPORT)
    execution = Coordinator([run.plan for run in runs], RowStore(folder), isolated=True)
    make_folder(folder / _RESULTS)
    execution.run(_pool(runs, scheduler, jobs, memory), progress)
    made, found = Campaign(title=title, runs=[]).located(folder), Collection(title)
    drawn = sum(len(run.plan.steps) for run in runs) <= MOST_ROWS_DRAWN
    for run, result in zip(runs, execution.results(), strict=True):
        made.runs.append(_save(run, result, folder))
        found.results.append(result if drawn else _lightened(result))
    _replace_manifest(made, folder)
    write_file(folder / REPORT, render(found, "html"))
    return made
