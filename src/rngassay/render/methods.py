"""The methods paragraph of a paper, and the bibliography of the tests that were used."""

import functools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rngassay.core.text import counted
from rngassay.records.result import Result
from rngassay.render.comparisons import thresholds_in_words
from rngassay.render.resources import read_resource
from rngassay.render.run_tables import provenance, source_label
from rngassay.render.table import power_of_ten

#: LaTeX's accent commands, by the combining character that each stands for.
ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327", "`'^~=u.\"rHvdc", strict=True)
)
SOURCES_OF_BATTERIES = {
    **dict.fromkeys(("smallcrush", "crush", "bigcrush", "rabbit", "alphabit"), "lecuyer2007"),
    **dict.fromkeys(("nist", "nist-legacy"), "rukhin2010"),
    "kendall": "kendall1938",
}


@dataclass(frozen=True)
class Reference:
    key: str
    bibtex: str
    #: As LaTeX.
    fields: dict[str, str]

    @property
    def short(self) -> str:
        """`Kendall and Babington Smith 1938`, as plain text."""
        names = [author.split(",")[0] for author in self.fields["author"].split(" and ")]
        text = f"{' and '.join(names) if len(names) < 3 and 'others' not in names else names[0] + ' et al.'}"
        for mark, command in ACCENTS.items():
            text = re.sub(rf"\\{re.escape(command)} ?(\w)", rf"\1{mark}", text)
        return f"{unicodedata.normalize('NFC', re.sub('[{}]', '', text))} {self.fields.get('year', 'n.d.')}"

    @property
    def latex(self) -> str:
        """An item of `thebibliography`."""
        field = self.fields.get
        authors = " and ".join(" ".join(reversed(name.split(", "))) for name in self.fields["author"].split(" and "))
        volume = field("volume", "") + f"({field('number')})" * ("number" in self.fields and "volume" in self.fields)
        places = ("journal", "booktitle", "institution", "school", "publisher", "howpublished")
        rest = [*map(field, places), volume or field("number"), field("pages"), field("note"), field("year")]
        return f"{authors}. \\emph{{{field('title')}}}. {', '.join(filter(None, rest))}."


@functools.cache
def bibliography() -> dict[str, Reference]:
    """`references.bib`, which has one field a line."""
    entries = re.finditer(r"^@\w+\{(\w+),\n(.*?)^\}", read_resource("references.bib"), re.MULTILINE | re.DOTALL)
    return {e[1]: Reference(e[1], e[0], dict(re.findall(r"(\w+) = \{(.*)\},\n", e[2]))) for e in entries}


#: Plain text, and between it the works cited at that place.
Paragraph = list[str | list[Reference]]


def _cited(items: Iterable[tuple[str, Iterable[str]]]) -> Paragraph:
    """`a [1], b and c [2]`. A plugin may cite what the bibliography does not have; that is left out."""
    listed = list(items)
    parts: Paragraph = []
    for number, (text, keys) in enumerate(listed):
        parts.append(("" if not number else " and " if number == len(listed) - 1 else ", ") + text)
        parts += filter(None, [[bibliography()[key] for key in keys if key in bibliography()]])
    return parts


def methods(results: Sequence[Result]) -> Paragraph:
    sources = list(dict.fromkeys(map(source_label, results)))
    batteries = {
        r.battery.name: (
            f"{r.battery.name} ({counted(len(r.results), 'row')}, {counted(r.summary.statistics, 'statistic')})",
            [SOURCES_OF_BATTERIES.get(r.battery.name, "")],
        )
        for r in sorted(results, key=lambda result: result.summary.statistics)
    }
    tests = {row.test.replace("_", " "): row.references for r in results for row in r.results if row.applicable}
    false_alarm = max(result.summary.false_alarm for result in results)
    return [
        f"We tested {sources[0] if len(sources) == 1 else counted(len(sources), 'source')} with rngassay, "
        f"using the {'battery' if len(batteries) == 1 else 'batteries'} ",
        *_cited(batteries.values()),
        *([". The tests were ", *_cited(tests.items())] if tests else []),
        f". {thresholds_in_words(results)} By the null laws, a sound source fails a run with probability at most "
        f"{power_of_ten(false_alarm) if false_alarm else 0}. {provenance(results)}",
    ]


def references_in(paragraph: Paragraph) -> list[Reference]:
    return list({work.key: work for part in paragraph if isinstance(part, list) for work in part}.values())


def plain_text(paragraph: Paragraph) -> str:
    return "".join(p if isinstance(p, str) else f" ({'; '.join(work.short for work in p)})" for p in paragraph)


def bibtex(paragraph: Paragraph) -> str:
    return "\n".join(f"{work.bibtex}\n" for work in references_in(paragraph))
