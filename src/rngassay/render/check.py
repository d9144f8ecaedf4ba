"""A suite's result for the terminal, for a CI server and for a browser."""

import re
import shlex
from dataclasses import dataclass
from typing import get_args
from xml.etree import ElementTree

from rich.console import Console
from rich.text import Text

from rngassay.core.text import counted, printable
from rngassay.records.baseline import Recorded, spans
from rngassay.records.check import Outcome, Status, SuiteResult
from rngassay.render.terminal import STYLES, say

_MOST_FINDINGS = 4


def tone(outcome: Outcome) -> str:
    """The row status whose colour it takes."""
    if outcome.failed:
        return "fail"
    return {"error": "error", "changed": "suspect", "accepted": "suspect", "new": "skipped"}.get(outcome.status, "pass")


def repeat_command(outcome: Outcome, result: SuiteResult) -> str:
    return f"{result.command} --only {shlex.quote(outcome.id)}"


def summary_sentences(result: SuiteResult) -> list[str]:
    counts = result.counts
    listed = ", ".join(f"{count} {status}" for status, count in counts.items())
    sentences = [
        f"{counted(len(result.checks), 'check')}: {listed}.",
        f"A sound library fails this suite with a chance under {result.false_alarm:g}.",
    ]
    if result.removed:
        sentences.append(f"No longer in the suite: {', '.join(result.removed)}.")
    if result.updated:
        sentences.append(f"Recorded in {result.baseline}{', except for the errors' * ('error' in counts)}.")
    elif result.removed or counts.keys() & {"new", "changed", "newly passing"}:
        sentences.append(f"--update records what is new or changed in {result.baseline}.")
    if "still failing" in counts or (result.updated and "newly failing" in counts):
        sentences.append("Recording a failure does not accept it: give the check an `accept` with the reason.")
    return sentences


def print_outcome(outcome: Outcome, out: Console) -> None:
    status = outcome.status.upper() if outcome.failed else outcome.status
    out.print(Text.assemble((f"{status:14}", STYLES[tone(outcome)]), printable(outcome.id)), soft_wrap=True)
    more = len(outcome.findings) - _MOST_FINDINGS - 1
    shown = [*outcome.findings[:_MOST_FINDINGS], f"... and {more} more", outcome.findings[-1]] if more > 1 else None
    for finding in shown or outcome.findings:
        say(out, f"{'':14}- {finding}")


def print_summary(result: SuiteResult, out: Console) -> None:
    first, *rest = summary_sentences(result)
    out.print()
    out.print(Text.assemble((result.verdict.upper(), STYLES[result.verdict]), ": ", first), soft_wrap=True)
    say(out, " ".join(rest))
    troubled = next((outcome for outcome in result.checks if outcome.failed or outcome.status == "error"), None)
    again = f" Repeat one with: {repeat_command(troubled, result)}" if troubled else ""
    say(out, f"Took {result.seconds:.1f} s with seed {result.seed}.{again}")


def _xml_text(text: str) -> str:
    return re.sub("[\ufffe\uffff]", "\ufffd", printable(text))


def render_junit(result: SuiteResult) -> str:
    """One test case for each check. An accepted failure is a skipped case."""
    root = ElementTree.Element("testsuites")
    name = _xml_text(result.name)
    suite = ElementTree.SubElement(root, "testsuite", name=name, tests=str(len(result.checks)))
    for outcome in result.checks:
        case = ElementTree.SubElement(
            suite, "testcase", classname=f"rngassay.{name}", name=_xml_text(outcome.id), time=f"{outcome.seconds:.3f}"
        )
        tag = "failure" if outcome.failed else {"error": "error", "accepted": "skipped"}.get(outcome.status)
        heading = ": ".join([outcome.status, *outcome.findings[:1]])
        body = ElementTree.SubElement(case, tag or "system-out", {"message": _xml_text(heading)} if tag else {})
        again = [f"Repeat with: {repeat_command(outcome, result)}"] if tag else []
        body.text = _xml_text("\n".join([outcome.status, *outcome.findings, *again]))
    for attribute, tag in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped")):
        suite.set(attribute, str(len(suite.findall(f"testcase/{tag}"))))
    suite.set("time", f"{result.seconds:.3f}")
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


@dataclass(frozen=True)
class Line:
    """One line of the side-by-side table."""

    heading: str
    before: str
    now: str


def _side(recorded: Recorded | None) -> dict[str, str]:
    if recorded is None:
        return {}
    verdict = f"fails {', '.join(recorded.failing)}" if recorded.failing else "passes"
    side = {"source": recorded.source, "verdict": verdict}
    if stream := recorded.stream:
        side["seed"] = str(stream.seed)
        side |= {f"value {index}": value for index, value in enumerate(stream.first.split())}
        for (start, end), digest in zip(spans(stream.count), stream.digests.split(), strict=True):
            side[f"values {start:,}–{end - 1:,}"] = digest
    return side


def side_by_side(outcome: Outcome) -> list[Line]:
    before, now = _side(outcome.before), _side(outcome.now)
    return [Line(heading, before.get(heading, ""), now.get(heading, "")) for heading in before | now]


def render_check(result: SuiteResult) -> str:
    """A page with the baseline and the present side by side, the worst first."""
    from rngassay.render.html import render_page

    return render_page(
        "check.html.j2",
        result=result,
        outcomes=sorted(
            result.checks, key=lambda outcome: (not outcome.failed, get_args(Status).index(outcome.status))
        ),
        sentences=summary_sentences(result),
        tone=tone,
        side_by_side=side_by_side,
        repeat_command=repeat_command,
    )
