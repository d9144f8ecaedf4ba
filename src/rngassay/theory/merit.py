"""Figures of merit of a recurrence's lattice, and the rule that judges them."""

import math
from collections.abc import Sequence

from rngassay.core.errors import InputError
from rngassay.core.notation import format_integer, parse_integer
from rngassay.records.spectral import Dimension
from rngassay.sources.generator import Congruence
from rngassay.stats.verdicts import Judgement
from rngassay.theory.periods import lcg_period

#: 1/δ², where δ is the centre density of the densest lattice known in 1, 2, ... dimensions (Conway and Sloane, Sphere
#: Packings, Lattices and Groups). Hermite's constant is 4 δ^(2/t); it is proved in dimensions 1 to 8 and 24.
_INVERSE_SQUARED_DENSITIES = (
    *(4, 12, 32, 64, 128, 192, 256, 256, 512, 768, 972, 729, 972, 768, 512, 256, 256, 192, 128, 64, 32, 12, 4, 1),
    *(2, 3, 3, 9 / 4, 3, 2**44 / 3**27, 2**47 / 3**30, 2**48 / 3**32),
)
MOST_DIMENSIONS = len(_INVERSE_SQUARED_DENSITIES)
MOST_MODULUS_BITS = 4096

#: A merit under this is poor: the planes are over ten times as far apart as in the best possible lattice.
POOR_MERIT = 0.1
#: A poor merit fails if the planes are more than 2^-20 apart, and is suspect if they are closer.
COARSE_BITS = 20


def parse_dims(written: str | int | Sequence[str | int]) -> list[int]:
    """Parse `2-8`, `3` or `2-4,8` into a sorted list of dimensions."""
    dims: set[int] = set()
    for item in str(written).split(",") if isinstance(written, str | int) else map(str, written):
        try:
            ends = [parse_integer(end) for end in item.split("-", 1)]
        except InputError:
            ends = [0]
        if not 2 <= ends[0] <= ends[-1] <= MOST_DIMENSIONS:
            raise InputError(f"dimensions are from 2 to {MOST_DIMENSIONS}, written as 2-8 or 2,3,8; not {item!r}")
        dims.update(range(ends[0], ends[-1] + 1))
    if not dims:
        raise InputError("give at least one dimension, as in 2-8")
    return sorted(dims)


def check_modulus(modulus: int) -> None:
    if not 2 <= modulus <= 2**MOST_MODULUS_BITS:
        raise InputError(f"the modulus must be from 2 to 2^{MOST_MODULUS_BITS}")


def lattice_modulus(form: Congruence) -> tuple[int, str]:
    """The modulus of the lattice on which the generator's points lie, and a note for the report, which may be empty."""
    a, m = form.multipliers[0], form.modulus
    if len(form.multipliers) == 1 and math.gcd(a, m) > 1:
        return m, "a and m have a common factor, so states merge and a cycle holds only a few of the lattice's points."
    if len(form.multipliers) > 1 or m & (m - 1) or form.increment % m:
        return m, ""
    period = lcg_period(a, 0, m)
    note = (
        f"With c = 0 and m a power of two, x takes only 1/{format_integer(m // period)} of the values, so the "
        f"lattice is that of m/{format_integer(m // period)} = {format_integer(period)}; with an odd c it is that of m."
    )
    if a % 4 == 3:
        note += " As a is 3 mod 4, the points fill half of a lattice twice as dense."
        note += " The figures ignore this, as published ones do."
    if period < m // 4:
        note += " The merits are measured against m/4, which an a of 5 mod 8 would reach."
    return period, note


def _exp(logarithm: float) -> float | None:
    return math.exp(logarithm) if logarithm < 700 else None


def normalised_merit(nu_squared: int, t: int, order: int, modulus: int) -> float:
    """The figure of merit in dimension t: the length ν of the shortest dual vector, divided by its upper bound.

    That bound is the smaller of Hermite's bound and the modulus.
    """
    log_hermite = math.log(4) - math.log(_INVERSE_SQUARED_DENSITIES[t - 1]) / t
    log_bound = min(math.log(modulus), log_hermite / 2 + order / t * math.log(modulus))
    return min(1.0, math.exp(math.log(nu_squared) / 2 - log_bound))


def _judge(merit: float, nu_squared: int, resolution: int) -> Judgement:
    if merit >= POOR_MERIT or nu_squared >= resolution**2:
        return "pass"
    return "fail" if nu_squared < 4**COARSE_BITS else "suspect"


def measure(form: Congruence, indices: Sequence[int], resolution: int) -> Dimension:
    """Run the spectral test on the points formed by the outputs at `indices`.

    Planes closer together than 1/`resolution` cannot be seen in the outputs, so they pass.
    """
    from rngassay.theory.lattice import dual_basis, shortest_vector

    t, order = len(indices), len(form.multipliers)
    modulus, _ = lattice_modulus(form)
    vector = shortest_vector(dual_basis(form.multipliers, modulus, indices))
    nu_squared = sum(entry * entry for entry in vector)
    log_nu = math.log(nu_squared) / 2
    merit = normalised_merit(nu_squared, t, order, max(modulus, form.modulus // 4))
    log_mu = t * (math.log(math.pi) / 2 + log_nu) - math.lgamma(t / 2 + 1) - order * math.log(modulus)
    shifted = form.increment % form.modulus != 0
    if not shifted and modulus < form.modulus:
        offset = sum(s * pow(form.multipliers[0], i, form.modulus) for s, i in zip(vector, indices, strict=True))
        shifted = offset % form.modulus != 0
    planes = sum(map(abs, vector))
    if not shifted and sum(map(bool, vector)) > 1:
        planes -= 1  # One plane passes through the origin, and the two outermost planes only touch the cube.
    return Dimension(
        t=t,
        indices=list(indices),
        nu_squared=str(nu_squared),
        nu=math.sqrt(nu_squared) if nu_squared < 2**1000 else _exp(log_nu),
        log2_nu=math.log2(nu_squared) / 2,
        spacing=math.exp(-log_nu),
        planes=str(planes),
        vector=list(map(str, vector)),
        mu=_exp(log_mu) if t > order else None,
        merit=merit,
        judgement="pass" if form.scrambled else _judge(merit, nu_squared, resolution),
    )
