"""The methods paragraph of a paper."""

from collections.abc import Iterable, Sequence

from rngassay.core.text import counted
from rngassay.records.result import Result, RowResult
from rngassay.render.bibliography import Reference, bibliography
from rngassay.render.document import Methods
from rngassay.render.numbers import power_of_ten
from rngassay.render.pages.wording import provenance, source_label, thresholds_in_words

SOURCES_OF_BATTERIES = {
    **dict.fromkeys(("smallcrush", "crush", "bigcrush", "rabbit", "alphabit"), "lecuyer2007"),
    **dict.fromkeys(("nist", "nist-legacy"), "rukhin2010"),
    "kendall": "kendall1938",
}


def _cited(items: Iterable[tuple[str, Iterable[str]]]) -> list[str | list[Reference]]:
    """Join the items into a list with citations, as in `a [1], b and c [2]`.

    A citation key that is not in the bibliography, such as a plugin's, is left out.
    """
    listed = list(items)
    parts: list[str | list[Reference]] = []
    for number, (text, keys) in enumerate(listed):
        parts.append(("" if not number else " and " if number == len(listed) - 1 else ", ") + text)
        parts += filter(None, [[bibliography()[key] for key in keys if key in bibliography()]])
    return parts


def _rows_that_ran(result: Result) -> list[RowResult]:
    return [row for row in result.results if row.status not in ("skipped", "error")]


def methods(results: Sequence[Result]) -> Methods:
    sources = list(dict.fromkeys(map(source_label, results)))
    batteries = {
        r.battery.name: (
            f"{r.battery.name} ({counted(len(_rows_that_ran(r)), 'row')}, "
            f"{counted(r.summary.statistics, 'statistic')})",
            [SOURCES_OF_BATTERIES.get(r.battery.name, "")],
        )
        for r in sorted(results, key=lambda result: result.summary.statistics)
    }
    tests = {row.test.replace("_", " "): row.references for r in results for row in _rows_that_ran(r)}
    false_alarm = max(result.summary.false_alarm for result in results)
    return Methods(
        [
            f"We tested {sources[0] if len(sources) == 1 else counted(len(sources), 'source')} with rngassay, "
            f"using the {'battery' if len(batteries) == 1 else 'batteries'} ",
            *_cited(batteries.values()),
            *([". The tests were ", *_cited(tests.items())] if tests else []),
            f". {thresholds_in_words(results)} By the null laws, a sound source fails a run with probability at most "
            f"{power_of_ten(false_alarm) if false_alarm else 0}. {provenance(results)}",
        ]
    )
