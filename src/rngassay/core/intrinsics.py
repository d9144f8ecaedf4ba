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
_instruction: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


def _on_words(arity: int, emit: Callable[..., Any]) -> Any:
    return types.uint64(*[types.uint64] * arity), lambda _context, builder, _signature, args: emit(builder, *args)


@_instruction
def popcount(_typing: Any, word: Any) -> Any:
    """`popcount(word)` is the number of one bits in a 64-bit word. Callable only inside a kernel."""
    return _on_words(1, lambda builder, x: builder.ctpop(x))


@_instruction
def trailing_zeros(_typing: Any, word: Any) -> Any:
    """`trailing_zeros(word)` counts the zeros below the lowest one bit: 64 for 0. Callable only inside a kernel."""
    return _on_words(1, lambda builder, x: builder.cttz(x, ir.IntType(1)(0)))


@_instruction
def leading_zeros(_typing: Any, word: Any) -> Any:
    """`leading_zeros(word)` counts the zeros above the highest one bit: 64 for 0. Callable only inside a kernel."""
    return _on_words(1, lambda builder, x: builder.ctlz(x, ir.IntType(1)(0)))


@_instruction
def reverse_bits(_typing: Any, word: Any) -> Any:
    """The 64 bits in the opposite order."""
    return _on_words(1, lambda builder, x: builder.bitreverse(x))


@_instruction
def rotate_left(_typing: Any, word: Any, places: Any) -> Any:
    """`rotate_left(word, places)` rotates a 64-bit word left by `places` mod 64. Callable only inside a kernel."""

    def emit(builder: Any, x: Any, by: Any) -> Any:
        funnel = builder.module.declare_intrinsic("llvm.fshl", [_WORD], ir.FunctionType(_WORD, [_WORD] * 3))
        return builder.call(funnel, [x, x, by])

    return _on_words(2, emit)


@_instruction
def multiply_high(_typing: Any, left: Any, right: Any) -> Any:
    """`multiply_high(left, right)` is the upper 64 bits of the product of two words. Callable only inside a kernel.

    If a word is read as a fraction of 2^64, then `multiply_high(word, d)` is its leading digit in radix d.
    """

    def emit(builder: Any, x: Any, y: Any) -> Any:
        product = builder.mul(builder.zext(x, _WIDE), builder.zext(y, _WIDE))
        return builder.trunc(builder.lshr(product, _WIDE(64)), _WORD)

    return _on_words(2, emit)
