"""p-values as text, including those too small for a float."""

import math

from rngassay.records.result import StatisticResult

_LOG_TEN = math.log(10)


def scientific(log_value: float) -> tuple[str, int]:
    """The mantissa, to two figures, and the exponent of a number given by its natural logarithm."""
    exponent = math.floor(log_value / _LOG_TEN)
    mantissa = f"{10 ** (log_value / _LOG_TEN - exponent):.1f}"
    return ("1.0", exponent + 1) if mantissa == "10.0" else (mantissa, exponent)


def extreme_tail(statistic: StatisticResult) -> tuple[bool, float] | None:
    """If p is within 1e-4 of 0 or 1, return whether it is near 1, and the logarithm of its distance from that end.

    Otherwise return None.
    """
    tail = min(statistic.log_lower, statistic.log_upper)
    return (statistic.log_lower < statistic.log_upper, tail) if tail < math.log(1e-4) else None


def format_p(statistic: StatisticResult) -> str:
    """Format a statistic's p-value, as in `0.7009`, `3.1e-412` or `1 - 2.0e-9`, or a bound as in `≤ 0.0312`.

    A bound that says nothing is `≤ 1`. If the exponent is beyond a billion, the text begins with `<` or `>`.
    """
    if (extreme := extreme_tail(statistic)) is None:
        return format_bound(math.exp(statistic.log_upper)) if statistic.bound else f"{statistic.p:.4f}"
    near_one, tail = extreme
    if tail < -1e9 * _LOG_TEN:
        return "> 1 - 1e-999999999" if near_one else "< 1e-999999999"
    mantissa, exponent = scientific(tail)
    prefix = "≤ " if statistic.bound else "1 - " if near_one else ""
    return f"{prefix}{mantissa}e{exponent}"


def format_bound(bound: float) -> str:
    """Format a bound on a p-value that is not tiny."""
    return f"≤ {bound:.4f}".replace("1.0000", "1")


def p_clause(statistic: StatisticResult) -> str:
    """A p-value for a sentence: `p = 0.7009` or `p ≤ 0.0312`."""
    text = format_p(statistic)
    return f"p = {text}" if text[0].isdigit() else f"p {text}"
