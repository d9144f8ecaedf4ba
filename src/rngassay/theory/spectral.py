"""The spectral test (Coveyou and MacPherson) of a recurrence, given by its parameters or by a generator."""

from collections.abc import Sequence

from rngassay.core.errors import InputError
from rngassay.core.notation import format_integer, parse_integer
from rngassay.records.spectral import Dimension, Spectrum
from rngassay.sources.generator import Congruence
from rngassay.stats.verdicts import worst
from rngassay.theory.merit import (
    COARSE_BITS,
    MOST_DIMENSIONS,
    POOR_MERIT,
    check_modulus,
    lattice_modulus,
    measure,
    parse_dims,
)
from rngassay.theory.overview import formula

Number = int | str
Numbers = Number | Sequence[Number]


def _integers(written: Numbers) -> list[int]:
    """One number, a list of them, or a text with commas."""
    items = written.split(",") if isinstance(written, str) else written if isinstance(written, Sequence) else [written]
    return [parse_integer(item) for item in items]


def _index_sets(form: Congruence, dims: Numbers | None, indices: Numbers | None) -> list[Sequence[int]]:
    sizes = parse_dims("2-8" if dims is None else dims)
    if indices is None:
        tied = form.tied_indices()
        beyond = dims is None and tied[-1] >= sizes[-1] and len(tied) <= MOST_DIMENSIONS
        return [*map(range, sizes), *[tied] * beyond]
    chosen = _integers(indices)
    if not 2 <= len(set(chosen)) == len(chosen) <= MOST_DIMENSIONS or not all(0 <= i < 2**1024 for i in chosen):
        raise InputError(f"give from 2 to {MOST_DIMENSIONS} different indices below 2^1024, as in 0,31,55")
    if dims is not None and sizes[-1] > len(chosen):
        raise InputError(f"dimension {sizes[-1]} needs {sizes[-1]} indices, and there are {len(chosen)}")
    return [chosen[:t] for t in (range(2, len(chosen) + 1) if dims is None else sizes)]


def _place(found: Dimension) -> str:
    lagged = found.indices != list(range(found.t))
    return f"at the indices {', '.join(map(str, found.indices))}" if lagged else f"in dimension {found.t}"


def _verdict(form: Congruence, dimensions: list[Dimension]) -> str:
    judgement = worst(found.judgement for found in dimensions)
    least = min((found for found in dimensions if found.judgement == judgement), key=lambda found: found.merit)
    merit = f"{least.merit:.3g} {_place(least)}"
    if form.scrambled:
        return f"The outputs do not lie on this lattice, so it is not judged. Its least merit is {merit}."
    if judgement == "fail":
        planes = "one plane" if least.planes == "1" else f"{int(least.planes):,} planes, {least.spacing:.3g} apart"
        return f"The lattice is poor: its merit is {merit}, where every point lies on {planes}."
    if judgement == "suspect":
        return f"The lattice is weak: its merit is {merit}, but its planes are under 2^-{COARSE_BITS} apart."
    if least.merit < POOR_MERIT:
        return (
            f"The lattice is sound: a merit is under {POOR_MERIT} only where planes are closer than outputs can show."
        )
    return f"The lattice is sound: its least merit is {merit}, and only one under {POOR_MERIT} is poor."


def spectrum_of(
    form: Congruence, name: str, resolution: int, dims: Numbers | None = None, indices: Numbers | None = None
) -> Spectrum:
    """The spectral test of a recurrence whose outputs take `resolution` values."""
    check_modulus(form.modulus)
    dimensions = [measure(form, chosen, resolution) for chosen in _index_sets(form, dims, indices)]
    modulus, note = lattice_modulus(form)
    notes = [form.note, note]
    if low := [str(found.t) for found in dimensions if found.t <= 6 and found.mu is not None and found.mu < 0.1]:
        notes.append(f"Knuth asks for a μ of 0.1 or more up to t = 6; it is less for t = {', '.join(low)}.")
    return Spectrum(
        name=name,
        multipliers=list(map(str, form.multipliers)),
        increment=str(form.increment),
        modulus=str(form.modulus),
        lattice_modulus=str(modulus),
        judgement=worst(found.judgement for found in dimensions),
        verdict=_verdict(form, dimensions),
        notes=list(filter(None, notes)),
        dimensions=dimensions,
    )


def _from_parameters(a: Numbers, m: Numbers, c: Number, carry: bool) -> tuple[Congruence, int]:
    moduli, increment = _integers(m), parse_integer(c)
    each = list(a) if len(moduli) != 1 and isinstance(a, list | tuple) else [a]
    if len(each) != len(moduli) or not moduli:
        raise InputError("a combined generator needs one a for each m")
    if increment and (carry or len(moduli) > 1):
        raise InputError("c does not change the lattice of a combined generator or one with a carry; leave it out")
    parts = []
    for multipliers, modulus in zip(map(_integers, each), moduli, strict=True):
        check_modulus(modulus)
        if not any(multiplier % modulus for multiplier in multipliers):
            raise InputError(f"a must not be 0 mod {format_integer(modulus)}")
        if carry:
            check_modulus(1 << len(multipliers) * (modulus.bit_length() - 1))
            parts.append(Congruence.with_carry(multipliers, modulus))
        else:
            parts.append(Congruence(tuple(value % modulus for value in multipliers), modulus, increment % modulus))
    form = parts[0] if len(parts) == 1 else Congruence.combined(*parts)
    return form, max(moduli) if carry else form.modulus


def spectral(
    generator: object = None,
    *,
    a: Numbers | None = None,
    m: Numbers | None = None,
    c: Number | None = None,
    carry: bool = False,
    dims: Numbers | None = None,
    indices: Numbers | None = None,
) -> Spectrum:
    """The exact spectral test of a generator that declares its recurrence, or of x = (a x + c) mod m.

    Several multipliers make a multiple recursive generator, `a[0]` being that of x[n-1]. Several moduli, each with
    an item of `a`, make a combined one. With `carry`, m is the base of a multiply-with-carry generator.
    `dims` are 2 to 8 by default; `indices` replaces consecutive outputs by lagged ones.

    >>> spectral(a=65539, m=2**31, dims=3).dimensions[0].vector
    ['9', '-6', '1']
    """
    if generator is None and a is not None and m is not None:
        form, resolution = _from_parameters(a, m, c or 0, carry)
        return spectrum_of(form, formula(form), resolution, dims, indices)
    if generator is None or (a, m, c, carry) != (None, None, None, False):
        raise InputError("give either a multiplier and a modulus (-a 16807 -m 2^31-1) or a generator's name")
    from rngassay.sources.opening import open_source

    source = open_source(generator)
    if source.congruence is None:
        raise InputError(f"{source.name} declares no recurrence; `rngassay run` looks for a lattice in its outputs")
    return spectrum_of(source.congruence, source.name, source.range.size, dims, indices)
