"""numpy's bit generators, and those of any library that follows its interface, such as randomgen."""

import copy
import importlib
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from rngassay.core.errors import InputError, reworded, unknown
from rngassay.core.jit import Words
from rngassay.sources.generator import Generator
from rngassay.sources.plugged import GeneratorSource

_UNSEEDABLE = ("BitGenerator", "RDRAND", "UserBitGenerator")


def legacy_state(seed: int) -> np.random.RandomState:
    """`RandomState(seed)`, with a seed of more than 32 bits split into two numbers, as `RandomState` requires."""
    return np.random.RandomState(seed if seed < 2**32 else [seed & 0xFFFFFFFF, seed >> 32])


def is_numpy_rng(rng: Any) -> bool:
    return isinstance(rng, np.random.BitGenerator | np.random.Generator | np.random.RandomState)


def bit_generator_of(rng: Any) -> Any:
    """Return the bit generator inside a `Generator` or a `RandomState`. Any other object is returned unchanged."""
    return getattr(rng, "bit_generator", None) or getattr(rng, "_bit_generator", rng)


def _native_width(make: Callable[[int], Any]) -> int | None:
    """The generator's native word size: 64 or 32 if `random_raw` matches the library's own draws of that width, and
    otherwise None.

    The size of the values cannot decide this: a 64-bit generator whose top half is stuck at 0 would pass as 32-bit.
    """
    raw = make(0).random_raw(4).tolist()
    for width, draw in ((64, "next_uint64"), (32, "next_uint32")):
        generator = make(0)
        if raw == [getattr(generator.ctypes, draw)(generator.ctypes.state) for _ in raw]:
            return width
    return None


class LibraryBitGenerator(Generator):
    """A library's bit generator, seeded by the library itself."""

    releases_gil = True

    def __init__(self, make: Callable[[int], Any]) -> None:
        """`make(seed)` gives a bit generator, a `Generator` or a `RandomState`."""
        self._make = make
        native = _native_width(self.seed)
        self._raw = native is not None
        self.bits = native or 64

    def seed(self, seed: int) -> Any:
        return bit_generator_of(self._make(seed))

    def fill(self, state: Any, out: Words) -> None:
        if self._raw:
            out[:] = state.random_raw(len(out))
        else:
            out[:] = np.random.Generator(state).integers(0, 2**64, len(out), np.uint64)

    def streams(self, seed: int, count: int) -> Mapping[str, Sequence[Any]]:
        methods: dict[str, list[Any]] = {}
        parent = self.seed(seed)
        if isinstance(parent.seed_seq, np.random.SeedSequence):
            # Seed the children as numpy's `spawn` does, but keep the parent's parameters.
            methods["spawn"] = [self.seed(child) for child in parent.seed_seq.spawn(count)]  # type: ignore[arg-type]
        if hasattr(parent, "jumped"):
            methods["jumped"] = [parent]
            for _ in range(count - 1):
                methods["jumped"].append(methods["jumped"][-1].jumped())
        return methods


class BitGeneratorSource(GeneratorSource):
    def __init__(self, name: str, make: Callable[[int], Any]) -> None:
        with reworded(f"{name} cannot be made from a seed", catching=Exception):
            super().__init__(LibraryBitGenerator(make), name)
        self._make = make

    def __reduce__(self) -> tuple[Any, ...]:
        return BitGeneratorSource, (self.name, self._make)

    def facts(self) -> dict[str, Any]:
        library = type(self.plugin.seed(0)).__module__.partition(".")[0]
        version = getattr(sys.modules.get(library), "__version__", "")
        return {"summary": self.plugin.summary(), "library": f"{library} {version}".strip()}

    def fingerprint(self) -> object:
        """Identify the generator by its first outputs, because its name does not show its parameters."""
        return next(self.values(0, 4)).tolist()


def constructors(library: str) -> dict[str, Callable[..., Any]]:
    """The constructor of each seedable generator of `numpy` or `randomgen`, by name."""
    try:
        module = importlib.import_module("numpy.random" if library == "numpy" else library)
    except ImportError:
        raise InputError(f"{library} is not installed: pip install {library}") from None
    found: dict[str, Callable[..., Any]] = {
        name: value
        for name, value in sorted(vars(module).items())
        if isinstance(value, type) and issubclass(value, np.random.BitGenerator) and name not in _UNSEEDABLE
    }
    return found | ({"default_rng": np.random.default_rng, "RandomState": legacy_state} if library == "numpy" else {})


def named_maker(library: str, name: str, options: Mapping[str, Any]) -> Callable[[int], Any]:
    known = constructors(library)
    if name not in known:
        raise InputError(unknown("generator", f"{library}:{name}", [f"{library}:{other}" for other in known]))
    constructor = known[name]
    with reworded(f"{library}:{name}", catching=Exception):
        constructor(0, **options)
    return lambda seed: constructor(seed, **options)


def rng_maker_like(rng: Any) -> Callable[[int], Any]:
    """A function from a seed to a new generator of the same type and parameters as `rng`, which is not changed."""
    model, kind = bit_generator_of(rng), type(rng)
    if kind is np.random.RandomState and type(model) is np.random.MT19937:
        return legacy_state

    def make(seed: int) -> Any:
        if hasattr(model, "seed"):
            twin = copy.deepcopy(model)
            twin.seed(seed)
        else:
            twin = type(model)(seed)
        return twin if model is rng else kind(twin)

    return make


def bit_generator_source(rng: Any) -> BitGeneratorSource:
    """A source from a bit generator, a `Generator` or a `RandomState`, or from the class of one."""
    if isinstance(rng, type):
        rng = np.random.default_rng(0) if rng is np.random.Generator else rng(0)
    make, kind = rng_maker_like(rng), type(bit_generator_of(rng))
    name = "RandomState" if make is legacy_state else kind.__name__
    return BitGeneratorSource(f"{kind.__module__.partition('.')[0]}:{name}", make)
