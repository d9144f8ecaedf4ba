"""Presents a suite's result on the terminal, as JUnit test cases, as an HTML page and as a table."""

import shlex
from collections.abc import Iterator
from typing import get_args

from rngassay.core.text import counted
from rngassay.records.baseline import Recorded, spans
from rngassay.records.check import Outcome, Status, SuiteResult
from rngassay.render.document import (
    Block,
    Cell,
    Code,
    Document,
    Figures,
    Line,
    Paragraph,
    Section,
    Table,
    Verdict,
    text_columns,
)
from rngassay.render.pages.coverage import amounts_in_brief, what_was_read
from rngassay.render.pages.row_charts import finding_charts
from rngassay.render.pages.run import row_card
from rngassay.render.pages.run_tables import p_values
from rngassay.render.pages.sensitivity import sensitivity_lines
from rngassay.render.pages.wording import MARKS_EXPLAINED, provenance

_MOST_FINDINGS = 4


def tone(outcome: Outcome) -> str:
    """Map a check's outcome to the row status (such as `pass` or `fail`) that selects its display colour."""
    if outcome.failed:
        return "fail"
    return {"error": "error", "changed": "suspect", "accepted": "suspect", "new": "skipped"}.get(outcome.status, "pass")


def repeat_command(outcome: Outcome, result: SuiteResult) -> str:
    return f"{result.command} --only {shlex.quote(outcome.id)}"


def _read(outcome: Outcome) -> list[str]:
    """The sentence on what a check's rows saw, if it ran."""
    return [f"{what_was_read(outcome.result)}."] if outcome.result else []


def _verdict(result: SuiteResult) -> Verdict:
    """The verdict on a suite, with the first finding of each of the first checks that fail it."""
    failed = [outcome for outcome in result.checks if outcome.failed and outcome.findings]
    findings = [f"{outcome.id}, {outcome.findings[0]}" for outcome in failed[:_MOST_FINDINGS]]
    if more := len(failed[_MOST_FINDINGS:]):
        findings.append(f"{counted(more, 'more check')} failed")
    return Verdict(result.verdict, result.name, summary_sentences(result), findings)


def summary_sentences(result: SuiteResult) -> list[str]:
    counts = result.counts
    listed = ", ".join(f"{count} {status}" for status, count in counts.items())
    sentences = [
        f"{counted(len(result.checks), 'check')}: {listed}.",
        f"A sound library fails this suite with a chance under {result.false_alarm:g}.",
    ]
    if runs := [outcome.result for outcome in result.checks if outcome.result]:
        sentences.append(f"Data: {amounts_in_brief(runs)}.")
    if result.removed:
        sentences.append(f"No longer in the suite: {', '.join(result.removed)}.")
    if result.updated:
        sentences.append(f"Recorded in {result.baseline}{', except for the errors' if 'error' in counts else ''}.")
    elif result.removed or counts.keys() & {"new", "changed", "newly passing"}:
        sentences.append(f"--update records what is new or changed in {result.baseline}.")
    if "still failing" in counts or (result.updated and "newly failing" in counts):
        sentences.append("Recording a failure does not accept it: give the check an `accept` with the reason.")
    return sentences


def outcome_lines(outcome: Outcome) -> Section:
    """What the terminal shows when a check ends."""
    status = outcome.status.upper() if outcome.failed else outcome.status
    shown = outcome.findings
    if (more := len(shown) - _MOST_FINDINGS - 1) > 1:
        shown = [*shown[:_MOST_FINDINGS], f"... and {more} more", shown[-1]]
    findings = [Paragraph(f"{'':14}- {finding}") for finding in shown]
    return Section("", [Line([Cell(f"{status:13}", tone(outcome)), Cell(outcome.id)]), *findings])


def check_screen(result: SuiteResult) -> Section:
    """The summary of a suite that the terminal shows after the per-check lines."""
    troubled = next((outcome for outcome in result.checks if outcome.failed or outcome.status == "error"), None)
    again = f" Repeat one with: {repeat_command(troubled, result)}" if troubled else ""
    took = Paragraph(f"Took {result.seconds:.1f} s with seed {result.seed}.{again}")
    return Section("", [Paragraph(""), _verdict(result), took])


def junit_cases(result: SuiteResult) -> Document:
    """Build the document for the JUnit writer, with a test case for each check. An accepted failure is a
    skipped case.
    """
    cases = []
    for outcome in result.checks:
        problem = "failure" if outcome.failed else {"error": "error", "accepted": "skipped"}.get(outcome.status)
        again = [f"Repeat with: {repeat_command(outcome, result)}"] if problem else []
        lines = [outcome.status, *outcome.findings, *_read(outcome), *again]
        cases.append(
            {
                "name": outcome.id,
                "seconds": outcome.seconds,
                "problem": problem,
                "message": ": ".join([outcome.status, *outcome.findings[:1]]),
                "lines": lines,
            }
        )
    return Document(result.name, [Table("", [], [], cases)])


def _recorded_values(recorded: Recorded | None) -> dict[str, str]:
    if recorded is None:
        return {}
    verdict = f"fails {', '.join(recorded.failing)}" if recorded.failing else "passes"
    values = {"source": recorded.source, "verdict": verdict}
    if stream := recorded.stream:
        values["seed"] = str(stream.seed)
        values |= {f"value {index}": value for index, value in enumerate(stream.first.split())}
        for (start, end), digest in zip(spans(stream.count), stream.digests.split(), strict=True):
            values[f"values {start:,}–{end - 1:,}"] = digest
    return values


def _side_by_side(before: dict[str, str], now: dict[str, str], caption: str = "") -> Table:
    lines: list[list[Cell | str]] = []
    for name in before | now:
        old, new = before.get(name), now.get(name)
        lines.append([name, old or "–", Cell(f"≠ {new}", "changed") if old and new and old != new else new or "–"])
    return Table(caption, text_columns("", "Baseline", "Now"), lines, name="sides")


def _stream_in_words(outcome: Outcome) -> str:
    if difference := outcome.difference:
        first, last = difference.first, difference.last
        return f"differs at {first}" if first == last else f"differs within {first:,}–{last:,}"
    if outcome.now and not outcome.now.stream:
        return "not seeded"
    return "the same" if outcome.now and outcome.before and outcome.before.stream else "–"


def _verdict_in_words(recorded: Recorded | None) -> str:
    if recorded is None:
        return "–"
    return f"fails {counted(len(recorded.failing), 'row')}" if recorded.failing else "passes"


def _outcome_card(outcome: Outcome, suite: SuiteResult, anchor: str) -> Section:
    blocks: list[Block] = [Paragraph(finding, "remark") for finding in outcome.findings]
    if outcome.result and outcome.result.verdict == "fail":
        blocks.append(Figures(finding_charts(outcome.result.results)))
    blocks += [Paragraph(sentence, "note") for sentence in _read(outcome)]
    blocks += sensitivity_lines(outcome.result.sensitivity) if outcome.result else []
    if outcome.before or outcome.now:
        caption = "The first values are kept as they are, and each later stretch as a digest."
        table = _side_by_side(_recorded_values(outcome.before), _recorded_values(outcome.now), caption)
        blocks.append(Section("Baseline and now", [table], "unfolded" if outcome.difference else "folded"))
    if result := outcome.result:
        if failing := [row for row in result.results if row.status == "fail"]:
            blocks.append(Section("The failing rows", [row_card(result, row) for row in failing[:8]], "folded"))
        blocks.append(Section("All p-values", [p_values(result)], "folded"))
    if outcome.failed or outcome.status == "error":
        blocks.append(Code(repeat_command(outcome, suite), is_command=True))
    return Section(outcome.id, blocks, "card", Cell(outcome.status, tone(outcome)), anchor)


def check_page(result: SuiteResult) -> Document:
    """Build the page that compares each check's current result with its baseline, with the worst checks first."""
    ordered = sorted(result.checks, key=lambda outcome: (not outcome.failed, get_args(Status).index(outcome.status)))
    outcomes = {f"check-{number}": outcome for number, outcome in enumerate(ordered, start=1)}
    overview: list[list[Cell | str]] = [
        [
            Cell(outcome.id, anchor=anchor),
            Cell(outcome.status, tone(outcome)),
            *map(_verdict_in_words, (outcome.before, outcome.now)),
            _stream_in_words(outcome),
        ]
        for anchor, outcome in outcomes.items()
    ]
    versions = _side_by_side(result.baseline_versions, result.versions)
    blocks: list[Block] = [
        _verdict(result),
        Section("Checks", [Table("", text_columns("Check", "Status", "Baseline", "Now", "Stream"), overview)]),
        Section("Side by side", [_outcome_card(outcome, result, anchor) for anchor, outcome in outcomes.items()]),
        Section("Versions", [versions, Code(result.command, is_command=True)]),
    ]
    return Document(f"{result.verdict.upper()}: {result.name}", blocks)


def checks_table(suite: SuiteResult) -> Iterator[Table]:
    results = [outcome.result for outcome in suite.checks if outcome.result]
    said = [f"The suite {suite.name}: {suite.verdict}.", *summary_sentences(suite)[:2]]
    said += [MARKS_EXPLAINED.replace("a suspect", "a change or an accepted failure")]
    shared = {"suite": suite.name, "seed": suite.seed, "verdict": suite.verdict}
    yield Table(
        " ".join([*said, provenance(results)] if results else said),
        text_columns("Check", "Status", "Findings"),
        [
            [outcome.id if number == 0 else "", Cell(outcome.status, tone(outcome)) if number == 0 else "", finding]
            for outcome in suite.checks
            for number, finding in enumerate(outcome.findings or [""])
        ],
        [
            shared
            | {"label": each.id, "status": each.status, "failed": each.failed, "remarks": "; ".join(each.findings)}
            | {"read": " ".join(_read(each))}
            for each in suite.checks
        ],
    )
