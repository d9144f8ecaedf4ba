"""Self-contained HTML pages: no request leaves them, and every string that enters them is escaped."""

import base64
import functools
import hashlib
from collections.abc import Sequence
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from rngassay.core.notation import format_bytes
from rngassay.core.text import counted, format_value, printable
from rngassay.core.version import __version__
from rngassay.records.p_values import format_p
from rngassay.records.result import Result
from rngassay.render import methods, run_tables, theory_tables, wording
from rngassay.render.chart import Chart
from rngassay.render.comparisons import heat_maps
from rngassay.render.nist import is_nist, nist_table
from rngassay.render.resources import read_resource
from rngassay.render.row_charts import row_charts
from rngassay.render.scatter import scatter_charts
from rngassay.render.table import Number, Table, tail_widths

#: A page of several runs draws the figures of each if they have at most this many rows in all.
MOST_ROWS_DRAWN = 300


def _shown(value: Any) -> Any:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _detail(value: Any) -> str:
    """A JSON value as a reader would write it."""
    if isinstance(value, dict):
        return ", ".join(f"{key.replace('_', ' ')} {_detail(item)}" for key, item in value.items())
    if isinstance(value, list):
        between = "; " if any(isinstance(item, dict | list) for item in value) else ", "
        return between.join([*map(_detail, value[:64]), *["…"] * (len(value) > 64)])
    return f"{value:.6g}" if isinstance(value, float) else str(value)


@functools.cache
def environment() -> Environment:
    made = Environment(
        loader=FunctionLoader(read_resource),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.filters |= {
        "bibtex": methods.bibtex,
        "plain_text": methods.plain_text,
        "bytes": format_bytes,
        "counted": counted,
        "detail": _detail,
        "number": Number.parse,
        "params": wording.format_params,
        "printable": printable,
        "value": format_value,
    }
    made.globals |= {
        "format_p": format_p,
        "heat_maps": heat_maps,
        "theory_tables": theory_tables,
        "is_nist": is_nist,
        "nist_table": nist_table,
        "row_charts": row_charts,
        "run_tables": run_tables,
        "scatter_charts": scatter_charts,
        "tail_widths": tail_widths,
        "verdict_sentences": wording.verdict_sentences,
        "version": __version__,
    }
    return made


def render_page(template: str, /, **context: Any) -> str:
    """A template of `reports/` that extends `base.html.j2`."""
    return environment().get_template(template).render(context)


def render_html(result: Result) -> str:
    """The report of one run."""
    return render_page("result.html.j2", result=result, paragraph=methods.methods([result]))


def render_runs(
    title: str,
    results: Sequence[Result],
    tables: Sequence[Table],
    paragraph: methods.Paragraph,
    charts: Sequence[Chart] = (),
) -> str:
    """Heat maps that open each of these runs, with tables and a methods paragraph."""
    script = read_resource("runs.js")
    return render_page(
        "runs.html.j2",
        title=title,
        results=results,
        tables=tables,
        paragraph=paragraph,
        charts=charts,
        drawn=sum(len(result.results) for result in results) <= MOST_ROWS_DRAWN,
        script=Markup(script),
        script_hash=f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'",
    )
