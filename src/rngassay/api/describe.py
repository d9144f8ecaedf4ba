"""`catalogue` and `describe`: the generators, tests, batteries and views that are available."""

import ast
import inspect
import itertools
import textwrap
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from rngassay.core.errors import InputError, unknown
from rngassay.core.parameters import Parameters
from rngassay.core.plugins import name_of
from rngassay.core.text import paragraphs
from rngassay.empirical.registry import find_test, names_of_tests
from rngassay.engine.battery import battery_names, load_battery
from rngassay.sources.adapters import adapter_names
from rngassay.sources.base import Source
from rngassay.sources.opening import open_source
from rngassay.sources.plugged import known_answer_fault
from rngassay.sources.registry import all_generators
from rngassay.sources.views import all_views
from rngassay.theory.overview import overview

Kind = Literal["generators", "tests", "batteries", "views"]


@dataclass(frozen=True)
class Description:
    """The description of a source, a test or a battery, as returned by `describe`."""

    name: str
    kind: Literal["generator", "file", "pipe", "test", "battery"]
    text: str
    #: Pairs of a heading and a sentence: a source's range and theory, a test's parameters, a battery's rows.
    facts: list[tuple[str, str]] = field(default_factory=list)


def catalogue(kind: Kind | str) -> dict[str, str]:
    """List what is available, as `rngassay list` does.

    Parameters
    ----------
    kind : {"generators", "tests", "batteries", "views"}
        What to list.

    Returns
    -------
    dict
        A sentence about each, by name.

    Examples
    --------
    >>> "randu" in catalogue("generators")
    True
    """
    match kind:
        case "generators":
            return {name: plugin.summary() for name, plugin in all_generators().items()} | adapter_names()
        case "tests":
            return {name: find_test(name).summary() for name in names_of_tests()}
        case "batteries":
            return {name: load_battery(name).settings.description for name in battery_names()}
        case "views":
            return {name: " ".join((inspect.getdoc(view) or "").split()) for name, view in all_views().items()}
    raise InputError(unknown("list", kind, get_args(Kind)))


def _prose(documented: Any) -> str:
    return "\n\n".join(paragraphs(documented))


def _field_docstrings(model: type) -> dict[str, str]:
    """Return the docstring written under each field of a model, by field name.

    Pydantic can collect these itself, but does so at import, which slows every run.
    """
    found = {}
    for base in reversed(model.__mro__[: model.__mro__.index(Parameters)]):
        with suppress(OSError, TypeError):  # `getsource` fails for a class that has no source file.
            definition = ast.parse(textwrap.dedent(inspect.getsource(base))).body[0]
            for pair in itertools.pairwise(getattr(definition, "body", ())):
                match pair:
                    case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                        found[name] = " ".join(text.split())
    return found


def _test(name: str) -> Description:
    test = find_test(name)
    meanings = _field_docstrings(test)
    facts = []
    for key, declared in test.model_fields.items():
        has_default = not declared.is_required() and declared.default is not None
        facts.append((f"{key} = {declared.default}" if has_default else key, meanings.get(key, "")))
    return Description(name_of(test), "test", _prose(test), facts)


def _battery(name: str) -> Description:
    battery = load_battery(name)
    facts = []
    for row_id, row in battery.rows.items():
        keys = (row.params or {}) | row.model_dump(include={"drop", "repeat"}, exclude_defaults=True)
        keys |= {"view": ",".join(row.view)} if row.view else {}
        facts.append((row_id, f"{row.test} {', '.join(f'{key}={value}' for key, value in keys.items())}"))
    text = "\n\n".join(filter(None, [battery.settings.description, battery.settings.note]))
    return Description(battery.name, "battery", text, facts)


def _source(source: Source) -> Description:
    facts = [("Range", str(source.range)), *(("Note", note) for note in source.notes())]
    text = ""
    if source.plugin:
        text = _prose(source.plugin)
        answer = "none declared" if source.plugin.known_answer is None else known_answer_fault(source) or "holds"
        facts.append(("Known answer", answer))
    if source.congruence:
        facts += overview(source.congruence)
    return Description(source.name, source.noun, text, facts)


def _family(name: str) -> Description | None:
    """Describe a generator that has required parameters, and so cannot be opened by its name alone."""
    family = all_generators().get(name)
    parameters = inspect.signature(family).parameters.values() if family else ()
    if not any(parameter.default is parameter.empty for parameter in parameters):
        return None
    usage = ",".join(f"{p.name}={'...' if p.default is p.empty else p.default}" for p in parameters)
    return Description(name, "generator", _prose(family), [("Use", f"{name}:{usage}")])


def describe(name: str) -> Description:
    """Describe a battery, a test or a source, as `rngassay describe` does.

    Parameters
    ----------
    name : str
        The name, as `run` takes it.

    Returns
    -------
    Description
        Its `text`, and its `facts`: a source's range and theory, a test's parameters or a battery's rows.

    Examples
    --------
    >>> dict(describe("randu").facts)["Range"]
    '31-bit words'
    """
    if name in battery_names() or name.lower().endswith((".yaml", ".yml")):
        return _battery(name)
    if name in names_of_tests():
        return _test(name)
    try:
        return _family(name) or _source(open_source(name))
    except InputError as error:
        if "defines no generator" in str(error):
            return _test(name)
        if str(error).startswith("unknown generator"):
            everything = [*all_generators(), *names_of_tests(), *battery_names()]
            raise InputError(unknown("name", name, everything)) from None
        raise
