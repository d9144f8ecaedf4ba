"""Periods of linear recurrences. A period here is the length of the longest cycle, over all initial states."""

import functools
import math
from collections.abc import Callable, Sequence

#: No attempt is made to factorise a number of more bits than this.
_MOST_BITS = 2048


class OutOfReach(ArithmeticError):
    """Raised when a result needs a factorisation that would take too long."""


@functools.lru_cache(maxsize=256)
def factors(number: int) -> dict[int, int]:
    """The prime factors with their exponents. Raises `OutOfReach` if a limited search does not find them all."""
    twos = (number & -number).bit_length() - 1
    odd = number >> twos
    found = {2: twos} if twos else {}
    if odd > 1:
        from flint import fmpz

        if odd.bit_length() > _MOST_BITS:
            raise OutOfReach
        for factor, exponent in fmpz(odd).factor_smooth(44 if odd.bit_length() <= 256 else 24, 0):
            if not factor.is_probable_prime():  # Large factors are not proved to be prime.
                raise OutOfReach
            found[int(factor)] = found.get(int(factor), 0) + exponent
    return found


def _order(is_one: Callable[[int], bool], multiple: int) -> int:
    """The order of a group element, given a `multiple` of the order and a test of whether its nth power is 1."""
    for prime in factors(multiple):
        while multiple % prime == 0 and is_one(multiple // prime):
            multiple //= prime
    return multiple


def _lcg_period_in(a: int, c: int, prime: int, power: int) -> int:
    # x[n] - x[0] = (1 + a + ... + a^(n-1)) ((a-1) x[0] + c), so the cycle closes when the sum is 0 modulo `rest`.
    rest = power // math.gcd(power, a - 1, c)
    if a % prime == 0 or rest == 1:
        return 1
    if prime == 2 and a % 4 == 3:
        return 2 * rest // math.gcd(rest, a + 1)
    if a % prime == 1:
        return rest
    order = _order(lambda n: pow(a, n, prime) == 1, prime - 1)
    return order * rest // math.gcd(rest, pow(a, order, rest) - 1)


def lcg_period(a: int, c: int, m: int) -> int:
    """The length of the longest cycle of x = (a x + c) mod m."""
    return math.lcm(*(_lcg_period_in(a, c, prime, prime**exponent) for prime, exponent in factors(m).items()))


def _mrg_period_in(multipliers: Sequence[int], prime: int, power: int) -> int:
    from rngassay.theory.lattice import characteristic, polynomial

    if len(multipliers) * math.log2(prime) > _MOST_BITS / 2 or power.bit_length() > 256 or multipliers[-1] % prime == 0:
        raise OutOfReach
    x, period = polynomial([0, 1], prime), 1
    for factor, _ in characteristic(multipliers, prime).factor()[1]:
        order = _order(lambda n, factor=factor: x.pow_mod(n, factor) == 1, prime ** factor.degree() - 1)  # type: ignore[misc]
        period = math.lcm(period, order)
    divisor = characteristic(multipliers, power)
    step = polynomial([0, 1], power).pow_mod(period, divisor)
    while step != 1:
        step, period = step.pow_mod(prime, divisor), period * prime
    return period


def mrg_period(multipliers: Sequence[int], m: int) -> int:
    """The length of the longest cycle of x[n] = multipliers[0] x[n-1] + multipliers[1] x[n-2] + ... mod m."""
    return math.lcm(*(_mrg_period_in(multipliers, prime, prime**exponent) for prime, exponent in factors(m).items()))


def longest_multiplicative_period(m: int) -> int:
    """Carmichael's function: the longest period that any multiplier has with c = 0."""
    return math.lcm(*(2 ** (e - 2) if p == 2 and e > 2 else (p - 1) * p ** (e - 1) for p, e in factors(m).items()))


def hull_dobell_fault(a: int, c: int, m: int) -> str | None:
    """Describe the first of Hull and Dobell's full-period conditions that fails, or return None if all hold.

    No factorisation is needed.
    """
    if math.gcd(c, m) > 1:
        return "c and m have a common factor"
    if pow(a - 1, m.bit_length(), m):
        return "a - 1 is not a multiple of every prime in m"
    return "m is a multiple of 4 and a - 1 is not" if m % 4 == 0 and a % 4 != 1 else None
