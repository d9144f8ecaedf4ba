"""Other people's generators and samplers as sources, with no plugin to write."""

import os
import random
import re
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from typing import Any

import numpy as np

from rngassay.core.errors import InputError
from rngassay.sources.adapters import libraries
from rngassay.sources.adapters.bit_generators import bit_generator_source, constructors
from rngassay.sources.adapters.distribution import is_distribution
from rngassay.sources.adapters.functions import function_source, open_function
from rngassay.sources.adapters.programs import CFunctionSource, CommandSource
from rngassay.sources.adapters.sampler import ArraySource
from rngassay.sources.base import Source

_OPENERS: dict[str, Callable[[str], Source]] = {
    r"(numpy|randomgen):.*": libraries.open_numpy,
    r"random(:.*)?": libraries.open_random,
    r"os\.urandom": lambda text: libraries.urandom_source(),
    r"scipy:.*": lambda text: libraries.scipy_source(text.removeprefix("scipy:")),
    r"python:.*": open_function,
    r"c:(?![\\/][^:]*$).*": CFunctionSource,  # Not a path on the drive c:.
    r"cmd\w*(\([^:]*\))?:.*": CommandSource,
}
_FORMS = {
    "random": "Python's random.getrandbits(32).",
    "os.urandom": "The operating system's generator, as 64-bit words.",
    "numpy:METHOD(ARGS)": "A sampler of numpy, such as numpy:gamma(2.5) or numpy:RandomState.rand; give --dist.",
    "scipy:DIST(ARGS)": "A sampler of scipy.stats, tested against its own distribution.",
    "random:METHOD(ARGS)": "A sampler of Python's random, such as random:gauss(0, 1); give --dist.",
    "python:MODULE:FUNCTION": "Any Python function, scalar or vectorised, from a module or a file.",
    "c:LIBRARY:FUNCTION:OPTIONS": "A function in a C shared library: c:./libmy.so:next:bits=32,seed=init.",
    "cmd32:COMMAND": "A command's output; also cmd8, cmd16, cmd64, cmd_float, cmd_double and cmd_text.",
}


def adapter_names() -> dict[str, str]:
    """Each source that an adapter gives, as it is typed, with a line about it. Capitals stand for the user's text."""
    names = {
        f"{library}:{name}": f"{library}'s {name}, seeded by the library itself."
        for library in ("numpy", "randomgen")
        if find_spec(library)
        for name in constructors(library)
    }
    return names | _FORMS


def open_adapter(text: str) -> Source | None:
    """The source that `text` names; None if it is not an adapter's."""
    return next((opener(text) for form, opener in _OPENERS.items() if re.fullmatch(form, text, re.DOTALL)), None)


def adapt(
    source: Any,
    *,
    bits: int | None = None,
    modulus: int | None = None,
    precision: int | None = None,
    seed: Callable[[int], Any] | None = None,
) -> Source:
    """A function or an array as a source, with its range declared and the function that seeds its hidden state.

    Functions and arrays are taken as they are wherever a source is asked for. This is for those that need more said.

    >>> str(adapt(lambda rng, size: rng.integers(0, 2**31, size), bits=31).range)
    '31-bit words'
    """
    options = {"bits": bits, "modulus": modulus, "precision": precision, "seed": seed}
    if callable(source):
        return function_source(source, options)
    if isinstance(source, Iterator):
        raise InputError("an iterator can be read only once; give a function that makes it, or a list of its values")
    if hasattr(source, "__array__") or isinstance(source, list | tuple | bytes | bytearray):
        return ArraySource(source, options=options)
    raise InputError(f"cannot take numbers from a {type(source).__name__}")


def adapt_object(source: Any) -> Source:
    """A library's generator, a distribution's sampler, a function or an array."""
    kind = source if isinstance(source, type) else type(source)
    if issubclass(kind, np.random.BitGenerator | np.random.Generator | np.random.RandomState):
        return bit_generator_source(source)
    if source is random or kind is random.Random:
        return libraries.open_random("random")
    if issubclass(kind, random.Random):
        return libraries.random_source(kind, f"python:{kind.__module__}:{kind.__qualname__}")
    if source is os.urandom:
        return libraries.urandom_source()
    return libraries.scipy_source(source) if is_distribution(source) else adapt(source)
