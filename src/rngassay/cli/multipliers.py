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
    from rngassay.core.notation import format_integer
    from rngassay.render.terminal import console, plain_table, say

    if json:
        check_writable(json)
    ranking = rank_multipliers(m, c=c, dims=dims, top=top, tries=tries, below=below, seed=seed)
    if json:
        ranking.save(json)
    out = console()
    modulus, lattice, period = (
        format_integer(int(value)) for value in (ranking.modulus, ranking.lattice_modulus, ranking.period)
    )
    say(out, f"Multipliers for m = {modulus} and c = {ranking.increment}, each of period {period}", "bold")
    out.print()
    headings = ("a", "worst", *(f"t={t}" for t in ranking.dims))
    table = plain_table(*headings, right=headings)
    for found in ranking.multipliers:
        table.add_row(found.multiplier, *(f"{merit:.4f}" for merit in (found.merit, *found.merits)))
    out.print(table)
    out.print()
    if lattice != modulus:
        say(out, f"With c = 0 the lattice is that of {lattice}; with an odd c it is that of m.")
    if ranking.seed is None:
        say(out, f"All {ranking.tried:,} candidates were tried.")
    else:
        say(out, f"{ranking.tried:,} candidates were drawn with seed {ranking.seed}; more --tries may find better.")
