"""Numbers and sentences that every kind of output words the same way."""

from typing import Any

from rngassay.core.notation import format_bytes
from rngassay.core.text import counted
from rngassay.records.result import Result, RowResult


def format_params(row: RowResult) -> str:
    """A row's parameters and the way it read its words, as `n=1000, cells=10, drop=22`."""
    shown: dict[str, Any] = {
        key: value for key, value in row.params.items() if value is not None and value is not False
    }
    shown |= {"drop": row.drop} if row.drop else {}
    shown |= {"repeat": row.repeat or "auto"} if row.repeat != 1 else {}
    shown |= {"view": ",".join(row.views)} if row.views else {}
    return ", ".join(f"{key}={value}" for key, value in shown.items())


def verdict_sentences(result: Result) -> list[str]:
    """What the verdict rests on: the counts, what chance predicts, and how much was tested."""
    summary, rows = result.summary, result.results
    unfinished = sum(row.status in ("skipped", "error") and row.applicable for row in rows)
    # A row such as the spectral test is judged with no statistic.
    bare = sum(row.status in ("suspect", "fail") and not row.statistics for row in rows)
    among = counted(summary.statistics, "statistic") + f" and {counted(bare, 'other check')}" * bool(bare)
    sentences = [
        f"{counted(summary.failures, 'failure')} and {counted(summary.suspects, 'suspect')} among "
        f"{among}; chance alone predicts {summary.expected_suspects:.2g} suspects.",
        f"A failure is a tail beyond {result.thresholds.fail:g}, a suspect one beyond {result.thresholds.suspect:g}.",
    ]
    if unfinished:
        sentences.append(f"{counted(unfinished, 'row')} of {len(rows)} could not run.")
    if result.doublings and result.doublings[-1].failed:
        sentences.append(f"The first failure came at {format_bytes(result.doublings[-1].bytes)}.")
    amount = f"{format_bytes(summary.bytes)} were tested"
    if result.source.kind == "file" and result.source.words:
        used = min(max((row.words for row in rows if not row.views), default=0), result.source.words)
        amount = f"{used:,} of the file's {result.source.words:,} values were tested" if used else amount
    if result.verdict == "suspect":
        sentences.append(f"{amount}. Retest the suspects on fresh data: a flaw comes back, and chance does not.")
    else:
        sentences.append(f"{amount}{'; a pass proves nothing beyond that' * (result.verdict == 'pass')}.")
    return sentences
