"""Read docstrings in numpydoc's format, and write them as Markdown."""

import inspect
import re
import textwrap

from reference.markdown import fenced, inline, joined

_HEADING = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
#: Sections that list entries. An entry is a line such as `name : type`, with an indented description below it.
_LIST_SECTIONS = {"Parameters", "Other Parameters", "Attributes", "Returns", "Yields", "Raises", "Warns"}


def sections(docstring: str | None) -> dict[str, str]:
    """Return the text of each section by its heading. The text above the first heading has the key ""."""
    parts = ["", *_HEADING.split(inspect.cleandoc(docstring or ""))]
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries(section: str) -> list[tuple[str, str, str]]:
    """Return the name, the type and the description of each entry. One entry may have several names: `a, b : int`."""
    found = []
    for entry in re.split(r"\n(?=\S)", section.strip()):
        first_line, _, description = entry.partition("\n")
        name, _, type_text = first_line.partition(" : ")
        found.append((name, type_text, textwrap.dedent(description)))
    return found


def _paragraph(text: str) -> str:
    if text.lstrip().startswith(">>>"):
        return fenced(textwrap.dedent(text), "pycon")
    if text.startswith("    "):
        return fenced(textwrap.dedent(text))
    # Each item of a list keeps a line of its own.
    return "\n".join(inline(item) for item in re.split(r"\n(?=- )", text))


def prose(text: str) -> str:
    """Write paragraphs, lists, indented code and `>>>` examples as Markdown."""
    return joined(_paragraph(paragraph) for paragraph in re.split(r"\n\n+", text.strip("\n")))


def _entry(name: str, type_text: str, description: str) -> str:
    item = f"`{name}` ({inline(type_text)})" if type_text else f"`{name}`"
    if description:
        item += f": {prose(description)}"
    return "- " + textwrap.indent(item, "  ").lstrip()


def as_markdown(docstring: str | None) -> str:
    blocks = []
    for heading, text in sections(docstring).items():
        if heading:
            blocks.append(f"**{heading}**")
        if heading in _LIST_SECTIONS:
            blocks.append("\n".join(_entry(*entry) for entry in entries(text)))
        else:
            blocks.append(prose(text))
    return joined(blocks)
