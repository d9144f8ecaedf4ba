"""The spectral test: its figures of merit, and multipliers ranked by them."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from rngassay.core.notation import format_integer
from rngassay.core.version import __version__
from rngassay.records.result import Result, RowResult
from rngassay.records.spectral import Ranking, Spectrum
from rngassay.render.chart import Axis, Chart, Layer, Style
from rngassay.render.document import Block, Cell, Paragraph, Section, Table, number_columns, text_columns
from rngassay.render.pages.run_tables import identity
from rngassay.render.pages.wording import MARKS_EXPLAINED, source_label

#: The records of `Spectrum.dimensions`, as JSON values.
Dimensions = Sequence[Mapping[str, Any]]


def dimensions_of(row: RowResult) -> Dimensions:
    """The per-dimension results of a row that ran the spectral test, or an empty list for any other row."""
    return row.details.get("dimensions", []) if row.test == "spectral" else []


def _long_integer(digits: str) -> str:
    return f"{int(digits):,}" if len(digits) <= 20 else f"{Decimal(digits):.4e}"


def _merits(name: str, dimensions: Dimensions, shared: Mapping[str, Any], version: str, notes: Sequence[str]) -> Table:
    lagged = any(d["indices"] != list(range(d["t"])) for d in dimensions)
    lines: list[list[Cell | str]] = [
        [
            str(d["t"]),
            *([", ".join(map(str, d["indices"]))] if lagged else []),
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
        [
            *number_columns("t"),
            *(text_columns("Lags") if lagged else []),
            *number_columns("ν²", "log₂ ν", "Spacing", "Planes", "μ", "Merit"),
        ],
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
        number_columns("Multiplier", "Least", *headings),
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


def spectrum_screen(spectrum: Spectrum) -> list[Block]:
    lines: list[list[Cell | str]] = []
    for found in spectrum.dimensions:
        vector = f"({', '.join(found.vector)})"
        is_lagged = found.indices != list(range(found.t))
        lines.append(
            [
                str(found.t),
                found.nu_squared,
                f"2^{found.log2_nu:.1f}" if found.nu is None else f"{found.nu:.6g}",
                f"{found.spacing:.3g}" if found.spacing else f"2^-{found.log2_nu:.1f}",
                "" if found.mu is None else f"{found.mu:.3g}",
                f"{found.merit:.4f}" if found.merit >= 1e-3 else f"{found.merit:.1e}",
                Cell({"pass": "", "suspect": "weak", "fail": "poor"}[found.judgement], found.judgement),
                f"{vector} at {', '.join(map(str, found.indices))}" if is_lagged else vector,
            ]
        )
    return [
        Paragraph(f"Spectral test of {spectrum.name}", "title"),
        Table("", [*number_columns("t", "ν²", "ν", "spacing", "μ", "merit"), *text_columns("", "vector")], lines),
        Section("", [*map(Paragraph, spectrum.notes), Paragraph(spectrum.verdict, status=spectrum.judgement)]),
    ]


def ranking_screen(ranking: Ranking) -> list[Block]:
    modulus, lattice, period = (
        format_integer(int(value)) for value in (ranking.modulus, ranking.lattice_modulus, ranking.period)
    )
    remarks = []
    if lattice != modulus:
        remarks.append(f"With c = 0 the lattice is that of {lattice}; with an odd c it is that of m.")
    if ranking.seed is None:
        remarks.append(f"All {ranking.tried:,} candidates were tried.")
    else:
        remarks.append(
            f"{ranking.tried:,} candidates were drawn with seed {ranking.seed}; more --tries may find better."
        )
    return [
        Paragraph(f"Multipliers for m = {modulus} and c = {ranking.increment}, each of period {period}", "title"),
        Table("", number_columns("a", "worst", *(f"t={t}" for t in ranking.dims)), ranking_table(ranking).rows),
        Section("", [Paragraph(remark) for remark in remarks]),
    ]
