"""A search for the LCG multipliers whose worst spectral figure of merit is best, for a given modulus."""

import bisect
import math
import random

from rngassay.core.errors import InputError
from rngassay.core.notation import format_integer
from rngassay.records.spectral import RankedMultiplier, Ranking
from rngassay.theory.lattice import dot, dual_basis, shortest_vector
from rngassay.theory.merit import normalised_merit
from rngassay.theory.periods import OutOfReach, factors, lcg_period, longest_multiplicative_period


def _candidates(m: int, c: int) -> tuple[int, int, int]:
    """The first candidate multiplier, the step between candidates, and the period that a candidate must achieve."""
    if m & (m - 1) == 0 and m >= 8:
        return 5, 8, m if c else m // 4
    step = math.prod(factors(m)) * (2 if m % 4 == 0 else 1)
    if c and step < m:
        return step + 1, step, m
    for prime in factors(m):
        factors(prime - 1)  # Computing any period needs these factors, so raise `OutOfReach` before the search.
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


def best_multipliers(m: int, c: int, dims: list[int], top: int, tries: int, below: int, seed: int) -> Ranking:
    """The search behind `rngassay.rank_multipliers`, which documents the arguments."""
    if c and math.gcd(c, m) > 1:
        raise InputError("c must be 0 or have no factor in common with m, or no multiplier has the full period")
    try:
        first, step, period = _candidates(m, c)
    except OutOfReach:
        raise InputError("the periods for this modulus need a factorisation that would take too long") from None
    modulus = period if m & (m - 1) == 0 else m
    count = max(0, -((first - below) // step))
    draw = random.Random(seed).randrange
    best: list[tuple[float, int, list[float]]] = []  # The lowest merit is negated, so that the best sorts first.
    for index in range(min(count, tries)):
        a = first + step * (index if count <= tries else draw(count))
        merits = _merits(a, modulus, dims, -best[-1][0] if len(best) == top else 0.0)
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
        dims=dims,
        tried=min(count, tries),
        seed=None if count <= tries else seed,
        multipliers=[RankedMultiplier(multiplier=str(a), merit=-merit, merits=merits) for merit, a, merits in best],
    )
