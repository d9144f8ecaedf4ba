"""The final table of NIST SP 800-22, laid out as NIST's own program prints it."""

import math
from collections.abc import Iterator

from rngassay.core.text import counted
from rngassay.records.p_values import p_clause
from rngassay.records.result import Result, RowResult, StatisticResult

_ALPHA, _UNIFORM_ABOVE = 0.01, 0.0001
_RULE = "-" * 100


def is_nist(result: Result) -> bool:
    """Whether the run has only tests of SP 800-22, so that `nist_table` shows all of it."""
    return all(row.nist_name and not (row.variant or row.blocks) for row in result.results)


def least_passing(sequences: int) -> int:
    """The fewest sequences that must pass under NIST's rule: three standard deviations below the expected number."""
    return int(sequences * (1 - _ALPHA - 3 * math.sqrt(_ALPHA * (1 - _ALPHA) / sequences)))


def _title(row: RowResult, variant: str = "") -> str:
    return f"{row.nist_name} {variant}".strip()


def _nist_p(statistic: StatisticResult) -> float:
    return float(statistic.details.get("nist_p", statistic.p))


def _verdict(*statistics: StatisticResult) -> str:
    worst = min(statistics, key=lambda statistic: statistic.log_upper)
    return "" if worst.status == "pass" else f"  {worst.status.upper()}, {p_clause(worst)}"


def _one_sequence(row: RowResult) -> Iterator[str]:
    for statistic in row.statistics:
        title = _title(row, statistic.name if len(row.statistics) > 1 else "")
        yield f"{_nist_p(statistic):9.6f} {'*' if _nist_p(statistic) < _ALPHA else ' '}  {title}{_verdict(statistic)}"


def _many_sequences(row: RowResult) -> Iterator[str]:
    by_name = {statistic.name: statistic for statistic in (*row.statistics, *row.other_statistics)}
    for prefix in (name.removesuffix("proportion") for name in by_name if name.endswith("proportion")):
        proportion, uniformity = by_name[prefix + "proportion"], by_name[prefix + "uniformity"]
        passed, count = int(proportion.value), proportion.details["sequences"]
        bins = "".join(f"{number:3} " for number in (uniformity.counts.observed if uniformity.counts else []))
        p = _nist_p(uniformity)
        fit = f"{p:9.6f} {'*' if p < _UNIFORM_ABOVE else ' '}" if count >= 10 else "   ----    "
        share = f"{passed:>6}/{count:<6}{'*' if passed < least_passing(count) else ' '}"
        judged = [s for s in (proportion, uniformity, by_name[prefix + "worst"]) if s in row.statistics]
        yield f"{bins}{fit}{share} {_title(row, prefix.rstrip('.'))}{_verdict(*judged or [proportion])}"


def _footnotes(result: Result, counts: list[int]) -> Iterator[str]:
    if counts:
        bounds = ", ".join(f"{least_passing(count):,} of {count:,}" for count in counts)
        yield f"* NIST's mark: fewer passed at the level 0.01 than {bounds}, or P-VALUE is under 0.0001."
    else:
        yield "* NIST's mark: p is under 0.01, as it is by chance on one line in 100."
    if sum(len(row.statistics) for row in result.results) > 50:
        yield "A sound source often gets a mark or two on so long a table; the verdict below allows for that."


def nist_table(result: Result) -> str:
    """Format NIST's final table as plain text.

    It gives the p-values if there is one sequence, or else the proportion of sequences that pass and the uniformity of
    their p-values.
    """
    details = [statistic.details for row in result.results for statistic in row.statistics]
    counts = sorted({found["sequences"] for found in details if "sequences" in found}, reverse=True)
    length = next((found["length"] for found in details if "length" in found), None)
    if counts:
        heading = " C1  C2  C3  C4  C5  C6  C7  C8  C9 C10  P-VALUE    PROPORTION    STATISTICAL TEST"
    else:
        heading = "  P-VALUE    STATISTICAL TEST"
    lines = []
    if length:
        read = max(row.words * int(row.params.get("bits", 0)) for row in result.results)
        spare = f"; the last {read % length:,} bits make no whole sequence" if read % length >= 64 else ""
        lines.append(f"{counted(max(counts, default=1), 'sequence')} of {length:,} bits{spare}")
    lines += [_RULE, heading, _RULE]
    for row in result.results:
        indent = " " * heading.index("STATISTICAL")
        if not row.statistics:
            lines.append(f"{indent}{_title(row)}  {row.status if row.applicable else 'n/a'}")
        elif any("sequences" in statistic.details for statistic in row.statistics):
            lines += _many_sequences(row)
        else:
            lines += [indent[13:] + line for line in _one_sequence(row)]
    return "\n".join([*lines, _RULE, *_footnotes(result, counts)])
