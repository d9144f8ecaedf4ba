"""`campaign`: run a plan, and fill its folder with the results and a report."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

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
from rngassay.render.formats import render
from rngassay.render.pages.collection import Collection
from rngassay.render.pages.report import MOST_ROWS_DRAWN
from rngassay.render.pages.wording import source_label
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


def _without_figure_data(result: Result) -> Result:
    """Remove the data that only figures need, which is most of a result's size."""
    result.sample = []
    for row in result.results:
        row.blocks = []
        for statistic in (*row.statistics, *row.other_statistics):
            statistic.counts = None
    return result


def _replace_manifest(made: Campaign, folder: Path) -> None:
    """Save the list of runs, and delete the result files of runs that are no longer planned.

    Their rows stay in the row store.
    """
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
    """Run every combination of a plan's generators, views, batteries and seeds, as `rngassay campaign` does.

    Parameters
    ----------
    plan : path or dict
        A YAML file, or a dictionary of the same shape.
    out : path
        A folder that keeps each row as it finishes, so that the same call resumes after any interruption. At the end
        it also holds each run's result and `report.html`.
    scheduler : str, optional
        The address of a dask.distributed scheduler to run the rows on.
    jobs, memory, progress : optional
        As for `run`.

    Returns
    -------
    Campaign
        The verdict of each run. Its method `results` reads their whole results.

    Examples
    --------
    >>> plan = {"generators": ["minstd"], "batteries": ["gap:n=1e4"], "seeds": "1..2"}
    >>> [run.verdict for run in campaign(plan, "out").runs]
    ['pass', 'pass']
    """
    title, runs = load_plan(plan)
    folder = Path(out)
    claim_files(folder, MANIFEST, REPORT)
    coordinator = Coordinator([run.plan for run in runs], RowStore(folder), isolated=True)
    make_folder(folder / _RESULTS)
    coordinator.run(_pool(runs, scheduler, jobs, memory), progress)
    made, found = Campaign(title=title, runs=[]).located(folder), Collection(title)
    drawn = sum(len(run.plan.steps) for run in runs) <= MOST_ROWS_DRAWN
    for run, result in zip(runs, coordinator.results(), strict=True):
        made.runs.append(_save(run, result, folder))
        found.results.append(result if drawn else _without_figure_data(result))
    _replace_manifest(made, folder)
    write_file(folder / REPORT, render(found, "html"))
    return made
