"""The works that tests and batteries cite, read from `reports/references.bib`."""

import functools
import re
import unicodedata
from dataclasses import dataclass

from rngassay.render.resources import read_resource

#: LaTeX's accent commands, by the combining character that each stands for.
ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327", "`'^~=u.\"rHvdc", strict=True)
)


@dataclass(frozen=True)
class Reference:
    key: str
    bibtex: str
    #: The fields of the entry. Their values are LaTeX.
    fields: dict[str, str]

    @property
    def short(self) -> str:
        """The author-year citation as plain text, such as `Kendall and Babington Smith 1938`."""
        names = [author.split(",")[0] for author in self.fields["author"].split(" and ")]
        text = " and ".join(names) if len(names) < 3 and "others" not in names else f"{names[0]} et al."
        for mark, command in ACCENTS.items():
            text = re.sub(rf"\\{re.escape(command)} ?(\w)", rf"\1{mark}", text)
        return f"{unicodedata.normalize('NFC', re.sub('[{}]', '', text))} {self.fields.get('year', 'n.d.')}"

    @property
    def latex(self) -> str:
        """The reference formatted as LaTeX, for an item of the `thebibliography` environment."""
        field = self.fields.get
        authors = " and ".join(" ".join(reversed(name.split(", "))) for name in self.fields["author"].split(" and "))
        volume = f"{field('volume')}({field('number')})" if field("volume") and field("number") else field("volume")
        places = ("journal", "booktitle", "institution", "school", "publisher", "howpublished")
        rest = [*map(field, places), volume or field("number"), field("pages"), field("note"), field("year")]
        return f"{authors}. \\emph{{{field('title')}}}. {', '.join(filter(None, rest))}."


@functools.cache
def bibliography() -> dict[str, Reference]:
    """Every work by its key. The file must have each field on a line of its own."""
    entries = re.finditer(r"^@\w+\{(\w+),\n(.*?)^\}", read_resource("references.bib"), re.MULTILINE | re.DOTALL)
    return {e[1]: Reference(e[1], e[0], dict(re.findall(r"(\w+) = \{(.*)\},\n", e[2]))) for e in entries}
