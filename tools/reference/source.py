"""Read what only the source text holds: the comment or string that documents a field, an alias or a constant."""

import ast
import inspect
import itertools
import textwrap
from importlib import import_module
from types import ModuleType


def class_docstring(cls: type) -> str | None:
    """Return the docstring as written. `__doc__` will not do: a dataclass that has none is given its signature."""
    definition = ast.parse(textwrap.dedent(inspect.getsource(cls))).body[0]
    assert isinstance(definition, ast.ClassDef)
    return ast.get_docstring(definition)


def descriptions(owner: type | ModuleType) -> dict[str, str]:
    """For each name that a class or module assigns, return the `#:` comment above it or the string below it."""
    text = textwrap.dedent(inspect.getsource(owner))
    lines = [line.strip() for line in text.splitlines()]
    body = ast.parse(text).body
    if isinstance(owner, type) and isinstance(body[0], ast.ClassDef):
        body = body[0].body
    found = {}
    for statement, following in itertools.zip_longest(body, body[1:]):
        match statement:
            case ast.AnnAssign(ast.Name(name)) | ast.Assign([ast.Name(name)]):
                above = itertools.takewhile(lambda line: line.startswith("#:"), reversed(lines[: statement.lineno - 1]))
                found[name] = " ".join(line.removeprefix("#:").strip() for line in reversed(list(above)))
                match following:
                    case ast.Expr(ast.Constant(str(docstring))):
                        found[name] = docstring
    return found


def imported_description(module: ModuleType, name: str) -> str:
    """Describe an alias or a constant, following imports to the module that assigns it."""
    for node in ast.walk(ast.parse(inspect.getsource(module))):
        if isinstance(node, ast.ImportFrom) and node.module and name in [alias.name for alias in node.names]:
            return imported_description(import_module(node.module), name)
    return descriptions(module)[name]
