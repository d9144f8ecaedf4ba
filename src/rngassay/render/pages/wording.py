"""Phrases and sentences that every kind of output shares."""

from collections.abc import Sequence
from typing import Any

from rngassay.core.notation import format_bytes
from rngassay.core.text import counted, format_value
from rngassay.records.result import Result, RowResult
from rngassay.render.numbers import power_of_ten

MARKS_EXPLAINED = "** marks a failure and * a suspect."


def source_label(result: Result) -> str:
    """The name of a run's source in tables: its label from a campaign's plan or else its typed name, followed by its
    views.
    """
    views = f" ({','.join(result.source.views)})" if result.source.views else ""
    return f"{result.source.facts.get('label') or result.source.name}{views}"


def _distinct(items: Sequence[object], most: int = 6) -> str:
    distinct = [str(item) for item in dict.fromkeys(items)]
    if len(distinct) > most:
        return f"{', '.join(distinct[:3])}, ..., {distinct[-1]} ({len(distinct):,} in all)"
    return ", ".join(distinct)


def provenance(results: Sequence[Result]) -> str:
    """The sentence that ends a caption: the seeds, the sizes and the version."""
    seeds = sorted({result.seed for result in results})
    sizes = [result.summary.bytes for result in results]
    size = " to ".join(dict.fromkeys(format_bytes(count) for count in (min(sizes), max(sizes))))
    version = _distinct([result.versions.get("rngassay", "?") for result in results])
    each = " a run" if len(results) > 1 else ""
    return f"{'Seeds' if len(seeds) > 1 else 'Seed'} {_distinct(seeds)}; {size} tested{each}; rngassay {version}."


def thresholds_in_words(results: Sequence[Result]) -> str:
    pairs = dict.fromkeys((result.thresholds.fail, result.thresholds.suspect) for result in results)
    fail, suspect = (" or ".join(dict.fromkeys(map(power_of_ten, side))) for side in zip(*pairs, strict=True))
    return f"A statistic fails if either tail is under {fail}, and is suspect if under {suspect}."


def format_detail(value: object) -> str:
    """Format a JSON value as readable text, without quotes or braces."""
    if isinstance(value, dict):
        return ", ".join(f"{key.replace('_', ' ')} {format_detail(item)}" for key, item in value.items())
    if isinstance(value, list):
        separator = "; " if any(isinstance(item, dict | list) for item in value) else ", "
        return f"[{separator.join(map(format_detail, value if len(value) <= 64 else [*value[:64], '…']))}]"
    return format_value(value) if isinstance(value, float) else str(value)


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
    # Count the suspect or failed rows that have no statistic, such as the spectral test.
    bare = sum(row.status in ("suspect", "fail") and not row.statistics for row in rows)
    among = counted(summary.statistics, "statistic") + (f" and {counted(bare, 'other check')}" if bare else "")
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
    elif result.verdict == "pass":
        sentences.append(f"{amount}; a pass proves nothing beyond that.")
    else:
        sentences.append(f"{amount}.")
    return sentences
