"""The dual lattice of a recurrence, and its shortest vector, in exact arithmetic."""

import itertools
import math
import operator
from collections.abc import Sequence
from typing import Any

from flint import fmpz_mat, fmpz_mod_poly_ctx, nmod_poly

Vector = list[int]


def polynomial(coefficients: Sequence[int], modulus: int) -> Any:
    """A polynomial over the integers mod `modulus`, from its coefficients with the constant term first."""
    reduced = [coefficient % modulus for coefficient in coefficients]
    return nmod_poly(reduced, modulus) if modulus < 2**64 else fmpz_mod_poly_ctx(modulus)(reduced)


def characteristic(multipliers: Sequence[int], modulus: int) -> Any:
    return polynomial([*(-a for a in reversed(multipliers)), 1], modulus)


def dot(left: Sequence[int], right: Sequence[int]) -> int:
    total: int = sum(map(operator.mul, left, right))
    return total


def _conditions(multipliers: Sequence[int], modulus: int, indices: Sequence[int]) -> list[tuple[int, ...]]:
    """The linear conditions that define the dual lattice, one for each word of the state.

    Each holds the values at `indices` of the sequence whose initial state is 1 in that word and 0 in the others.
    """
    if len(multipliers) == 1:
        return [tuple(pow(multipliers[0], index, modulus) for index in indices)]
    x, divisor = polynomial([0, 1], modulus), characteristic(multipliers, modulus)
    powers = [x**index % divisor if index <= len(multipliers) else x.pow_mod(index, divisor) for index in indices]
    rows = [map(int, power.coeffs()) for power in powers]
    return list(dict.fromkeys(itertools.zip_longest(*rows, fillvalue=0)))


def _restricted(basis: list[Vector], values: Vector, modulus: int) -> list[Vector]:
    """A basis of the sublattice on which a linear form is 0 mod `modulus`, given the form's `values` on `basis`."""
    pivot, pivot_value, rows = [0] * len(basis), modulus, []
    for row, value in zip(basis, values, strict=True):
        common = math.gcd(pivot_value, value)
        rows.append([pivot_value // common * r - value // common * p for r, p in zip(row, pivot, strict=True)])
        if common < pivot_value:
            of_row = pow(value // common, -1, pivot_value // common)
            of_pivot = (common - of_row * value) // pivot_value
            pivot, pivot_value = [of_row * r + of_pivot * p for r, p in zip(row, pivot, strict=True)], common
    return rows


def dual_basis(multipliers: Sequence[int], modulus: int, indices: Sequence[int]) -> list[Vector]:
    """An LLL-reduced basis of the integer vectors s with sum(s[i] x[indices[i]]) = 0 mod `modulus` from any state."""
    basis = [[int(i == j) for j in indices] for i in indices]
    for condition in _conditions(multipliers, modulus, indices):
        if any(values := [dot(row, condition) % modulus for row in basis]):
            basis = [list(map(int, row)) for row in fmpz_mat(_restricted(basis, values, modulus)).lll().tolist()]
    return basis


def _orthogonalised(basis: list[Vector]) -> tuple[Vector, list[Vector]]:
    """Gram-Schmidt orthogonalisation in integer arithmetic.

    Returns d, where d[i] is the Gram determinant of the first i vectors, and the Gram-Schmidt coefficients mu[i][j],
    each multiplied by d[j+1] to make it an integer.
    """
    d, scaled = [1], []
    for i, row in enumerate(basis):
        entries: Vector = []
        scaled.append(entries)
        for j in range(i + 1):
            entry = dot(row, basis[j])
            for k in range(j):
                entry = (d[k + 1] * entry - entries[k] * scaled[j][k]) // d[k]
            entries.append(entry)
        d.append(entries[i])
    return d, scaled


def _sort_key(vector: Vector) -> tuple[int, int, Vector]:
    """A sort key that breaks ties between equally short vectors, so that the result does not depend on the basis.

    Vectors are ordered by length, then by their number of planes, and then by their entries from last to first.
    """
    backwards = vector[::-1]
    sign = 1 if next(filter(None, backwards)) > 0 else -1
    return dot(vector, vector), sum(map(abs, vector)), [sign * entry for entry in backwards]


def shortest_vector(basis: list[Vector]) -> Vector:
    """A shortest non-zero vector of the lattice.

    This is Fincke and Pohst's enumeration with no rounding anywhere, so the reduction of the basis affects only its
    speed. The squared length of a vector's projection off the first i basis vectors, times d[i], is an integer.
    """
    d, scaled = _orthogonalised(basis)
    size = len(basis)
    columns = [[scaled[j][i] if j > i else 0 for j in range(size)] for i in range(size)]
    best = min(map(_sort_key, basis))
    x = [0] * size  # The coordinates of the current candidate in the basis.

    def search(i: int, above: int) -> None:
        nonlocal best
        remaining = d[i] * (best[0] * d[i + 1] - above)
        if remaining < 0:
            return
        reach, centre, step = math.isqrt(remaining), dot(x, columns[i]), d[i + 1]
        first = -((reach + centre) // step) if above else int(i == 0)  # Of v and -v, only one is visited.
        for x[i] in range(first, (reach - centre) // step + 1):
            length = (d[i] * above + (x[i] * step + centre) ** 2) // step
            if i:
                search(i - 1, length)
            elif length <= best[0]:
                best = min(best, _sort_key([dot(x, column) for column in zip(*basis, strict=True)]))

    search(size - 1, 0)
    return best[2][::-1]
