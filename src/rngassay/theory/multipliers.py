"""A search for the multipliers of a modulus whose worst spectral merit is best."""

import bisect
import math
import random
from collections.abc import Sequence

from rngassay.core.errors import InputError
from rngassay.core.notation import format_integer, parse_integer
from rngassay.records.spectral import RankedMultiplier, Ranking
from rngassay.theory.lattice import dot, dual_basis, shortest_vector
from rngassay.theory.merit import check_modulus, normalised_merit, parse_dims
from rngassay.theory.periods import OutOfReach, factors, lcg_period, longest_multiplicative_period


def _family(m: int, c: int) -> tuple[int, int, int]:
    """The first candidate, the step between candidates, and the period that a good one has."""
    if m & (m - 1) == 0 and m >= 8:
        return 5, 8, m if c else m // 4
    step = math.prod(factors(m)) * (2 if m % 4 == 0 else 1)
    if c and step < m:
        return step + 1, step, m
    for prime in factors(m):
        factors(prime - 1)  # Every period needs these, so give up now if they are out of reach.
    return 2, 1, longest_multiplicative_period(m)


def _merits(a: int, modulus: int, dims: list[int], to_beat: float) -> list[float] | None:
    """The merit in each dimension; None as soon as one is known to be below `to_beat`."""
    merits = []
    for t in dims:
        basis = dual_basis([a], modulus, range(t))
        if normalised_merit(dot(basis[0], basis[0]), t, 1, modulus) < to_beat:
            return None
        vector = shortest_vector(basis)
        merits.append(normalised_merit(dot(vector, vector), t, 1, modulus))
    return merits


def rank_multipliers(
    m: int | str,
    *,
    c: int | str = 0,
    dims: str | int | Sequence[int] = "2-8",
    top: int | str = 10,
    tries: int | str = 100_000,
    below: int | str | None = None,
    seed: int | str = 0,
) -> Ranking:
    """The `top` multipliers of x = (a x + c) mod m, by their least normalised merit over `dims`.

    Only multipliers of the longest period are ranked, and only those under `below`. If there are more candidates
    than `tries`, that many are drawn at random with `seed`.

    >>> rank_multipliers(251, top=1).multipliers[0].multiplier
    '33'
    """
    m, top, tries, seed = parse_integer(m), parse_integer(top), parse_integer(tries), parse_integer(seed)
    sizes = parse_dims(dims)
    check_modulus(m)
    c = parse_integer(c) % m
    if top < 1 or tries < 1:
        raise InputError("top and tries must be 1 or more")
    if c and math.gcd(c, m) > 1:
        raise InputError("c must be 0 or have no factor in common with m, or no multiplier has the full period")
    try:
        first, step, period = _family(m, c)
    except OutOfReach:
        raise InputError("the periods for this modulus need a factorisation that would take too long") from None
    modulus = period if m & (m - 1) == 0 else m
    count = max(0, -((first - min(m, m if below is None else parse_integer(below))) // step))
    draw = random.Random(seed).randrange
    best: list[tuple[float, int, list[float]]] = []
    for index in range(min(count, tries)):
        a = first + step * (index if count <= tries else draw(count))
        merits = _merits(a, modulus, sizes, -best[-1][0] if len(best) == top else 0.0)
        if merits and math.gcd(a, m) == 1 and lcg_period(a, c, m) == period and (-min(merits), a, merits) not in best:
            bisect.insort(best, (-min(merits), a, merits))
            del best[top:]
    if not best:
        raise InputError(f"no multiplier that was tried has the period {format_integer(period)}; widen the search")
    return Ranking(
        modulus=str(m),
        increment=str(c),
        lattice_modulus=str(modulus),
        period=str(period),
        dims=sizes,
        tried=min(count, tries),
        seed=None if count <= tries else seed,
        multipliers=[RankedMultiplier(multiplier=str(a), merit=-merit, merits=merits) for merit, a, merits in best],
    )
