"""Finding a generator by its name: among those that ship, those of installed packages, or in a file."""

import functools
import importlib
from collections.abc import Callable
from importlib import resources
from typing import Any

from rngassay.core.errors import InputError, unknown
from rngassay.core.plugins import from_file, installed, load_each, plugin_file, plugins_in
from rngassay.sources.generator import Generator


@functools.cache
def _shipped_generators() -> dict[str, type[Generator]]:
    files = sorted(entry.name for entry in resources.files("rngassay.generators").iterdir())
    loaders: dict[str, Callable[[], Any]] = {
        f"generators/{file}": functools.partial(importlib.import_module, f"rngassay.generators.{file[:-3]}")
        for file in files
        if file.endswith(".py") and not file.startswith("_")
    }
    return {name: plugin for module in load_each(loaders) for name, plugin in plugins_in(module, Generator).items()}


def all_generators() -> dict[str, type[Generator]]:
    return dict(sorted((installed(Generator) | _shipped_generators()).items()))


def find_generator(name: str) -> type[Generator]:
    if plugin_file(name):
        return from_file(name, Generator, "generator")
    known = _shipped_generators() if name in _shipped_generators() else all_generators()
    if name not in known:
        raise InputError(unknown("generator", name, known))
    return known[name]
