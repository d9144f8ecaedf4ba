"""Finding a test by name among the built-in tests, the tests of installed packages, or those in a plugin file."""

import functools
import importlib
from pathlib import Path

from rngassay.core.errors import InputError, unknown
from rngassay.core.plugins import from_file, installed, plugin_file, plugins_in
from rngassay.empirical.base import Check


def shipped_test_files() -> list[Path]:
    """The files of the built-in tests, each named after its test. Helper files start with `_` and are omitted."""
    return sorted(Path(__file__).parent.glob("*/[!_]*.py"))


@functools.cache
def _shipped_test_modules() -> dict[str, str]:
    return {file.stem: f"{__package__}.{file.parent.name}.{file.stem}" for file in shipped_test_files()}


def names_of_tests() -> list[str]:
    return sorted({*_shipped_test_modules(), *installed(Check)})


def find_test(name: str) -> type[Check]:
    if plugin_file(name):
        return from_file(name, Check, "test")
    if module := _shipped_test_modules().get(name):
        return plugins_in(importlib.import_module(module), Check)[name]
    if name not in (known := installed(Check)):
        raise InputError(unknown("test", name, [*_shipped_test_modules(), *known]))
    return known[name]
