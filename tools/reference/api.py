"""docs/api-reference.md: every public name, and the records that the public results contain."""

import dataclasses
import inspect
from collections.abc import Iterator
from importlib import import_module
from types import ModuleType, NoneType, UnionType
from typing import Annotated, Any, ClassVar, ForwardRef, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from reference.docstrings import as_markdown
from reference.markdown import fenced, inline, joined, link, table
from reference.source import class_docstring, descriptions, imported_description

MODULES = [import_module(name) for name in ("rngassay", "rngassay.plugin", "rngassay.testing")]
_RECORDS = "Records inside results"
_LINE_LENGTH = 100

_INTRODUCTION = f"""\
# API reference

This page lists every public name, with its signature and docstring. [Python API](api.md) introduces the interface and
says what later releases will keep, and the [glossary](glossary.md) defines the terms. A result's fields are also the
fields of its JSON, and so are those of the {link("records inside it", _RECORDS)}."""


def _is_our_class(value: object) -> bool:
    return inspect.isclass(value) and get_origin(value) is None and value.__module__.startswith("rngassay.")


def is_function(value: object) -> bool:
    """Whether this is one of rngassay's functions, which may be wrapped by a decorator."""
    return inspect.isfunction(inspect.unwrap(value)) if callable(value) and get_origin(value) is None else False


def public_names(module: ModuleType) -> dict[str, Any]:
    """Return the module's public values by name: functions first, then classes, then aliases and constants."""
    names = {name: getattr(module, name) for name in sorted(module.__all__)}
    return dict(sorted(names.items(), key=lambda item: (not is_function(item[1]), not _is_our_class(item[1]))))


def arguments(function: Any) -> list[inspect.Parameter]:
    """Return the parameters that a caller passes. The compiler supplies an intrinsic's first one, named `_typing`."""
    parameters = inspect.signature(function).parameters.values()
    return [p for p in parameters if p.name not in ("self", "cls") and not p.name.startswith("_")]


def _type_text(hint: Any) -> str:
    """Write a type without module names. `str(hint)` differs between versions of Python."""
    origin, parts = get_origin(hint), get_args(hint)
    if origin in (Annotated, ClassVar):
        return _type_text(parts[0])
    if origin is Literal:
        return " | ".join(map(repr, parts))
    if origin in (Union, UnionType):
        return " | ".join(map(_type_text, parts))
    if origin is not None and origin.__name__ == "ndarray":  # The arguments of NDArray differ between numpy versions.
        return "ndarray"
    if origin is not None:
        return f"{origin.__name__}[{', '.join(map(_type_text, parts))}]"
    if isinstance(hint, list):
        return f"[{', '.join(map(_type_text, hint))}]"
    if isinstance(hint, ForwardRef):
        return hint.__forward_arg__
    if hint is ...:
        return "..."
    return "None" if hint is NoneType else getattr(hint, "__name__", str(hint))


def _signature(name: str, function: Any) -> str:
    """Write a call with its defaults and its return type. The docstring gives the types of the parameters."""
    text = str(inspect.Signature([p.replace(annotation=p.empty) for p in arguments(function)]))
    text = text.replace("<factory>", "...")  # A dataclass field whose default is made by a function.
    returned = inspect.signature(function).return_annotation
    if inspect.isclass(function) or returned in (Any, inspect.Signature.empty):
        ending = ""
    else:
        ending = f" -> {_type_text(returned)}"
    if len(name + text + ending) > _LINE_LENGTH:
        text = "(\n    " + text[1:-1].replace(", ", ",\n    ") + ",\n)"
    return fenced(name + text + ending, "python")


def _bases(cls: type) -> list[type]:
    """Return the class and those of its bases that rngassay defines, the most basic first."""
    return [base for base in reversed(cls.__mro__) if _is_our_class(base)]


def _field_types(cls: type) -> dict[str, Any]:
    hints = {name: hint for base in _bases(cls) for name, hint in inspect.get_annotations(base).items()}
    return {name: hint for name, hint in hints.items() if not name.startswith("_")}


def _classes_in(hint: Any) -> Iterator[type]:
    if _is_our_class(hint):
        yield hint
    for part in hint if isinstance(hint, list) else get_args(hint):
        yield from _classes_in(part)


def _inner_records() -> list[type]:
    """Find the classes that `rngassay` does not export, but that its functions return or its results contain."""
    public = public_names(MODULES[0]).values()
    waiting = [inspect.signature(value).return_annotation if is_function(value) else value for value in public]
    found: set[type] = set()
    while waiting:
        for cls in set(_classes_in(waiting.pop())) - found:
            if issubclass(cls, BaseModel) or dataclasses.is_dataclass(cls):  # Any other class is opaque to users.
                found.add(cls)
                waiting += _field_types(cls).values()
    return sorted(found - set(public), key=lambda cls: cls.__name__)


def _class_heading(name: str) -> str:
    """Name a class in a heading. Without the first word, `Campaign` and `campaign` would have the same anchor."""
    return f"class `{name}`"


def _default(cls: type, name: str) -> str:
    if issubclass(cls, BaseModel) and (field := cls.model_fields.get(name)):
        return "" if field.is_required() else f"`{field.get_default(call_default_factory=True)!r}`"
    return f"`{getattr(cls, name)!r}`" if hasattr(cls, name) else ""


def _fields(cls: type, linked: set[type], with_defaults: bool) -> str:
    meanings = {name: text for base in _bases(cls) for name, text in descriptions(base).items() if text}
    rows = []
    for name, hint in _field_types(cls).items():
        type_cell = f"`{_type_text(hint)}`"
        if inner := next((inner for inner in _classes_in(hint) if inner in linked), None):
            type_cell = link(type_cell, _class_heading(inner.__name__))
        default = _default(cls, name) if with_defaults else ""
        rows.append([f"`{name}`", type_cell, default, inline(meanings.get(name, ""))])
    return table(["field", "type", "default", "meaning"], rows)


def _docstring(cls: type, name: str) -> str | None:
    """Return a member's docstring, which an override inherits from the nearest base that has one."""
    members = [getattr(base, name) for base in reversed(_bases(cls)) if name in vars(base)]
    return next((member.__doc__ for member in members if member.__doc__), None)


def _members(cls: type, documented: dict[object, str]) -> Iterator[str]:
    """Document the public methods and properties, inherited ones included.

    `documented` holds the heading of each member so far. A member that an earlier class also has is only linked.
    """
    links, blocks = [], []
    members = {name: member for base in _bases(cls) for name, member in vars(base).items()}
    for name, member in members.items():
        if name.startswith(("_", "model_")):  # pydantic adds `model_post_init` to a class with private attributes.
            continue
        if isinstance(member, property):
            returned = inspect.signature(member.fget).return_annotation if member.fget else Any
            signature = fenced(f"{name}: {_type_text(returned)}  # read-only property", "python")
        elif inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
            owner = "" if inspect.isfunction(member) else f"{cls.__name__}."
            signature = _signature(owner + name, getattr(cls, name))
        else:
            continue
        if member in documented:
            links.append(link(f"`{name}`", documented[member]))
        else:
            documented[member] = f"`{cls.__name__}.{name}`"
            blocks += [f"#### {documented[member]}", signature, as_markdown(_docstring(cls, name))]
    if links:
        yield f"Members that it shares with classes above: {', '.join(links)}."
    yield from blocks


def _class(name: str, cls: type, linked: set[type], of_plugins: bool) -> Iterator[str]:
    """Document a public class. Users construct only those of plugins, so only those show a constructor and defaults."""
    if of_plugins and dataclasses.is_dataclass(cls):
        yield _signature(name, cls)
    yield as_markdown(class_docstring(cls))
    if issubclass(cls, BaseException):
        built_in = [base for base in cls.__mro__ if base.__module__ == "builtins"]
        yield f"It is a subclass of `{built_in[0].__name__}`."
    yield _fields(cls, linked, with_defaults=of_plugins)


def _heading(name: str, value: object) -> str:
    return _class_heading(name) if _is_our_class(value) else f"`{name}`"


def api_reference() -> str:
    records = _inner_records()
    linked = {
        *records,
        *(value for module in MODULES for value in public_names(module).values() if _is_our_class(value)),
    }
    documented: dict[object, str] = {}
    index, blocks = [], []
    for module in MODULES:
        names, title = public_names(module), f"Module `{module.__name__}`"
        links = [link(f"`{name}`", _heading(name, value)) for name, value in names.items()]
        index.append([link(f"`{module.__name__}`", title), ", ".join(links)])
        blocks += [f"## {title}", as_markdown(module.__doc__)]
        for name, value in names.items():
            blocks.append(f"### {_heading(name, value)}")
            if is_function(value):
                blocks += [_signature(name, value), as_markdown(value.__doc__)]
            elif _is_our_class(value):
                blocks += _class(name, value, linked, of_plugins=module.__name__ == "rngassay.plugin")
                blocks += _members(value, documented)
            else:
                blocks.append(inline(imported_description(module, name)))

    links = [link(f"`{cls.__name__}`", _class_heading(cls.__name__)) for cls in records]
    index.append([link("inside results", _RECORDS), ", ".join(links)])
    blocks += [f"## {_RECORDS}", "These classes are reached through a result, and are not imported by name."]
    for cls in records:
        blocks += [
            f"### {_class_heading(cls.__name__)}",
            as_markdown(class_docstring(cls)),
            _fields(cls, linked, False),
        ]
    return joined([_INTRODUCTION, table(["module", "names"], index), *blocks])
