"""Single instructions that numba does not expose. All are portable LLVM, callable only inside a kernel."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from rngassay.core.jit import fingerprint

fingerprint(__name__)  # Kernels that import from here are recompiled when this file changes.

_WIDE = ir.IntType(128)
_WORD = ir.IntType(64)


def _instruction(typing: Callable[..., Any]) -> Callable[..., Any]:
    compiled: Callable[..., Any] = intrinsic(typing)
    return compiled


def _on_words(arity: int, emit: Callable[..., Any]) -> Any:
    return types.uint64(*[types.uint64] * arity), lambda _context, builder, _signature, args: emit(builder, *args)


@_instruction
def popcount(_typing: Any, word: Any) -> Any:
    """The number of one bits."""
    return _on_words(1, lambda builder, x: builder.ctpop(x))


@_instruction
def trailing_zeros(_typing: Any, word: Any) -> Any:
    """The number of zeros below the lowest one bit; 64 for 0."""
    return _on_words(1, lambda builder, x: builder.cttz(x, ir.IntType(1)(0)))


@_instruction
def leading_zeros(_typing: Any, word: Any) -> Any:
    """The number of zeros above the highest one bit; 64 for 0."""
    return _on_words(1, lambda builder, x: builder.ctlz(x, ir.IntType(1)(0)))


@_instruction
def reverse_bits(_typing: Any, word: Any) -> Any:
    """The 64 bits in the opposite order."""
    return _on_words(1, lambda builder, x: builder.bitreverse(x))


@_instruction
def rotate_left(_typing: Any, word: Any, places: Any) -> Any:
    """The word rotated by `places` mod 64."""

    def emit(builder: Any, x: Any, by: Any) -> Any:
        funnel = builder.module.declare_intrinsic("llvm.fshl", [_WORD], ir.FunctionType(_WORD, [_WORD] * 3))
        return builder.call(funnel, [x, x, by])

    return _on_words(2, emit)


@_instruction
def multiply_high(_typing: Any, left: Any, right: Any) -> Any:
    """The upper half of a 128-bit product. `multiply_high(word, d)` is the word's leading digit in radix d."""

    def emit(builder: Any, x: Any, y: Any) -> Any:
        product = builder.mul(builder.zext(x, _WIDE), builder.zext(y, _WIDE))
        return builder.trunc(builder.lshr(product, _WIDE(64)), _WORD)

    return _on_words(2, emit)
