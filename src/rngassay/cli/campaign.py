import sys
from collections import Counter
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from rngassay.cli import options

_SECONDS_BETWEEN_LOG_LINES = 60
_MOST_RUNS_LISTED = 200


def command(
    plan: Annotated[Path, Argument(metavar="PLAN.yaml", help="Generators, views, batteries and seeds.")],
    out: Annotated[Path, Option(metavar="DIR", help="Keeps each row as it ends, then the results and report.html.")],
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this dask.distributed scheduler: tcp://HOST:PORT.")
    ] = None,
    jobs: options.Jobs = None,
    memory: options.Memory = None,
) -> int:
    """Run each generator, battery and seed of a plan. Run it again to resume."""
    from rngassay.api.campaign import REPORT, campaign
    from rngassay.api.report import report
    from rngassay.cli.progress import shown_progress
    from rngassay.core.text import counted, printable

    try:
        with shown_progress(_SECONDS_BETWEEN_LOG_LINES) as progress:
            made = campaign(plan, out, scheduler=scheduler, jobs=jobs, memory=memory, progress=progress)
    except KeyboardInterrupt:
        print(printable(f"Stopped. Finished rows are kept in {out}; run the same command to resume."), file=sys.stderr)
        raise
    if len(made.runs) <= _MOST_RUNS_LISTED:
        print(report(made, "text", tables="failures"))
    verdicts = ", ".join(f"{count:,} {verdict}" for verdict, count in Counter(run.verdict for run in made.runs).items())
    print(printable(f"{counted(len(made.runs), 'run')}: {verdicts}. The details are in {out / REPORT}."))
    return made.exit_status
