"""The serial correlation of an LCG over its whole period, exactly."""

import math
from fractions import Fraction

from rngassay.theory.periods import lcg_period


def dedekind_sum(h: int, k: int, c: int) -> Fraction:
    """Knuth's generalised Dedekind sum for coprime h and k, computed by the reciprocity law.

    It is σ(h, k, c) = 12 Σ ((j/k)) (((hj + c)/k)) over 0 <= j < k, where ((x)) is the sawtooth function.
    """
    total, sign = Fraction(0), 1
    h, c = h % k, c % k
    while h:
        correction = 3 if c == 0 or c % h != 0 else 0
        total += sign * (Fraction(h * h + k * k + 1 + 6 * c * c, h * k) - 6 * (c // h) - correction)
        h, k, c, sign = k % h, h, c % h, -sign
    return total


def _sum_of_products(a: int, c: int, n: int) -> int:
    """The sum of y × ((a y + c) mod n) over 0 <= y < n, computed from a Dedekind sum."""
    # The sawtooth function in the Dedekind sum is 0 at integers, so the two terms in which y or (a y + c) mod n is 0
    # need a correction. With c = 0 they are the same term.
    edges = 6 * (-c * pow(a, -1, n) % n + c % n) if c % n else 3 * n
    return int(Fraction(n, 12) * (n * dedekind_sum(a, n, c) + 3 * n * n - edges))


def _pearson(count: int, total: int, squares: int, products: int) -> Fraction | None:
    variation = count * squares - total * total
    return Fraction(count * products - total * total, variation) if variation else None


def _sums_over_class(a: int, c: int, m: int, residue: int, step: int) -> tuple[int, int, int, int]:
    """The sums of 1, x, x² and x times the next state, over every x = residue + step y that is below m."""
    n = m // step
    carried, next_residue = divmod(a * residue + c, step)
    ys, squared_ys = n * (n - 1) // 2, (n - 1) * n * (2 * n - 1) // 6
    return (
        n,
        n * residue + step * ys,
        n * residue**2 + 2 * residue * step * ys + step**2 * squared_ys,
        n * residue * next_residue + (residue + next_residue) * step * ys + step**2 * _sum_of_products(a, carried, n),
    )


def correlation_of_all(a: int, c: int, m: int) -> Fraction | None:
    """The correlation of x and (a x + c) mod m over every x, for an a coprime to m."""
    return _pearson(*_sums_over_class(a, c, m, 0, 1))


def serial_correlation(a: int, c: int, m: int, period: int) -> Fraction | None:
    """The correlation of successive values over one cycle of length `period`, the generator's longest.

    The cycle through 0 is used if it has that length, and otherwise the cycle through 1.

    Returns None if the values are constant, or if there is no closed form. A closed form exists where the cycle
    consists of one or two whole residue classes, or of all the values except a fixed point.
    """
    if math.gcd(a, m) > 1:
        return None
    if period == m - 1:
        fixed = -c * pow(a - 1, -1, m) % m if math.gcd(a - 1, m) == 1 else 0
        count, total, squares, products = _sums_over_class(a, c, m, 0, 1)
        return _pearson(count - 1, total - fixed, squares - fixed**2, products - fixed**2)
    for start in (0, 1):
        x = [start, (a * start + c) % m, (a * (a * start + c) + c) % m]
        for classes in (1, 2):
            step = math.gcd(m, x[classes] - start)
            residues = {value % step for value in x[:classes]}
            if len(residues) * m == period * step and _has_period(a, c, m, start, period):
                sums = [_sums_over_class(a, c, m, residue, step) for residue in residues]
                return _pearson(*map(sum, zip(*sums, strict=True)))
    return None


def _has_period(a: int, c: int, m: int, start: int, period: int) -> bool:
    # After n steps, x - start = step * y (mod m), where y follows y -> a y + 1 from 0. So x first returns to `start`
    # when y first returns to 0 modulo m / gcd(m, step).
    step = (a - 1) * start + c
    return lcg_period(a, 1, m // math.gcd(m, step)) == period


def greenberger(a: int, c: int, m: int) -> tuple[Fraction, Fraction]:
    """Greenberger's estimate of the serial correlation, and the bound on its error."""
    return Fraction(1, a) - Fraction(6 * c * (m - c), a * m * m), Fraction(a, m)
