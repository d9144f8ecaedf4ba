"""`@kernel`: numba compilation with a disk cache that notices edits to the kernels that a kernel calls."""

import functools
import hashlib
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.uint64]
Counts = NDArray[np.int64]
Floats = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])

#: Wrap every constant that meets a word: in a kernel, `word + 1` is signed and `word * 3 + 1` may be a float.
u64: Callable[[Any], Any] = np.uint64

_cache_setting = threading.Lock()
_fingerprints: dict[str, str] = {}


@functools.cache
def cache_root() -> Path:
    if chosen := os.environ.get("RNGASSAY_CACHE"):
        return Path(chosen)
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    return Path(home, "rngassay")


def fingerprint(module_name: str) -> str:
    """A hash of a module's source, and of the compiled code and the constants that it imports."""
    if module_name not in _fingerprints:
        namespace = vars(sys.modules[module_name])
        digest = hashlib.sha256(Path(namespace["__file__"]).read_bytes())
        for value in list(namespace.values()):
            origin = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
            if isinstance(origin, str) and origin in _fingerprints:
                digest.update(_fingerprints[origin].encode())
            elif isinstance(value, int | float | np.generic):
                digest.update(repr(value).encode())
        _fingerprints[module_name] = digest.hexdigest()[:16]
    return _fingerprints[module_name]


def _compile(function: Function, **options: Any) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    with _cache_setting:
        usual = numba.config.CACHE_DIR
        try:
            folder = cache_root() / fingerprint(function.__module__)
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                numba.config.CACHE_DIR = str(folder)
                compiled.enable_caching()
        except (OSError, KeyError, RuntimeError, AttributeError, TypeError):
            pass  # No source file or no writable folder: compile in each process.
        finally:
            numba.config.CACHE_DIR = usual
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile `function` on first use. It runs without the GIL, and with no check of indices or divisors."""
    return _compile(function)


def summing_kernel(function: Function) -> Function:
    """As `kernel`, but floating-point sums may be reordered, which lets them vectorise."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz"})


def is_kernel(function: object) -> bool:
    """Whether `function` is compiled and releases the GIL."""
    return bool(getattr(function, "targetoptions", {}).get("nogil"))
