"""Finding plugins: the built-in ones, those of installed packages, and those in a file."""

import functools
import hashlib
import os
import re
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from rngassay.core.errors import InputError, one_line, reworded, unknown

ENTRY_POINT_GROUP = "rngassay.plugins"
#: Folders of plugin files, separated as in PATH.
FOLDERS_VARIABLE = "RNGASSAY_PLUGINS"

Plugin = TypeVar("Plugin")
_FILE = re.compile(r"(?P<path>.+\.py)(?::(?P<name>[^:/\\]+))?")
_loading = threading.RLock()
#: The contents of each plugin file that has been loaded, keyed by its path as the user wrote it.
loaded_files: dict[str, bytes] = {}
#: In a worker process, where to find the plugin files that came with its task.
sent_files: dict[str, Path] = {}


class BrokenPlugin(UserWarning):
    """A plugin could not be loaded, and was skipped."""


def name_of(plugin: type) -> str:
    return str(vars(plugin).get("name", plugin.__name__))


def load_file(path: str | Path) -> ModuleType:
    """Run a Python file as a module, once for each version of its text."""
    resolved = sent_files.get(str(path)) or Path(path).resolve()
    with reworded(f"cannot read the plugin {path}", catching=OSError):
        text = resolved.read_bytes()
    name = "rngassay_plugin_" + hashlib.sha256(os.fsencode(resolved) + text).hexdigest()[:16]
    with _loading:
        if name not in sys.modules:
            module = ModuleType(name)
            vars(module).update(__file__=str(resolved), __source__=text)
            sys.modules[name] = module  # Register the module before running it: numba looks it up to load its cache.
            try:
                exec(compile(text, resolved, "exec"), vars(module))
            except (Exception, SystemExit) as error:
                del sys.modules[name]
                own = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == str(resolved)]
                line = own[-1] if own else getattr(error, "lineno", 1)
                raise InputError(f"{path}:{line}: the plugin does not load: {one_line(error)}") from error
        loaded_files[str(path)] = text
        return sys.modules[name]


def source_of(plugin: type) -> bytes | None:
    """The text of the file that defines a plugin. For a plugin loaded by path, this is the text at load time."""
    namespace = getattr(sys.modules.get(plugin.__module__), "__dict__", {})
    try:
        return bytes(namespace.get("__source__") or Path(namespace["__file__"]).read_bytes())
    except (KeyError, TypeError, OSError):
        return None


def plugins_in(loaded: Any, base: type[Plugin]) -> dict[str, type[Plugin]]:
    if isinstance(loaded, ModuleType):
        own = [v for v in vars(loaded).values() if isinstance(v, type) and v.__module__ == loaded.__name__]
        candidates = [*(c for c in own if not c.__name__.startswith("_")), *getattr(loaded, "PRESETS", ())]
    else:
        candidates = [loaded]
    return {name_of(c): c for c in candidates if isinstance(c, type) and issubclass(c, base)}


def load_each(loaders: dict[str, Callable[[], Any]]) -> Iterator[Any]:
    for origin, load in loaders.items():
        try:
            yield load()
        except (Exception, SystemExit) as error:
            warnings.warn(f"skipped the plugin {origin}: {one_line(error)}", BrokenPlugin, stacklevel=1)


def installed(base: type[Plugin]) -> dict[str, type[Plugin]]:
    from importlib.metadata import entry_points

    loaders: dict[str, Callable[[], Any]] = {
        f"{point.name} ({point.value})": point.load for point in entry_points(group=ENTRY_POINT_GROUP)
    }
    for folder in filter(None, os.environ.get(FOLDERS_VARIABLE, "").split(os.pathsep)):
        loaders |= {str(file): functools.partial(load_file, file) for file in sorted(Path(folder).glob("[!_]*.py"))}
    loaders |= {path: functools.partial(load_file, path) for path in sent_files}
    return {name: plugin for loaded in load_each(loaders) for name, plugin in plugins_in(loaded, base).items()}


def from_file(reference: str, base: type[Plugin], what: str) -> type[Plugin]:
    """The plugin that `my_rng.py` or `my_rng.py:Name` refers to. `what` is its noun in error messages."""
    match = _FILE.fullmatch(reference)
    assert match
    path, name = match["path"], match["name"]
    found = plugins_in(load_file(path), base)
    if not found:
        raise InputError(f"{path} defines no {what}: subclass rngassay.plugin.{what.title()}")
    if name is None and len(found) > 1:
        raise InputError(f"{path} defines {', '.join(found)}: name one, as in {path}:{next(iter(found))}")
    found |= {plugin.__name__: plugin for plugin in found.values()}
    if name is not None and name not in found:
        raise InputError(f"{path}: {unknown(what, name, found)}")
    return found[name] if name else next(iter(found.values()))


def plugin_file(reference: str) -> str | None:
    """The path in `my_rng.py` or `my_rng.py:Name`; None for any other name."""
    match = _FILE.fullmatch(reference)
    return match["path"] if match else None
