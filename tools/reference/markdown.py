"""Small pieces of Markdown, in GitHub's dialect."""

import re
from collections.abc import Iterable, Sequence

_CODE_SPAN = re.compile(r"(`[^`]+`)")
#: Characters that would start emphasis, a tag, mathematics or a link's address.
_MARKUP = re.compile(r"[*$~\\]|(?<!\w)_|<(?=[A-Za-z/])|(?<=\])\(")


def inline(text: str) -> str:
    """Put a docstring's text on one line, keeping its code spans and escaping any other markup."""
    parts = _CODE_SPAN.split(" ".join(text.replace("``", "`").split()))
    parts[::2] = [_MARKUP.sub(r"\\\g<0>", part) for part in parts[::2]]
    return "".join(parts)


def link(text: str, heading: str) -> str:
    """Link to a heading on the same page."""
    anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
    return f"[{text}](#{anchor})"


def fenced(code: str, language: str = "") -> str:
    return f"```{language}\n{code}\n```"


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Make a table without the columns that are empty. With no rows, return an empty string."""
    body = list(rows)
    if not body:
        return ""
    used = [column for column in range(len(headings)) if any(row[column] for row in body)]
    lines = [[row[column].replace("|", r"\|") for column in used] for row in [headings, ["---"] * len(headings), *body]]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def joined(blocks: Iterable[str]) -> str:
    """Put a blank line between blocks, leaving out the empty ones."""
    return "\n\n".join(filter(None, blocks))
