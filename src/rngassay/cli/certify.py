import re
from pathlib import Path
from typing import Annotated

from typer import Option

from rngassay.cli import options


def command(
    source: options.Source,
    level: Annotated[
        str, Option("--level", metavar="LEVEL", help="quick (seconds), standard (minutes) or deep (about an hour).")
    ] = "quick",
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Where to write it; certificate-SOURCE[-LEVEL] by default. It resumes there."),
    ] = None,
    seed: options.Seed = None,
    view: options.View = None,
    input_format: options.InputFormat = None,
    dist: Annotated[str | None, Option(metavar="SPEC", help="The values follow this scipy.stats law.")] = None,
    jobs: options.Jobs = None,
    memory: options.Memory = None,
) -> int:
    """Run all that applies to a generator, retest the suspects, and write a certificate."""
    from rngassay.api.certify import HTML_NAME, JSON_NAME, STORE_NAME, certify
    from rngassay.cli.progress import shown_progress
    from rngassay.render.certificate import print_certificate, print_part
    from rngassay.render.terminal import console, say

    # A quick look must not replace the certificate of an hour's work.
    name = "-".join([Path(source).name[:60], *(view or ()), *[level] * (level != "quick")])
    folder = out or Path("certificate-" + re.sub(r"[^\w+=^.-]+", "-", name).strip("-.")[:100])
    try:
        with shown_progress(log_seconds=60) as progress:
            certificate = certify(
                source,
                level,
                out=folder,
                seed=seed,
                view=view,
                input_format=input_format,
                dist=dist,
                jobs=jobs,
                memory=memory,
                progress=progress,
                on_part=lambda part: print_part(part, console()),
            )
    except KeyboardInterrupt:
        if (folder / STORE_NAME).exists():
            say(console(stderr=True), f"Stopped. The finished rows are kept in {folder}; the same command carries on.")
        return 130
    print_certificate(certificate, console())
    say(console(), f"Wrote {folder / HTML_NAME} and {JSON_NAME}.")
    return certificate.exit_status
