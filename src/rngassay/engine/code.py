"""Hashes of the code that a row runs. When that code changes, stored rows are run again instead of being reused."""

import ast
import functools
import hashlib
import os
import re
import secrets
import sys
from collections.abc import Iterable, Iterator
from importlib import resources
from pathlib import Path

from rngassay.core import plugins
from rngassay.core.environment import versions
from rngassay.core.hashing import digest
from rngassay.empirical.registry import shipped_test_files

_PACKAGE = Path(str(resources.files("rngassay")))
#: The packages left out of the hash, because they only read flags or show results. Any file elsewhere is hashed, so
#: moving code to a new file cannot hide a change to it.
_PRESENTATION = ("api", "cli", "render")


def _digest_of_files(paths: Iterable[Path]) -> str:
    """Hash the contents of the files. Carriage returns are ignored, as a Git checkout may change line endings."""
    return digest(sorted(hashlib.sha256(path.read_bytes().replace(b"\r", b"")).hexdigest() for path in paths))


def _generator_files(pattern: str) -> Iterable[Path]:
    return Path(str(resources.files("rngassay.generators") / "__init__.py")).parent.glob(pattern)


@functools.cache
def _test_folders() -> set[Path]:
    return {file.parent for file in shipped_test_files()}


def common_files() -> list[Path]:
    """The files that any row may depend on. A test or a generator counts only for the rows that use it."""
    separate = {*_test_folders(), *(_PACKAGE / name for name in (*_PRESENTATION, "generators"))}
    return [*(file for file in _PACKAGE.rglob("*.py") if separate.isdisjoint(file.parents)), *_generator_files("_*.py")]


def _imported_files(file: Path) -> Iterator[Path]:
    """The paths that a file's imports could refer to, if they were modules of rngassay or relative to the file."""
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (_PACKAGE.parent / f"{alias.name.replace('.', '/')}.py" for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            root = file.parents[node.level - 1] if node.level else _PACKAGE.parent
            module = root / (node.module or "").replace(".", "/")
            yield from (module.with_suffix(".py"), *(module / f"{alias.name}.py" for alias in node.names))


def files_of_test(file: Path) -> set[Path]:
    """A test's file, and the files of other shipped tests and their helpers that it imports, directly or not."""
    found, waiting = set(), [file]
    while waiting:
        if (path := waiting.pop()) not in found and path.is_file():
            found.add(path)
            waiting += (imported for imported in _imported_files(path) if imported.parent in _test_folders())
    return found


@functools.cache
def digest_of_test(test: type) -> str:
    file = getattr(sys.modules[test.__module__], "__file__", None)
    return secrets.token_hex() if file is None else _digest_of_files(files_of_test(Path(file)))


@functools.cache
def software() -> dict[str, str]:
    """The versions that results depend on. `code` distinguishes two checkouts with the same version number."""
    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    return versions() | {"python": python, "code": _digest_of_files(common_files())[:12]}


@functools.cache
def installation() -> dict[str, str]:
    """Like `software`, but the hash also covers every shipped test and generator.

    All the machines of a cluster must return the same values.
    """
    files = [*(file for folder in _test_folders() for file in folder.glob("*.py")), *_generator_files("*.py")]
    return software() | {"code": digest(software()["code"], _digest_of_files(files))[:12]}


def plugin_files_in(*names: str) -> dict[str, bytes]:
    """The plugin files that these names of sources, views and tests refer to, with their text as it was loaded."""
    text = " ".join(names)
    if ".py" not in text:
        return {}
    loaded = {path: code for path, code in plugins.loaded_files.copy().items() if path in text}
    return {path: code for path, code in loaded.items() if re.search(rf"(?<![\w./\\-]){re.escape(path)}", text)}


def plugin_folder_files() -> dict[str, bytes]:
    """Return the contents, by path, of the plugin files that were loaded from the folders in `RNGASSAY_PLUGINS`."""
    folders = set(map(Path, filter(None, os.environ.get(plugins.FOLDERS_VARIABLE, "").split(os.pathsep))))
    return {path: code for path, code in plugins.loaded_files.copy().items() if Path(path).parent in folders}
