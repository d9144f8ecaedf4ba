"""p-values as text, including those too small for a float."""

import math

from rngassay.records.result import StatisticResult

_LOG_TEN = math.log(10)
_LOG_SMALLEST = -1e9 * _LOG_TEN


def _rounded_up(value: float, decimals: int) -> float:
    """Round up, so that a bound stays true. An excess that is only a rounding error is ignored."""
    return float(math.ceil(value * 10**decimals - 1e-6) / 10**decimals)


def scientific(log_value: float, is_bound: bool = False) -> tuple[str, int]:
    """The mantissa, to two figures, and the exponent of a number given by its natural logarithm."""
    exponent = math.floor(log_value / _LOG_TEN)
    exact = 10 ** (log_value / _LOG_TEN - exponent)
    mantissa = f"{_rounded_up(exact, 1) if is_bound else exact:.1f}"
    return ("1.0", exponent + 1) if mantissa == "10.0" else (mantissa, exponent)


def extreme_tail(statistic: StatisticResult) -> tuple[bool, float] | None:
    """If p is within 1e-4 of 0 or 1, return whether it is near 1, and the logarithm of its distance from that end.

    Otherwise return None.
    """
    tail = statistic.log_tail
    return (statistic.log_lower < statistic.log_upper, tail) if tail < math.log(1e-4) else None


def format_p(statistic: StatisticResult) -> str:
    """Format a statistic's p-value, as in `0.7009`, `3.1e-412` or `1 - 2.0e-9`, or a bound as in `≤ 0.0312`.

    A bound that says nothing is `≤ 1`. If the exponent is beyond a billion, the text begins with `<` or `>`.
    """
    if statistic.bound:
        return format_bound(statistic.log_upper)
    if statistic.p == 0.5 and statistic.log_upper > math.log(0.5001):
        return "≥ 0.5"  # The value is the median of a discrete law. Its `p` of 0.5 is only a convention.
    if (extreme := extreme_tail(statistic)) is None:
        return f"{statistic.p:.4f}"
    near_one, tail = extreme
    if tail < _LOG_SMALLEST:
        return "> 1 - 1e-999999999" if near_one else "< 1e-999999999"
    mantissa, exponent = scientific(tail)
    return f"{'1 - ' if near_one else ''}{mantissa}e{exponent}"


def format_bound(log_bound: float) -> str:
    """Format a bound on a p-value, given its natural logarithm. It is rounded up."""
    if log_bound < _LOG_SMALLEST:
        return "< 1e-999999999"
    if log_bound < math.log(1e-4):
        return "≤ {}e{}".format(*scientific(log_bound, is_bound=True))
    return f"≤ {_rounded_up(math.exp(log_bound), 4):.4f}".replace("1.0000", "1")


def p_clause(statistic: StatisticResult) -> str:
    """A p-value for a sentence: `p = 0.7009` or `p ≤ 0.0312`. One near 1 is given as `lower tail = 2.0e-9`."""
    text = format_p(statistic)
    if text.startswith("1 - "):
        return f"lower tail = {text.removeprefix('1 - ')}"
    return f"p = {text}" if text[0].isdigit() else f"p {text}"
