"""A result as a table on the terminal."""

from collections.abc import Iterable, Iterator

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from rngassay.core.notation import format_bytes
from rngassay.core.text import format_value, listed, printable
from rngassay.records.p_values import format_p
from rngassay.records.result import Doubling, Result, RowResult
from rngassay.render.nist import is_nist, nist_table
from rngassay.render.wording import verdict_sentences

STYLES = {
    "pass": "green",
    "suspect": "bold yellow",
    "fail": "bold red",
    "skipped": "dim",
    "error": "bold magenta",
    "incomplete": "bold magenta",
}


def console(stderr: bool = False) -> Console:
    """A console that takes every string literally. Into a file or a pipe, tables are not squeezed."""
    made = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not made.is_terminal:
        made.width = 200
    return made


def say(out: Console, text: str, style: str | None = None) -> None:
    """Prose, wrapped at words on a terminal. Text that is already in lines, or has a command to copy, stays whole."""
    out.print(printable(text), style=style, soft_wrap=not out.is_terminal or "\n" in text or "rngassay " in text)


def plain_table(*headings: str, right: tuple[str, ...] = ()) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for heading in headings:
        table.add_column(heading, justify="right" if heading in right else "left", overflow="fold")
    return table


def print_pairs(pairs: Iterable[tuple[str, str]], out: Console) -> None:
    """Names on the left, and sentences that wrap on the right."""
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    for name, text in pairs:
        table.add_row(printable(name), printable(text))
    out.print(table)


def status_text(status: str) -> Text:
    return Text(status.upper() if status == "fail" else status, STYLES.get(status, ""))


def _rounded(count: int) -> str:
    """`2,000`, `80 M` or `2.1 G`; nothing for 0."""
    scale, unit = (1e9, "G") if count >= 999.5e6 else (1e6, "M")
    return f"{count / scale:.3g} {unit}" if count >= 1e6 else f"{count:,}" * bool(count)


def _rows_table(result: Result, roomy: bool) -> Table:
    table = plain_table("row", "words", "statistic", "value", "df", "p", "", right=("words", "value", "df", "p"))
    for row in result.results:
        lead = [printable(f"{row.id} {row.test}" if row.id.isdigit() and roomy else row.id), _rounded(row.words)]
        if not row.statistics:
            table.add_row(*lead, "", "", "", "", status_text(row.status if row.applicable else "n/a"))
        for statistic in row.statistics:
            df = f"{statistic.df:,}" if statistic.df else ""
            cells = (printable(statistic.name), format_value(statistic.value), df, format_p(statistic))
            table.add_row(*lead, *cells, status_text(statistic.status))
            lead = ["", ""]
        # Where a battery keeps a peer's less exact law, the true p-value stands beneath it.
        for statistic in (other for other in row.other_statistics if other.corrects):
            cells = (printable(statistic.name), format_value(statistic.value), "", format_p(statistic))
            table.add_row(*lead, *cells, "decides", style="dim")
    return table


def _views_table(result: Result) -> Table:
    """One line a statistic, and one column a view."""
    variants = list(dict.fromkeys(row.variant or "" for row in result.results))
    lines: dict[tuple[str, str], dict[str, Text]] = {}
    for row in result.results:
        name = printable(f"{row.id.rpartition('/')[0]} {row.test}")
        cells = {s.name: Text(format_p(s) + " !" * (s.status == "fail"), STYLES[s.status]) for s in row.statistics}
        for statistic, cell in (cells or {"": status_text(row.status)}).items():
            lines.setdefault((name, statistic), {})[row.variant or ""] = cell
    table = plain_table("row", "statistic", *variants, right=tuple(variants))
    for (name, statistic), cells in lines.items():
        table.add_row(name, printable(statistic), *(cells.get(variant, "") for variant in variants))
    return table


def _detail(value: object) -> object:
    return format_value(value) if isinstance(value, float) else value


def _remarks(row: RowResult, result: Result) -> Iterator[str]:
    yield from filter(None, [row.reason, *row.notes])
    if is_nist(result):
        return
    for statistic in row.statistics:
        if statistic.status != "pass" and statistic.details:
            found = ", ".join(f"{key.replace('_', ' ')} {_detail(value)}" for key, value in statistic.details.items())
            yield f"{statistic.name}: {found}"
    for blocks in row.blocks:
        if blocks.unfit and result.source.kind == "file":
            expected = 2 * blocks.unfit_beyond * len(blocks.p)
            chance = f"chance predicts {expected:.2g} of {len(blocks.p):,}"
            yield f"blocks unfit for use alone ({chance}): {listed(blocks.unfit, 40)}"


def doubling_line(doubling: Doubling) -> str:
    found = [f"{word} {listed(ids)}" for word, ids in (("FAIL", doubling.failed), ("suspect", doubling.suspect)) if ids]
    outcome = "; ".join(found) or "nothing found"
    return f"{format_bytes(doubling.bytes):>9} {doubling.seconds:8.1f} s  {doubling.statistics:3} statistics: {outcome}"


def print_result(result: Result, out: Console) -> None:
    source = result.source
    views = f" through {','.join(source.views)}" if source.views else ""
    say(out, f"{source.name}{views} ({source.range}), battery {result.battery.name}, seed {result.seed}", "bold")
    for note in result.notes:
        say(out, note)
    out.print()
    if is_nist(result):
        say(out, nist_table(result))
    else:
        has_variants = any(row.variant for row in result.results)
        out.print(_views_table(result) if has_variants else _rows_table(result, roomy=out.width >= 100))
    out.print()
    rows_by_remark: dict[str, list[str]] = {}
    for row in result.results:
        for remark in _remarks(row, result):
            rows_by_remark.setdefault(remark, []).append(row.id)
    for remark, ids in rows_by_remark.items():
        say(out, f"{listed(ids)}: {remark}")
    if rows_by_remark:
        out.print()
    first, *rest = verdict_sentences(result)
    out.print(
        Text.assemble((result.verdict.upper(), STYLES[result.verdict]), ": ", first), soft_wrap=not out.is_terminal
    )
    say(out, " ".join(rest))
    say(out, f"Took {result.seconds:.1f} s. Repeat with: {result.command}")
