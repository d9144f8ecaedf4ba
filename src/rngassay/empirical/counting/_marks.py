"""A vector operation that finds which of 64 consecutive items lie in an interval. Only kernels can call it."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from rngassay.core.jit import fingerprint

fingerprint(__name__)  # Kernels that import from here are recompiled when this file changes.

_instruction: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


@_instruction
def marks(_typing: Any, array: Any, start: Any, low: Any, span: Any) -> Any:
    """Return a word whose bit j is set if array[start + j] - low < span, computed in the array's unsigned type.

    The array must have at least 64 items from `start` on.
    """

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        vector = ir.VectorType(args[2].type, 64)
        address = builder.gep(context.make_array(array)(context, builder, args[0]).data, [args[1]])
        items = builder.load(builder.bitcast(address, vector.as_pointer()), align=1)
        first = ir.VectorType(ir.IntType(32), 64)(None)
        lone = [builder.insert_element(vector(ir.Undefined), number, ir.IntType(32)(0)) for number in args[2:]]
        lows, spans = (builder.shuffle_vector(number, number, first) for number in lone)
        return builder.bitcast(builder.icmp_unsigned("<", builder.sub(items, lows), spans), ir.IntType(64))

    return types.uint64(array, types.int64, array.dtype, array.dtype), emit
