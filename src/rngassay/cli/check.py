from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from rngassay.cli import options
from rngassay.cli.run import check_outputs
from rngassay.core.files import write_file


def command(
    suite: Annotated[Path, Argument(metavar="SUITE.yaml", help="The sources to check, and their distributions.")],
    update: Annotated[bool, Option("--update", help="Record the streams and verdicts as the new baseline.")] = False,
    only: Annotated[str | None, Option(metavar="ID,ID", help="Run only these checks.")] = None,
    seed: Annotated[
        str | None, Option(metavar="N", help="Test with another seed. Streams are still compared at the recorded one.")
    ] = None,
    jobs: options.Jobs = None,
    junit: Annotated[Path | None, Option(metavar="FILE", help="Write JUnit XML for a CI server.")] = None,
    html: Annotated[
        Path | None, Option(metavar="FILE", help="Write a page with baseline and present side by side.")
    ] = None,
    json: options.JsonFile = None,
) -> int:
    """Compare a library with its recorded baseline."""
    from rngassay.api.check import check
    from rngassay.render import check as rendering
    from rngassay.render.terminal import console
    from rngassay.workflows.check.suite import load_suite

    loaded, out = load_suite(suite), console()
    inputs = [
        suite,
        loaded.baseline,
        *(suite.parent / c.source.removeprefix("python:") for c in loaded.settings.checks),
        *(suite.parent / c.battery for c in loaded.settings.checks if c.battery),
    ]
    check_outputs([path for path in (junit, html, json) if path], [*map(str, inputs)])
    result = check(
        suite, update=update, only=only, seed=seed, jobs=jobs, progress=lambda done: rendering.print_outcome(done, out)
    )
    try:
        if json:
            result.save(json)
        if junit:
            write_file(junit, rendering.render_junit(result))
        if html:
            write_file(html, rendering.render_check(result))
    finally:
        rendering.print_summary(result, out)
    return result.exit_status
