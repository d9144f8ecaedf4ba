from typing import Annotated

from typer import Argument, Option

from rngassay.cli import options
from rngassay.core.files import check_writable


def command(
    generator: Annotated[
        str | None,
        Argument(metavar="[GENERATOR]", help="A generator that declares its recurrence, in place of -a, -m."),
    ] = None,
    a: Annotated[
        list[str] | None,
        Option("-a", metavar="A", help="The multiplier; or those of x[n-1], x[n-2], ... with commas."),
    ] = None,
    m: Annotated[
        list[str] | None, Option("-m", metavar="M", help="The modulus. Repeat -a and -m for a combined generator.")
    ] = None,
    c: Annotated[
        str | None, Option("-c", metavar="C", help="The increment, 0 by default. With 0, m = 2^e counts as m/4.")
    ] = None,
    carry: Annotated[bool, Option("--carry", help="Multiply-with-carry, of which M is the base.")] = False,
    dims: Annotated[str | None, Option(metavar="2-8", help="The dimensions, up to 32; 2-8 by default.")] = None,
    indices: Annotated[str | None, Option(metavar="I,I", help="Lagged outputs, such as 0,31,55.")] = None,
    json: options.JsonFile = None,
) -> None:
    """Measure the lattice of x = (a x + c) mod m, exactly."""
    from rngassay.api.spectral import spectral
    from rngassay.core.errors import InputError
    from rngassay.render.pages.spectral import spectrum_screen
    from rngassay.render.writers.terminal import show

    if json:
        check_writable(json)
    if a and m and len(a) != len(m):
        raise InputError("give one -a for each -m; the multipliers of one recurrence go together, as in -a 0,5,-3")
    multipliers = a[0] if a and len(a) == 1 else a
    moduli = m[0] if m and len(m) == 1 else m
    spectrum = spectral(generator, a=multipliers, m=moduli, c=c, carry=carry, dims=dims, indices=indices)
    if json:
        spectrum.save(json)
    show(*spectrum_screen(spectrum))
