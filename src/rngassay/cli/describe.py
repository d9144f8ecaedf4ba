from typing import Annotated

from typer import Argument


def command(name: Annotated[str, Argument(metavar="NAME", help="A generator, test, battery or data file.")]) -> None:
    """Describe a generator and its theory, a test or a battery."""
    from rngassay.api.describe import describe
    from rngassay.render.document import Facts, Paragraph, Section
    from rngassay.render.writers.terminal import show

    found = describe(name)
    show(Section(f"{found.name} ({found.kind})", [Paragraph(found.text)] if found.text else []), Facts(found.facts))
