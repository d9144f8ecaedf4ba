"""Tables of what needs no run: spectral figures of merit, ranked multipliers, and calibrations."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from rngassay.core.notation import format_integer
from rngassay.core.text import format_value
from rngassay.core.version import __version__
from rngassay.records.calibration import CalibratedStatistic, Calibration, Estimate
from rngassay.records.result import Result, RowResult
from rngassay.records.spectral import Ranking, Spectrum
from rngassay.render.chart import Axis, Chart, Layer, Style
from rngassay.render.run_tables import MARKS_EXPLAINED, identity, source_label
from rngassay.render.table import Cell, Table, numbers, words

#: The records of `Spectrum.dimensions`, as JSON values.
Dimensions = Sequence[Mapping[str, Any]]


def dimensions_of(row: RowResult) -> Dimensions:
    """Those of a spectral row; none for any other."""
    return row.details.get("dimensions", []) if row.test == "spectral" else []


def _long_integer(digits: str) -> str:
    return f"{int(digits):,}" if len(digits) <= 20 else f"{Decimal(digits):.4e}"


def _merits(name: str, dimensions: Dimensions, shared: Mapping[str, Any], version: str, notes: Sequence[str]) -> Table:
    lagged = any(d["indices"] != list(range(d["t"])) for d in dimensions)
    lines: list[list[Cell | str]] = [
        [
            str(d["t"]),
            *[", ".join(map(str, d["indices"]))] * lagged,
            _long_integer(d["nu_squared"]),
            f"{d['log2_nu']:.2f}",
            f"{d['spacing']:.2e}" if d["spacing"] < 1e-3 else f"{d['spacing']:.4f}",
            _long_integer(d["planes"]),
            "" if d["mu"] is None else f"{d['mu']:.2e}" if not 1e-2 <= d["mu"] < 1e4 else f"{d['mu']:.3f}",
            Cell(f"{d['merit']:.2e}" if d["merit"] < 1e-3 else f"{d['merit']:.4f}", d["judgement"]),
        ]
        for d in dimensions
    ]
    return Table(
        f"Spectral test of {name}. In t dimensions its points lie on parallel planes 1/ν apart; μ is Knuth's figure, "
        f"and the merit is ν over the best that a lattice of this density allows. {MARKS_EXPLAINED} "
        + "".join(f"{note} " for note in notes)
        + f"Exact, with no seed or sample; rngassay {version}.",
        [*numbers("t"), *words(*["Lags"] * lagged), *numbers("ν²", "log₂ ν", "Spacing", "Planes", "μ", "Merit")],
        lines,
        [{**shared, **dimension} for dimension in dimensions],
    )


def spectrum_table(spectrum: Spectrum) -> Table:
    about = spectrum.model_dump(include={"multipliers", "increment", "modulus", "lattice_modulus"})
    dimensions = [dimension.model_dump() for dimension in spectrum.dimensions]
    return _merits(spectrum.name, dimensions, {"source": spectrum.name} | about, __version__, spectrum.notes)


def spectral_row_table(result: Result, row: RowResult, notes: Sequence[str] = ()) -> Table:
    shared = identity(result) | {"row": row.id}
    return _merits(source_label(result), dimensions_of(row), shared, shared["version"], notes)


def ranking_table(ranking: Ranking) -> Table:
    headings = [f"t = {t}" for t in ranking.dims]
    about = ranking.model_dump(include={"modulus", "increment", "period", "tried", "seed"})
    drawn = "all there are" if ranking.seed is None else f"drawn with seed {ranking.seed}"
    return Table(
        f"The best of {ranking.tried:,} multipliers ({drawn}) for the modulus {format_integer(int(ranking.modulus))} "
        f"and the increment {ranking.increment}, by their least spectral merit; rngassay {__version__}.",
        numbers("Multiplier", "Least", *headings),
        [[best.multiplier, *(f"{m:.4f}" for m in (best.merit, *best.merits))] for best in ranking.multipliers],
        [
            about | {"multiplier": best.multiplier, "least_merit": best.merit, "t": t, "merit": merit}
            for best in ranking.multipliers
            for t, merit in zip(ranking.dims, best.merits, strict=True)
        ],
    )


def merit_chart(dimensions: Dimensions) -> Chart:
    poor = [d for d in dimensions if d["judgement"] != "pass"]
    good = [d for d in dimensions if d["judgement"] == "pass"]
    sizes = sorted({d["t"] for d in dimensions})
    ticks = [(float(t), str(t)) for t in sizes[:: -(-len(sizes) // 12)]]
    parts: dict[Style, Dimensions] = {"guide": dimensions, "marks": good, "crosses": poor}
    return Chart(
        "merit",
        "The figure of merit in each dimension: 1 is the best that any lattice can do. Crosses are too low.",
        Axis("dimension t", sizes[0] - 0.5, sizes[-1] + 0.5, ticks),
        Axis.spanning("merit", 0, 1),
        [Layer(style, [d["t"] for d in found], [d["merit"] for d in found]) for style, found in parts.items()],
    )


def _estimate(estimate: Estimate) -> list[str]:
    expected = "" if estimate.expected is None else format_value(estimate.expected)
    return [format_value(float(f"{estimate.observed:.5g}")), f"{estimate.error:.2g}", expected]


def _figures(statistic: CalibratedStatistic) -> Iterator[tuple[str, Estimate]]:
    yield from (("mean", statistic.mean), ("variance", statistic.variance))
    yield from ((f"quantile {level}", estimate) for level, estimate in statistic.quantiles.items())
    yield from ((f"lower tail ≤ {level}", estimate) for level, estimate in statistic.lower_rates.items())
    yield from ((f"upper tail ≤ {level}", estimate) for level, estimate in statistic.upper_rates.items())


def calibration_table(calibration: Calibration, whole: bool) -> Table:
    """Every figure of each statistic if `whole`, or if they are few; else its moments and its 1% tails."""
    found = [(row, statistic) for row in calibration.rows for statistic in row.statistics]
    version = calibration.versions.get("rngassay", "?")
    shared = calibration.model_dump(include={"subject", "generator", "seed", "replications"}) | {"version": version}
    lines: list[list[Cell | str]] = []
    records = []
    for row, statistic in found:
        lead: list[Cell | str] = [row.id, statistic.name]
        judged: Cell | str = Cell(statistic.status, "fail" if statistic.status == "off" else "")
        about = statistic.model_dump(include={"law", "count", "distance", "p", "status"})
        for name, estimate in _figures(statistic):
            place = {"row": row.id, "test": row.test, "params": row.params, "statistic": statistic.name, "figure": name}
            records.append(shared | place | estimate.model_dump() | about)
            if whole or len(found) <= 4 or name in ("mean", "variance") or name.endswith("≤ 0.01"):
                lines.append([*lead, name, *_estimate(estimate), judged])
                lead, judged = ["", ""], ""
    for row in calibration.rows:
        if row.reason:
            lines.append([row.id, "", row.reason, "", "", "", ""])
            records.append(shared | {"row": row.id, "test": row.test, "params": row.params, "reason": row.reason})
    return Table(
        f"Calibration of {calibration.subject}: the null distribution as simulated, with standard errors, beside "
        f"the law. {calibration.replications:,} replications of {calibration.generator}; seed {calibration.seed}; "
        f"rngassay {version}.",
        [*words("Row", "Statistic", "Figure"), *numbers("Simulated", "Error", "Law"), *words("Fit")],
        lines,
        records,
    )
