from typing import Annotated

from typer import Argument


def command(name: Annotated[str, Argument(metavar="NAME", help="A generator, test, battery or data file.")]) -> None:
    """Describe a generator and its theory, a test or a battery."""
    from rngassay.api.describe import describe
    from rngassay.core.text import printable
    from rngassay.render.terminal import console, print_pairs, say

    found, out = describe(name), console()
    say(out, f"{found.name} ({found.kind})", "bold")
    out.print(printable(found.text) + "\n" * bool(found.text), width=min(out.width, 100))
    print_pairs(found.facts, out)
