"""SIMD vectors of eight 64-bit lanes, for loops that the compiler would not vectorise. Use them only inside a kernel.

A vector holds words or doubles. It has `+ - *` and, for words, `& | ^ << >>`, with a vector or a number on the right.
All of it is portable LLVM: a CPU with narrower registers takes several instructions for each operation.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from rngassay.core.jit import fingerprint

fingerprint(__name__)  # Kernels that import from here are recompiled when this file changes.

LANES = 8

_INDEX = ir.IntType(32)
_WORDS = ir.VectorType(ir.IntType(64), LANES)
_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_instruction: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


class Vector(types.Type):  # type: ignore[misc]
    def __init__(self, lane: Any) -> None:
        self.lane = types.float64 if isinstance(lane, types.Float) else types.uint64
        super().__init__(f"Vector({self.lane})")

    @property
    def llvm(self) -> Any:
        return _DOUBLES if self.lane == types.float64 else _WORDS


register_model(Vector)(lambda manager, vector: models.PrimitiveModel(manager, vector, vector.llvm))


def aligned_zeros(count: int, dtype: Any = np.uint64) -> NDArray[Any]:
    """Return an array of zeros aligned to a cache line, so that no vector at a multiple of `LANES` spans two lines.

    This cannot be called from a kernel.
    """
    padded = np.zeros(count + LANES, dtype)
    return padded[-padded.ctypes.data // 8 % LANES :][:count]


def _assemble(builder: Any, vector: Vector, lanes: list[Any]) -> Any:
    result = vector.llvm(ir.Undefined)
    for index, lane in enumerate(lanes):
        result = builder.insert_element(result, lane, _INDEX(index))
    return result


def _widen(context: Any, builder: Any, value: Any, given: Any, vector: Vector) -> Any:
    if isinstance(given, Vector):
        return value
    return _assemble(builder, vector, [context.cast(builder, value, given, vector.lane)] * LANES)


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [index])


def _call(builder: Any, name: str, returns: Any, *arguments: Any) -> Any:
    signature = ir.FunctionType(returns, [argument.type for argument in arguments])
    return builder.call(builder.module.declare_intrinsic(name, fnty=signature), arguments)


def _define(symbol: Any, on_words: str, on_doubles: str) -> None:
    def result(left: Any, right: Any) -> Any:
        return left if isinstance(left, Vector) and (right == left or isinstance(right, types.Number)) else None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector, other = signature.args
        right = _widen(context, builder, args[1], other, vector)
        if vector.llvm is _WORDS:
            return getattr(builder, on_words)(args[0], right)
        return getattr(builder, on_doubles)(args[0], right, flags=["contract"])

    type_callable(symbol)(lambda _context: result)
    for other in (Vector, types.Number):
        lower_builtin(symbol, Vector, other)(emit)


# Python's name of each operator, and the method of the LLVM builder that applies it to words.
_ON_WORDS = {"add": "add", "sub": "sub", "mul": "mul", "xor": "xor"}
_ON_WORDS |= {"and": "and_", "or": "or_", "lshift": "shl", "rshift": "lshr"}
for _name, _method in _ON_WORDS.items():
    _define(getattr(operator, f"__{_name}__"), _method, "f" + _name)
    _define(getattr(operator, f"__i{_name}__"), _method, "f" + _name)


@_instruction
def splat(_typing: Any, number: Any) -> Any:
    """Return a vector that has `number` in every lane."""
    vector = Vector(number)
    return vector(number), lambda context, builder, _, args: _widen(context, builder, args[0], number, vector)


@_instruction
def load(_typing: Any, array: Any, start: Any) -> Any:
    """Eight consecutive 64-bit items of a contiguous array, from the flat index `start`. Bounds are not checked."""
    vector = Vector(array.dtype)

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.load(
            builder.bitcast(_address(context, builder, array, *args), vector.llvm.as_pointer()), align=8
        )

    return vector(array, types.int64), emit


@_instruction
def store(_typing: Any, array: Any, start: Any, vector: Any) -> Any:
    """Write the vector's lanes to eight consecutive items of `array`, from the flat index `start`."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        address = _address(context, builder, array, *args[:2])
        builder.store(args[2], builder.bitcast(address, vector.llvm.as_pointer()), align=8)

    return types.void(array, types.int64, vector), emit


@_instruction
def gather(_typing: Any, array: Any, start: Any, step: Any) -> Any:
    """As `load`, for items that are `step` apart."""
    vector = Vector(array.dtype)

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        first = _address(context, builder, array, *args[:2])
        offsets = [builder.mul(args[2], args[2].type(lane)) for lane in range(LANES)]
        return _assemble(builder, vector, [builder.load(builder.gep(first, [offset])) for offset in offsets])

    return vector(array, types.int64, types.int64), emit


@_instruction
def scatter(_typing: Any, array: Any, start: Any, step: Any, vector: Any) -> Any:
    """Write the vector's lanes to eight items of `array` that are `step` apart, from the flat index `start`."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        first = _address(context, builder, array, *args[:2])
        for lane in range(LANES):
            address = builder.gep(first, [builder.mul(args[2], args[2].type(lane))])
            builder.store(builder.extract_element(args[3], _INDEX(lane)), address)

    return types.void(array, types.int64, types.int64, vector), emit


@_instruction
def where(_typing: Any, condition: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes whose `condition` is not zero, and `otherwise` in the rest."""

    def emit(_context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.select(builder.icmp_unsigned("!=", args[0], _WORDS(None)), *args[1:])

    return then(condition, then, then), emit


@_instruction
def maximum(_typing: Any, left: Any, right: Any) -> Any:
    """Return the lane-by-lane maximum of two vectors of unsigned words."""
    return left(left, left), lambda _context, builder, _, args: _call(builder, "llvm.umax.v8i64", _WORDS, *args)


@_instruction
def popcounts(_typing: Any, words: Any) -> Any:
    """The number of one bits in each lane."""
    return words(words), lambda _context, builder, _, args: _call(builder, "llvm.ctpop.v8i64", _WORDS, *args)


@_instruction
def any_set(_typing: Any, words: Any) -> Any:
    """Whether any lane is not zero."""

    def emit(_context: Any, builder: Any, _: Any, args: Any) -> Any:
        flags = builder.bitcast(builder.icmp_unsigned("!=", args[0], _WORDS(None)), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", flags, flags.type(0))

    return types.boolean(words), emit


@_instruction
def total(_typing: Any, vector: Any) -> Any:
    """The sum of the lanes."""

    def emit(_context: Any, builder: Any, _: Any, args: Any) -> Any:
        add = builder.add if vector.llvm is _WORDS else builder.fadd
        sums = args[0]
        for distance in (4, 2, 1):
            partners = ir.VectorType(_INDEX, LANES)([index ^ distance for index in range(LANES)])
            sums = add(sums, builder.shuffle_vector(sums, sums, partners))
        return builder.extract_element(sums, _INDEX(0))

    return vector.lane(vector), emit
