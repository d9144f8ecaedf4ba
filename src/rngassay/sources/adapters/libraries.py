"""The generators and samplers of numpy, randomgen, scipy.stats and the standard library, by name or as objects."""

import functools
import os
import random
from collections.abc import Callable
from typing import Any

import numpy as np

from rngassay.core.errors import InputError, SourceError, unknown
from rngassay.sources.adapters.bit_generators import BitGeneratorSource, constructors, named_maker
from rngassay.sources.adapters.calls import Call, parse_call, split_options
from rngassay.sources.adapters.distribution import read_distribution
from rngassay.sources.adapters.functions import FunctionSource, find_function, random_words
from rngassay.sources.adapters.sampler import RANGE_OPTIONS, check_options, head
from rngassay.sources.base import Source


def _checked(source: FunctionSource) -> FunctionSource:
    """Draw a few values from a library's sampler, and report any error as a mistake in the user's arguments."""
    try:
        head(source, 2)
    except SourceError as error:
        raise InputError(f"{error}; check its arguments") from None
    return source


def open_numpy(text: str) -> Source:
    """Open a generator or sampler of numpy or randomgen as a source, given its name.

    Examples are `numpy:PCG64`, `randomgen:ChaCha:rounds=8`, `numpy:gamma(2.5)` and `numpy:RandomState.randint(0, 31)`.
    """
    library, _, rest = text.partition(":")
    target, options = split_options(rest)
    call = parse_call(target or "default_rng")
    generator, _, method = call.name.partition(".")
    if library == "numpy" and not method and generator not in (generators := constructors(library)):
        samplers = [name for name in dir(np.random.Generator) if not name.startswith("_")]
        if generator not in samplers:
            raise InputError(unknown("source", text, [f"numpy:{name}" for name in (*generators, *samplers)]))
        generator, method = "default_rng", generator
    declared = {key: options.pop(key) for key in RANGE_OPTIONS if method and key in options}
    make = named_maker(library, generator, {key: parse_call(f"f({value})").args[0] for key, value in options.items()})
    if not method:
        if call.args or call.keywords:
            raise InputError(f"{text}: the seed is given by --seed, and parameters as in {library}:{generator}:key=1")
        return BitGeneratorSource(text, make)

    def start(seed: int) -> Callable[..., Any]:
        rng = make(seed)
        return find_function(np.random.Generator(rng) if isinstance(rng, np.random.BitGenerator) else rng, method, text)

    return _checked(FunctionSource(text, start, call, declared, seeded=True, text=text))


def scipy_source(dist: Any) -> FunctionSource:
    """Make a source that samples a scipy.stats distribution.

    It is tested against that distribution unless another is named.
    """
    law = read_distribution(dist)
    name = f"scipy:{law.text}"
    source = FunctionSource(name, lambda seed: law.sample, Call(name), {}, seeded=True)
    source.dist = law
    return source


def random_source(family: type[random.Random], name: str) -> FunctionSource:
    """Make a source of the 32-bit words that `family(seed).getrandbits(32)` returns."""
    seeded = not issubclass(family, random.SystemRandom)
    return FunctionSource(name, lambda seed: functools.partial(random_words, family(seed)), Call(name), {}, seeded)


def open_random(text: str) -> FunctionSource:
    """Open Python's `random` as a source: its words for `random`, or a method's values for `random:gauss(0, 1)`."""
    if text == "random":
        return random_source(random.Random, text)
    target, options = split_options(text.removeprefix("random:"))
    check_options(text, options)
    call = parse_call(target)

    def start(seed: int) -> Callable[..., Any]:
        return find_function(random.Random(seed), call.name, "random")

    return _checked(FunctionSource(text, start, call, options, seeded=True, text=text))


def _urandom_words(size: int) -> Any:
    return np.frombuffer(os.urandom(8 * size), np.uint64)


def urandom_source() -> FunctionSource:
    source = FunctionSource("os.urandom", lambda seed: _urandom_words, Call("os.urandom"), {}, seeded=False)
    source.holds_gil = False
    return source
