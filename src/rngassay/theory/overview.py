"""A short description of a generator's period and other exact properties, for `describe` and the report."""

import math
from collections.abc import Iterator
from decimal import Context
from fractions import Fraction

from rngassay.core.notation import format_integer
from rngassay.sources.generator import Congruence
from rngassay.theory import periods
from rngassay.theory.correlation import correlation_of_all, greenberger, serial_correlation

#: The longest modulus, in bits, for which the exact correlation is computed. The time grows as the cube of the number
#: of bits.
_MOST_BITS = 1024
_MOST_TERMS = 6
_UNKNOWN_PERIOD = "Period", "Not known: it needs a factorisation that would take too long."


def _digits(value: int) -> str:
    return str(value) if value < 10**40 else f"(about 2^{math.log2(value):.1f})"


def _short(value: int) -> str:
    """Format a modulus or a period: as a power of two if it is close to one, and rounded if it is very long."""
    near_power = min(value - (1 << value.bit_length() - 1), (1 << value.bit_length()) - value) < 1000
    return format_integer(value) if near_power else _digits(value).strip("()")


def _figures(value: Fraction) -> str:
    rounded = Context(prec=3).divide(value.numerator, value.denominator)
    return f"{rounded:e}" if 0 < abs(rounded) < 0.001 else f"{rounded:f}"


def formula(form: Congruence) -> str:
    """The recurrence as it is usually written."""
    m = form.modulus
    terms = [(a % m, f"x[n-{lag}]") for lag, a in enumerate(form.multipliers, start=1) if a % m]
    written = [
        f"- {name}" if a == m - 1 > 1 else f"+ {name}" if a == 1 else f"+ {_digits(a)} {name}" for a, name in terms
    ]
    if len(written) > _MOST_TERMS:
        written[_MOST_TERMS - 2 : -1] = ["+ ..."]
    if form.increment % m:
        written.append(f"+ {_digits(form.increment % m)}")
    return f"x[n] = {' '.join(written).removeprefix('+ ') or 0} mod {_short(m)}"


def _lcg_period_sentence(a: int, c: int, m: int, period: int) -> str:
    if period == m:
        return f"{_short(m)} from every state: Hull and Dobell's conditions hold."
    if math.gcd(a, m) > 1:
        return f"At most {_short(period)}: a and m have a common factor, so states merge."
    if c:
        return f"At most {_short(period)}, not m: {periods.hull_dobell_fault(a, c, m)} (Hull and Dobell)."
    longest = periods.longest_multiplicative_period(m)
    rank = "the longest possible with c = 0" if period == longest else f"where the best a has {_short(longest)}"
    return f"{_short(period)} from a state coprime to m, {rank}."


def _correlation_sentence(a: int, c: int, m: int, period: int | None) -> str | None:
    if m.bit_length() > _MOST_BITS or math.gcd(a, m) > 1:
        return None
    exact, scope = serial_correlation(a, c, m, period) if period else None, "over the whole period"
    if exact is None:
        exact, scope = correlation_of_all(a, c, m), "over all m values of x; one cycle may differ"
    estimate, error = greenberger(a, c, m)
    assert exact is not None
    return f"{_figures(exact)} {scope}. Greenberger's estimate is {_figures(estimate)} ± {_figures(error)}."


def _lcg_overview(a: int, c: int, m: int, scrambled: bool) -> Iterator[tuple[str, str]]:
    try:
        period = m if periods.hull_dobell_fault(a, c, m) is None else periods.lcg_period(a, c, m)
        yield "Period", _lcg_period_sentence(a, c, m, period)
    except periods.OutOfReach:
        period = None
        yield _UNKNOWN_PERIOD
    if scrambled:
        return
    if sentence := _correlation_sentence(a, c, m, period):
        yield "Serial correlation", sentence
    if m & (m - 1) == 0 and (widths := [width for width in (1, 2, 3, 4, 8, 16, 32) if 2**width < m]):
        lengths = ", ".join(_short(periods.lcg_period(a, c, 2**width)) for width in widths)
        yield "Low bits", f"The lowest {', '.join(map(str, widths))} bits of x have periods of {lengths}."


def _mrg_overview(form: Congruence) -> Iterator[tuple[str, str]]:
    m = form.modulus
    try:
        if form.increment % m == 0:
            yield "Period", f"The longest cycle has {_short(periods.mrg_period(form.multipliers, m))} steps."
            if m & (m - 1) == 0 and m > 2 and not form.scrambled:
                period = periods.mrg_period(form.multipliers, 2)
                yield "Low bits", f"The lowest bit of x is linear, of period {_short(period)}."
    except periods.OutOfReach:
        yield _UNKNOWN_PERIOD


def overview(form: Congruence) -> list[tuple[str, str]]:
    """Describe a recurrence as (heading, sentence) pairs. Facts that would be slow to compute are left out."""
    m = form.modulus
    if len(form.multipliers) == 1:
        facts = _lcg_overview(form.multipliers[0] % m, form.increment % m, m, form.scrambled)
    else:
        facts = _mrg_overview(form)
    return [("Recurrence", f"{formula(form)}. {form.note}".strip()), *facts]
