"""A certificate as a page and on the terminal, in the same words."""

import math
from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter

from rich.console import Console
from rich.text import Text

from rngassay.core.notation import format_bytes
from rngassay.core.text import counted, format_value, listed, printable
from rngassay.records.certificate import Certificate, Failure, Part, Retest
from rngassay.records.p_values import format_p, scientific
from rngassay.render.table import Cell, Table, numbers, words
from rngassay.render.terminal import STYLES, say
from rngassay.sources.base import Range
from rngassay.workflows.certify.flaws import bits_in_words

_OUTCOME_STATUS = {"cleared": "pass", "failed": "fail", "unresolved": "suspect"}
_MOST_NAMED = 6


def _tail(log_tail: float | None) -> str:
    if log_tail is None:
        return ""
    if log_tail > math.log(1e-3):
        return f"{math.exp(log_tail):.3f}"
    return "< 1e-999999999" if log_tail < -1e9 * math.log(10) else "{}e{}".format(*scientific(log_tail))


def heading(certificate: Certificate) -> str:
    source = certificate.source
    return f"{source.name}{' through ' + ','.join(source.views) if source.views else ''}, level {certificate.level}"


def flaws(certificate: Certificate) -> list[tuple[list[Failure], str]]:
    """The failures of each kind, with all the bits that they point to."""
    width = Range(int(certificate.source.size)).width
    groups = [list(group) for _, group in groupby(certificate.failures, attrgetter("title"))]
    found = []
    for group in groups:
        # A test that names its bits knows better than one that only read them.
        telling = [failure for failure in group if "bits" in failure.details] or group
        found.append((group, bits_in_words(sorted({bit for failure in telling for bit in failure.bits}), width)))
    return found


def open_questions(certificate: Certificate) -> Iterator[str]:
    """Rows that could not run, and suspects that were neither cleared nor failed."""
    for part in certificate.parts:
        rows_by_reason: dict[str, list[str]] = {}
        for row in part.result.results:
            if row.status in ("skipped", "error") and row.applicable:
                why = "had too little data" if row.status == "skipped" else f"could not run: {row.reason}"
                rows_by_reason.setdefault(why, []).append(row.id)
            elif row.status == "suspect" and not row.statistics:
                rows_by_reason.setdefault(f"is suspect: {' '.join(row.notes[:1])}", []).append(row.id)
        for reason, ids in list(rows_by_reason.items())[:_MOST_NAMED]:
            yield f"{part.name}: {listed(ids, _MOST_NAMED)} {reason.rstrip('.')}."
        if more := sum(map(len, list(rows_by_reason.values())[_MOST_NAMED:])):
            yield f"{part.name}: {counted(more, 'other row')} could not run."
    for retest in certificate.retests:
        if retest.reason:
            yield f"{retest.part}: {retest.row} stays suspect, as {retest.reason}."


def found_by(failures: list[Failure]) -> str:
    """`quick (gap, serial); seeds (first-small)`."""
    rows: dict[str, list[str]] = {}
    for failure in failures:
        rows.setdefault(failure.part, []).append(failure.row)
    return "; ".join(f"{part} ({listed(ids, _MOST_NAMED)})" for part, ids in rows.items())


def sentences(certificate: Certificate) -> list[str]:
    tested, failures = certificate.tested, certificate.failures
    kinds = [group[0].title.lower() for group, _ in flaws(certificate)]
    lead = {
        "pass": "No flaw was found.",
        "suspect": "Nothing failed, but not every suspect could be cleared.",
        "incomplete": "Nothing failed, but not every row could run, so it is not certified.",
        "fail": f"{counted(len(failures), 'row')} failed: {'; '.join(kinds)}.",
    }[certificate.verdict]
    if not tested.statistics:
        return [lead, "No data was tested."]
    outcomes = [retest.outcome for retest in certificate.retests]
    retested = ", ".join(f"{outcomes.count(outcome)} {outcome}" for outcome in _OUTCOME_STATUS if outcome in outcomes)
    return [
        lead,
        f"{format_bytes(tested.bytes)} were tested, by {counted(tested.rows, 'row')} with "
        f"{counted(tested.statistics, 'statistic')}"
        f"{'; a pass proves nothing beyond that' * (certificate.verdict == 'pass')}.",
        f"They gave {counted(tested.suspects, 'suspect')}, where chance alone predicts {tested.expected_suspects:.2g}"
        f"{f' (on retest: {retested})' if retested else ''}.",
        f"The statistics fail a sound source with a chance of at most {certificate.false_alarm:.2g}.",
    ]


def facts(certificate: Certificate) -> list[tuple[str, str]]:
    rows = {row.test: row for part in certificate.parts[:1] for row in part.result.results if row.status != "error"}
    said = {test: " ".join(row.notes[:1]) or row.reason or "" for test, row in rows.items()}
    return [
        (name, value[:1].upper() + value[1:] if name != "SHA-256" else value)
        for name, value in (
            ("Output", certificate.source.range),
            ("Known answer", said.get("known_answer")),
            ("Spectral test", said.get("spectral") if certificate.theory else None),
            ("Speed", said.get("speed")),
            ("SHA-256", certificate.sha256),
        )
        if value
    ]


def _part_cells(part: Part) -> list[str]:
    summary = part.result.summary
    ran = sum(row.status in ("pass", "suspect", "fail") for row in part.result.results)
    counts = (f"{count:,}" for count in (ran, summary.statistics, summary.failures, summary.suspects))
    return [*counts, format_bytes(summary.bytes) if summary.bytes else "", f"{part.result.seconds:.1f} s"]


def parts_table(certificate: Certificate) -> Table:
    return Table(
        "The first results, before any retest.",
        [*words("Battery", "Result"), *numbers("Rows", "Statistics", "Failures", "Suspects", "Data", "Time")],
        [
            [
                Cell(part.name, anchor=f"part-{index}"),
                Cell(part.result.verdict, part.result.verdict),
                *_part_cells(part),
            ]
            for index, part in enumerate(certificate.parts)
        ],
    )


def _rounds(retest: Retest) -> str:
    return ", ".join(f"{_tail(attempt.log_tail)} on {attempt.factor}×" for attempt in retest.attempts)


def retests_table(certificate: Certificate) -> Table:
    return Table(
        "Each round gives the tail that was suspect, on so many times the first data, all of it fresh.",
        [*words("Battery", "Row", "Statistic"), *numbers("First p"), *words("Rounds", "Outcome")],
        [
            [r.part, r.row, r.first.name, format_p(r.first), _rounds(r), Cell(r.outcome, _OUTCOME_STATUS[r.outcome])]
            for r in certificate.retests
        ],
    )


def _found(failure: Failure) -> str:
    details = {
        key: format_value(value) if isinstance(value, float) else value for key, value in failure.details.items()
    }
    shown = [f"{key.replace('_', ' ')} {value}" for key, value in details.items() if key != "bits"]
    if failure.value is not None:
        shown.insert(0, f"{failure.statistic} = {format_value(failure.value)}")
    text = "; ".join(shown or failure.notes[:1])
    return text if len(text) < 300 else f"{text[:300]}…"


def _failures_table(failures: list[Failure]) -> Table:
    return Table(
        "",
        [*words("Battery", "Row"), *numbers("Tail"), *words("Bits", "Question", "Found")],
        [
            [f.part, f.row + " (on retest)" * f.on_retest, _tail(f.log_tail), f.bits_affected, f.summary, _found(f)]
            for f in failures
        ],
    )


def render_certificate(certificate: Certificate) -> str:
    """One self-contained HTML page."""
    from rngassay.render.html import render_page

    return render_page(
        "certificate.html.j2",
        certificate=certificate,
        heading=heading(certificate),
        sentences=sentences(certificate),
        facts=facts(certificate),
        flaws=[(group, bits, _failures_table(group)) for group, bits in flaws(certificate)],
        open_questions=list(open_questions(certificate)),
        parts=parts_table(certificate),
        retests=retests_table(certificate),
    )


def print_part(part: Part, out: Console) -> None:
    rows, statistics, failures, suspects, data, seconds = _part_cells(part)
    verdict = part.result.verdict
    counts = f"rows {rows:<4} statistics {statistics:<4} failed {failures:<4} suspect {suspects:<3}"
    counts += f"{data:>10} {seconds:>9}"
    out.print(Text.assemble(f"{printable(part.name):<11}", (f"{verdict:<11}", STYLES[verdict]), counts), soft_wrap=True)


def print_certificate(certificate: Certificate, out: Console) -> None:
    """All but the parts, which are shown as they end."""
    out.print()
    say(out, heading(certificate), "bold")
    for name, value in facts(certificate):
        say(out, f"{name}: {value}")
    for line in [*certificate.notes, *open_questions(certificate)]:
        say(out, line)
    for retest in certificate.retests:
        if retest.attempts:
            first = f"{retest.part} {retest.row} ({retest.first.name}, p = {format_p(retest.first)})"
            say(out, f"Retested {first}: {_rounds(retest)}; {retest.outcome}.")
    for group, bits in flaws(certificate):
        out.print()
        say(out, f"{group[0].title}, in {bits}", STYLES["fail"])
        say(out, f"  {group[0].meaning}")
        say(out, f"  It harms: {group[0].harms[0].lower()}{group[0].harms[1:]}")
        say(out, f"  Found by: {found_by(group)}.")
    out.print()
    lead, *rest = sentences(certificate)
    verdict = certificate.verdict
    out.print(Text.assemble((verdict.upper(), STYLES[verdict]), ": ", printable(lead)), soft_wrap=True)
    say(out, " ".join(rest))
    say(out, f"Took {certificate.seconds:.1f} s. Repeat with: {certificate.command}")
