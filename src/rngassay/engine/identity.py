"""All that decides the result of a row, as a key: with the same key, running it again would give the same result."""

import dataclasses
import functools
import hashlib
import json
import os
import re
import secrets
import sys
from collections.abc import Iterable
from importlib import resources
from pathlib import Path

from rngassay.core import plugins
from rngassay.empirical.registry import find_test
from rngassay.engine.plan import versions
from rngassay.engine.planning import Step
from rngassay.sources.base import Source

_PACKAGE = Path(__file__).parents[1]
#: The folders whose code every row runs.
_CORE = (
    "*.py",
    "core/*.py",
    "records/*.py",
    "engine/**/*.py",
    "sources/**/*.py",
    "stats/*.py",
    "theory/*.py",
    "empirical/*.py",
)
_IMPORTED_TEST_CODE = re.compile(rb"from rngassay\.(empirical[\w.]*) import \(?([\w\s,]+)")


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()


def _digest_of_files(paths: Iterable[Path]) -> str:
    """Line ends are ignored, as a checkout may change them."""
    return digest(sorted(hashlib.sha256(path.read_bytes().replace(b"\r", b"")).hexdigest() for path in paths))


def _shipped_generators(pattern: str) -> Iterable[Path]:
    return Path(str(resources.files("rngassay.generators") / "__init__.py")).parent.glob(pattern)


@functools.cache
def software() -> dict[str, str]:
    """The versions that results depend on. `code` tells apart two checkouts with one version number."""
    files = [*(file for pattern in _CORE for file in _PACKAGE.glob(pattern)), *_shipped_generators("_*.py")]
    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    return versions() | {"python": python, "code": _digest_of_files(files)[:12]}


@functools.cache
def installation() -> dict[str, str]:
    """`software`, with the code of every shipped test and generator: what a cluster's machines must agree on."""
    files = [*_PACKAGE.glob("empirical/**/*.py"), *_shipped_generators("*.py")]
    return software() | {"code": digest(software()["code"], _digest_of_files(files))[:12]}


@functools.cache
def _code_of(module: str) -> str:
    """A test's file, and the code of other tests that it imports."""
    file = getattr(sys.modules[module], "__file__", None)
    if file is None:
        return secrets.token_hex()
    found, waiting = set(), [Path(file)]
    while waiting:
        if (path := waiting.pop()) not in found and path.is_file():
            found.add(path)
            for origin, names in _IMPORTED_TEST_CODE.findall(path.read_bytes()):
                home = _PACKAGE.joinpath(*origin.decode().split("."))
                waiting += [home.with_suffix(".py"), *(home / f"{n}.py" for n in re.findall(r"\w+", names.decode()))]
    return _digest_of_files(found)


def files_named(*texts: str) -> dict[str, bytes]:
    """The plugin files that these names of sources, views and tests refer to, as they were loaded."""
    text = " ".join(texts)
    if ".py" not in text:
        return {}
    loaded = plugins.loaded_files.copy().items()
    return {
        path: code for path, code in loaded if path in text and re.search(rf"(?<![\w./\\-]){re.escape(path)}", text)
    }


def files_in_plugin_folders() -> dict[str, bytes]:
    folders = set(map(Path, filter(None, os.environ.get(plugins.FOLDERS_VARIABLE, "").split(os.pathsep))))
    return {
        path: code for path, code in plugins.loaded_files.copy().items() if folders and Path(path).parent in folders
    }


def _by_content(text: str) -> str:
    """With each plugin file's hash in place of its path, so that a plan may be moved or run from elsewhere."""
    for path, code in files_named(text).items():
        text = text.replace(path, hashlib.sha256(code).hexdigest())
    return text


def source_key(source: Source) -> str:
    views = [_by_content(view) for view in source.views]
    facts = source.facts()
    more = source.fingerprint()
    return digest(software(), _by_content(source.name), views, source.range.size, source.words, facts, more)


def step_key(step: Step) -> str:
    own = {field.name: getattr(step, field.name) for field in dataclasses.fields(step)}
    own |= {"test": _by_content(step.test), "views": [_by_content(view) for view in step.views]}
    del own["omit_if_short"], own["memory"]
    return digest(own, _code_of(find_test(step.test).__module__))
