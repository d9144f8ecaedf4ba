from typing import Annotated

from typer import Option

from rngassay.cli import options
from rngassay.core.files import check_writable


def command(
    m: Annotated[str, Option("-m", metavar="M", help="The modulus.")],
    c: Annotated[str, Option("-c", metavar="C", help="The increment.")] = "0",
    dims: Annotated[str, Option(metavar="2-8", help="The dimensions, up to 32.")] = "2-8",
    top: Annotated[str, Option(metavar="N", help="How many multipliers to show.")] = "10",
    tries: Annotated[str, Option(metavar="N", help="If there are more candidates, draw this many.")] = "1e5",
    below: Annotated[str | None, Option(metavar="A", help="Only multipliers under this, such as 2^32.")] = None,
    seed: Annotated[str, Option(metavar="N", help="The seed of that draw.")] = "0",
    json: options.JsonFile = None,
) -> None:
    """Rank the multipliers for a modulus by their worst spectral merit."""
    from rngassay.api.spectral import rank_multipliers
    from rngassay.render.pages.spectral import ranking_screen
    from rngassay.render.writers.terminal import show

    if json:
        check_writable(json)
    ranking = rank_multipliers(m, c=c, dims=dims, top=top, tries=tries, below=below, seed=seed)
    if json:
        ranking.save(json)
    show(*ranking_screen(ranking))
