from typing import Annotated

from typer import Argument


def command(kind: Annotated[str, Argument(metavar="generators|tests|batteries|views")]) -> None:
    """List the generators, tests, batteries or views."""
    from rngassay.api.describe import catalogue
    from rngassay.render.document import Facts
    from rngassay.render.writers.terminal import show

    show(Facts(list(catalogue(kind).items())))
