"""What a pass excludes: the smallest faults that a run would have caught. Every output takes its words from here."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from decimal import Decimal

from rngassay.records.certificate import Certificate
from rngassay.records.result import Result
from rngassay.render.document import Block, Facts, Paragraph, Section, Table, text_columns
from rngassay.render.pages.run_tables import identity
from rngassay.render.pages.wording import provenance, source_label
from rngassay.stats.sensitivity import MODEST_BIAS, Detectable, Kind, best_of_each_kind

_TITLE = "What this result excludes"
_LEAD = "The smallest faults that would have failed this run 9 times in 10:"
_NOTE = "Smaller faults, and faults of other kinds, may well have passed."
_NONE = "none: a fault of any size could pass"
#: If the sizes for the two directions are within this factor, only the larger is given.
_ALIKE = 1.25
_NAMES: dict[Kind, str] = {
    "shift": "mean",
    "scale": "spread",
    "face": "one value",
    "bit": "one bit",
    "correlation": "lag 1",
    "distant correlation": "other lags",
    "bit correlation": "bit pairs",
    "weight correlation": "bit counts",
}


def _number(value: float, factor: int = 1, less: int = 0) -> str:
    """A figure that is already rounded, after exact arithmetic and with no digit added or lost."""
    exact = ((Decimal(repr(value)) - less) * factor).normalize()
    return f"{exact:,f}" if -7 < exact.adjusted() < 12 else f"{exact:e}"


def _each_way(figures: Sequence[Detectable], word: Callable[[float], str], adjectives: tuple[str, str]) -> str:
    """The size in each direction. `adjectives` name the upward and the downward one, for a direction that has none."""
    found = " or ".join(word(figure.faulty) for figure in figures if figure.faulty is not None)
    missed = [adjectives[figure.direction < 0] for figure in figures if figure.faulty is None]
    if not found:
        return _NONE
    return f"{found} (any {missed[0]} one could pass)" if missed else found


def _signed(noun: str, figures: Sequence[Detectable], adjectives: tuple[str, str]) -> str:
    """The size for the worse direction or, if the directions are far apart, the size for each."""
    sizes = [abs(figure.faulty) for figure in figures if figure.faulty is not None]
    if len(sizes) == 2 and max(sizes) <= _ALIKE * min(sizes):
        return f"{noun} ±{_number(max(sizes))}"
    each = _each_way(figures, lambda value: f"{'+' if value > 0 else ''}{_number(value)}", adjectives)
    return f"{noun} {each}" if sizes else each


def _bias(figures: Sequence[Detectable]) -> str:
    first = figures[0]
    shares = [figure.faulty for figure in figures if figure.faulty is not None]
    if not shares:
        return _NONE
    places = min(
        int(Decimal(repr(shares[0])).normalize().as_tuple().exponent), Decimal(repr(first.sound)).adjusted() - 1
    )
    form = "coming up {} of the time" if first.kind == "face" or first.single_bit else "being 1 in {} of values"
    found = " or ".join(f"{_number(share, 100)}%" for share in shares)
    text = f"{form.format(found)}, not {_number(round(first.sound, -places), 100)}%"
    return text if len(shares) == 2 else f"{text}; one that never does could pass"


def _needed(figures: Sequence[Detectable]) -> Iterator[tuple[str, str]]:
    """How much data would show a modest bias, unless this run would have shown it."""
    needed = figures[0].needed
    if needed and any(each.faulty is None or abs(each.faulty / each.sound - 1) > MODEST_BIAS for each in figures):
        yield "", f"(a bias of {MODEST_BIAS:.0%} would take {needed:,} values to show)"


def _correlation(figures: Sequence[Detectable]) -> str:
    first = figures[0]
    where = {"correlation": "", "bit correlation": " with a bit of the word before"}
    reach = where.get(first.kind, f", up to lag {first.lag:,}")
    size = _signed("a correlation of", figures, ("positive", "negative"))
    return size if size == _NONE else size + reach


def _tail(figure: Detectable) -> tuple[str, str]:
    name, side = ("upper tail", "above") if figure.direction > 0 else ("lower tail", "below")
    if figure.faulty is None:
        return name, _NONE
    return name, f"missing {side} {_number(figure.faulty)}; a cut further out may go unseen"


def _stretch(factor: float) -> str:
    return f"{_number(factor, 100, 1).lstrip('-')}% {'larger' if factor > 1 else 'smaller'}"


def _lines_of_kind(figures: Sequence[Detectable]) -> list[tuple[str, str]]:
    kind = figures[0].kind
    if kind == "tail":
        return [*map(_tail, figures)]
    if kind == "shift":
        return [(_NAMES[kind], _signed("a shift of", figures, ("upward", "downward")))]
    if kind == "scale":
        return [(_NAMES[kind], _each_way(figures, _stretch, ("larger", "smaller")))]
    if kind in ("face", "bit"):
        return [("the value 1" if figures[0].single_bit else _NAMES[kind], _bias(figures)), *_needed(figures)]
    return [(_NAMES[kind], _correlation(figures))]


def _by_kind(figures: Sequence[Detectable]) -> list[list[Detectable]]:
    return [[each for each in figures if each.kind == kind] for kind in dict.fromkeys(each.kind for each in figures)]


def _lines(figures: Sequence[Detectable]) -> list[tuple[str, str]]:
    """The name of each kind of fault, and its size in words."""
    return [
        (name, f"{size} (after whitening)" if group[0].whitened else size)
        for group in _by_kind(figures)
        for name, size in _lines_of_kind(group)
    ]


def of_certificate(certificate: Certificate) -> list[Detectable]:
    """The best figures among the batteries of a certificate that did not fail."""
    if certificate.verdict not in ("pass", "suspect"):
        return []
    results = [part.result for part in certificate.parts if part.result.source.views == certificate.source.views]
    return best_of_each_kind(figure for result in results for figure in result.sensitivity)


def sensitivity_lines(figures: Sequence[Detectable]) -> list[Block]:
    """A few short lines, or none if there are no figures."""
    return [Paragraph(_LEAD), Facts(_lines(figures))] if figures else []


def sensitivity_section(figures: Sequence[Detectable]) -> Iterator[Section]:
    if figures:
        yield Section(_TITLE, [*sensitivity_lines(figures), Paragraph(_NOTE, "note")], name="sensitivity")


def _table(figures: Sequence[Detectable], subject: str, results: Sequence[Result], battery: str) -> Iterator[Table]:
    if figures:
        caption = f"The smallest faults that would have failed {subject} 9 times in 10. {_NOTE} {provenance(results)}"
        records = [identity(results[0]) | {"battery": battery} | asdict(figure) for figure in figures]
        yield Table(caption, text_columns("Fault", "Size"), _lines(figures), records)


def run_table(result: Result) -> Iterator[Table]:
    battery = result.battery.name
    return _table(result.sensitivity, f"{source_label(result)} on {battery}", [result], battery)


def certificate_table(certificate: Certificate) -> Iterator[Table]:
    results = [part.result for part in certificate.parts]
    batteries = ",".join(part.name for part in certificate.parts)
    return _table(of_certificate(certificate), f"this certification of {certificate.source.name}", results, batteries)
