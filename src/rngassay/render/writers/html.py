"""A self-contained HTML page. It makes no request, and every string that enters it is escaped."""

import base64
import functools
import hashlib
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from rngassay.core.text import printable
from rngassay.core.version import __version__
from rngassay.render.chart import HeatMap
from rngassay.render.document import Document, Verdict
from rngassay.render.numbers import Number
from rngassay.render.resources import read_resource
from rngassay.render.writers.base import blocks_of, tail_widths
from rngassay.render.writers.svg import svg_path


def _without_control_characters(value: Any) -> Any:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


@functools.cache
def _environment() -> Environment:
    made = Environment(
        loader=FunctionLoader(read_resource),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_without_control_characters,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.filters |= {"number": Number.parse, "kind": lambda block: type(block).__name__}
    made.globals |= {"svg_path": svg_path, "tail_widths": tail_widths, "version": __version__}
    return made


def write(document: Document) -> str:
    script = read_resource("heat.js") if blocks_of(document, HeatMap) else ""
    script_hash = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return (
        _environment()
        .get_template("page.html.j2")
        .render(
            document=document,
            has_verdict=bool(blocks_of(document, Verdict)),
            script=Markup(script),
            script_hash=script_hash,
        )
    )
