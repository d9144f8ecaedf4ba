"""A generator plugin as a source: built from its parameters, seeded, and held to its range."""

import hashlib
import inspect
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rngassay.core.errors import InputError, SourceError, one_line, unknown
from rngassay.core.jit import Words, is_kernel
from rngassay.core.notation import parse_number
from rngassay.core.plugins import name_of, source_of
from rngassay.sources.base import BLOCK, Blocks, Range, Source
from rngassay.sources.generator import Generator
from rngassay.sources.registry import find_generator


def split_reference(text: str) -> tuple[str, str]:
    """`my_rng.py:Name:rounds=3` as the name, which may hold colons, and the assignments, which may be absent."""
    name, _, assignments = text.rpartition(":")
    return (name, assignments) if name and "=" in assignments else (text, "")


def parse_assignments(text: str) -> dict[str, str]:
    """`a=7^5,m=2^31-1` as a dictionary."""
    given: dict[str, str] = {}
    for item in filter(str.strip, text.split(",")):
        key, equals, value = (part.strip() for part in item.partition("="))
        if not equals or key in given:
            raise InputError(f"{key!r} is given twice" if equals else f"expected name=value, not {item!r}")
        given[key] = value
    return given


def _argument(written: Any, parameter: inspect.Parameter) -> Any:
    wanted = type(parameter.default) if parameter.annotation is parameter.empty else parameter.annotation
    if not isinstance(written, str) or wanted in (str, "str"):
        return written
    try:
        number = parse_number(written)
        if number.denominator != 1 and wanted in (int, "int", int | None):
            raise InputError(f"{written!r} is not a whole number")
    except InputError as error:
        if parameter.annotation is parameter.empty and wanted not in (int, float):
            return written
        raise InputError(f"{parameter.name}: {error}") from None
    return number.numerator if number.denominator == 1 else float(number)


def build(family: type[Generator], given: Mapping[str, Any]) -> Generator:
    """An instance of a plugin, from parameters as a user typed them."""
    name, parameters = name_of(family), inspect.signature(family).parameters
    try:
        for key in given:
            if key not in parameters:
                raise InputError(unknown("parameter", key, parameters))
        if missing := [key for key, p in parameters.items() if p.default is p.empty and key not in given]:
            raise InputError(f"give {' and '.join(missing)}, as in {name}:{','.join(f'{k}=...' for k in missing)}")
        return family(**{key: _argument(value, parameters[key]) for key, value in given.items()})
    except (Exception, SystemExit) as error:
        raise InputError(f"{name}: {error if isinstance(error, ValueError) else one_line(error)}") from error


def _declared_range(generator: Generator, name: str) -> Range:
    width = generator.bits if generator.precision is None else generator.precision
    if [generator.bits, generator.modulus, generator.precision].count(None) != 2:
        raise InputError(f"{name} must declare its range: exactly one of `bits`, `modulus` and `precision`")
    size = generator.modulus if width is None else 1 << max(0, min(width, 65))
    if not isinstance(size, int) or not 2 <= size <= 2**64:
        raise InputError(f"{name}: a range holds from 2 to 2^64 values; give the top 64 bits of a wider output")
    return Range(size)


class GeneratorSource(Source):
    kind = "generator"

    def __init__(self, generator: Generator, name: str | None = None, state: Sequence[int] | None = None) -> None:
        """`name` is the text that `open_generator` builds it from, if there is one."""
        self.generator = generator
        self.name = name or name_of(type(generator))
        self._named = name is not None
        self.state = state
        self.range = _declared_range(generator, self.name)
        if not callable(getattr(generator, "fill", None)):
            raise InputError(f"{self.name} has no `fill(state, out)`")
        self.holds_gil = not (generator.releases_gil or is_kernel(generator.fill))
        self.congruence = generator.congruence
        if state is not None:
            try:
                generator.restore(state)
            except (Exception, SystemExit) as error:
                raise InputError(f"{self.name} cannot start from that state: {one_line(error)}") from error

    def __reduce__(self) -> tuple[Any, ...]:
        if self._named:  # A worker loads the plugin for itself, and so finds its compiled kernels on disk.
            return open_generator, (self.name, self.state)
        return GeneratorSource, (self.generator, None, self.state)

    def start(self, seed: int) -> Any:
        """The generator's state for this seed, or the raw state if one was given."""
        try:
            return self.generator.seed(seed) if self.state is None else self.generator.restore(self.state)
        except Exception as error:
            raise SourceError(f"{self.name} could not be seeded: {one_line(error)}") from error

    def _fill(self, state: Any, out: np.ndarray) -> None:
        try:
            self.generator.fill(state, out)
        except SourceError:
            raise
        except Exception as error:
            raise SourceError(f"{self.name} broke in fill: {one_line(error)}") from error

    def _in_range(self, out: np.ndarray) -> Words:
        if self.generator.precision is not None:
            if not (out.min() >= 0 and out.max() < 1):
                raise SourceError(f"{self.name} gave {out[~((out >= 0) & (out < 1))][0]}, outside [0, 1)")
            return np.asarray(out * float(self.range.size), np.uint64)
        if self.range.size < 2**64 and (largest := int(out.max())) >= self.range.size:
            raise SourceError(f"{self.name} gave {largest:#x} but declares {self.range}; mend its range or its fill")
        return out

    def blocks_from(self, state: Any, size: int = BLOCK) -> Blocks:
        out = np.zeros(size, np.uint64 if self.generator.precision is None else np.float64)
        while True:
            self._fill(state, out)
            yield self._in_range(out)

    def blocks(self, seed: int, size: int = BLOCK) -> Blocks:
        yield from self.blocks_from(self.start(seed), size)

    def known_answer_fault(self) -> str | None:
        """How the plugin departs from its known answer; None if it does not, or declares none."""
        answer = self.generator.known_answer
        if answer is None:
            return None
        generator = build(type(self.generator), answer.parameters) if answer.parameters else self.generator
        source = GeneratorSource(generator, self.name, answer.state)
        out = np.zeros(answer.skip + len(answer.outputs), np.uint64 if generator.precision is None else np.float64)
        source._fill(source.start(0), out)
        for index, expected in enumerate(answer.outputs, start=answer.skip):
            if abs(out[index].item() - expected) > 2.0 ** -(generator.precision or 1):
                return f"output {index + 1} of its known answer is {out[index].item()}, not {expected}"
        return None

    def facts(self) -> dict[str, Any]:
        facts: dict[str, Any] = {"summary": self.generator.summary()}
        if self.state is not None:
            facts["state"] = [str(value) for value in self.state]
        if text := source_of(type(self.generator)):
            facts["sha256"] = hashlib.sha256(text).hexdigest()
        return facts


def open_generator(text: str, state: Sequence[int] | None = None) -> GeneratorSource:
    """`randu`, `lcg:a=7^5,m=2^31-1`, `my_rng.py`, `my_rng.py:Name` or `my_rng.py:Name:rounds=3`."""
    name, assignments = split_reference(text)
    return GeneratorSource(build(find_generator(name), parse_assignments(assignments)), text, state)
