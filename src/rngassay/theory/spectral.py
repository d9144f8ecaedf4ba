"""The spectral test (Coveyou and MacPherson) of a recurrence in several dimensions, with its verdict."""

from collections.abc import Sequence

from rngassay.core.errors import InputError
from rngassay.records.spectral import Dimension, Spectrum
from rngassay.sources.generator import Congruence
from rngassay.stats.verdicts import worst
from rngassay.theory import merit

Dims = str | int | Sequence[str | int]


def _index_sets(form: Congruence, dims: Dims | None, indices: Sequence[int] | None) -> list[Sequence[int]]:
    """The indices of the outputs that make up a point, for each dimension to be tested."""
    sizes, most = merit.parse_dims("2-8" if dims is None else dims), merit.MOST_DIMENSIONS
    if indices is None:
        tied = form.tied_indices()
        add_lags = dims is None and tied[-1] >= sizes[-1] and len(tied) <= most
        return [*map(range, sizes), tied] if add_lags else [*map(range, sizes)]
    if not 2 <= len(set(indices)) == len(indices) <= most or not all(0 <= i < 2**1024 for i in indices):
        raise InputError(f"give from 2 to {most} different indices below 2^1024, as in 0,31,55")
    if dims is not None and sizes[-1] > len(indices):
        raise InputError(f"dimension {sizes[-1]} needs {sizes[-1]} indices, and there are {len(indices)}")
    return [indices[:t] for t in (range(2, len(indices) + 1) if dims is None else sizes)]


def _place(found: Dimension) -> str:
    lagged = found.indices != list(range(found.t))
    return f"at the indices {', '.join(map(str, found.indices))}" if lagged else f"in dimension {found.t}"


def _verdict(form: Congruence, dimensions: list[Dimension]) -> str:
    judgement = worst(found.judgement for found in dimensions)
    least = min((found for found in dimensions if found.judgement == judgement), key=lambda found: found.merit)
    figure, poor = f"{least.merit:.3g} {_place(least)}", merit.POOR_MERIT
    if form.scrambled:
        return f"The outputs do not lie on this lattice, so it is not judged. Its least merit is {figure}."
    if judgement == "fail":
        planes = "one plane" if least.planes == "1" else f"{int(least.planes):,} planes, {least.spacing:.3g} apart"
        return f"The lattice is poor: its merit is {figure}, where every point lies on {planes}."
    if judgement == "suspect":
        return f"The lattice is weak: its merit is {figure}, but its planes are under 2^-{merit.COARSE_BITS} apart."
    if least.merit < poor:
        return f"The lattice is sound: a merit is under {poor} only where planes are too close to show in the outputs."
    return f"The lattice is sound: its least merit is {figure}, and only a merit under {poor} is poor."


def spectrum_of(
    form: Congruence, name: str, resolution: int, dims: Dims | None = None, indices: Sequence[int] | None = None
) -> Spectrum:
    """The spectral test of a recurrence whose outputs take `resolution` values."""
    merit.check_modulus(form.modulus)
    dimensions = [merit.measure(form, chosen, resolution) for chosen in _index_sets(form, dims, indices)]
    modulus, note = merit.lattice_modulus(form)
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
