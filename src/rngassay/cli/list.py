from typing import Annotated

from typer import Argument


def command(kind: Annotated[str, Argument(metavar="generators|tests|batteries|views")]) -> None:
    """List the generators, tests, batteries or views."""
    from rngassay.api.describe import catalogue
    from rngassay.render.terminal import console, print_pairs

    print_pairs(catalogue(kind).items(), console())
