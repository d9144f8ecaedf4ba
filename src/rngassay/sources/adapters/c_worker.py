"""Run as a script: call a C function again and again, and write what it returns to standard output.

It imports nothing of rngassay or numpy, so that it starts in a few milliseconds.
"""

import ctypes
import json
import os
import sys
from collections.abc import Callable
from typing import Any

#: This many values are drawn through ctypes before a fast loop is compiled, so a short read avoids the compile time.
FIRST_VALUES = 1 << 14
BLOCK = 1 << 16

_LOOP = """
define void @fill(i64 %function, i64 %state, i64 %out, i64 %count) {{
start:
  %next = inttoptr i64 %function to {kind} (i64)*
  %values = inttoptr i64 %out to {kind}*
  br label %again
again:
  %index = phi i64 [0, %start], [%following, %again]
  %value = call {kind} %next(i64 %state)
  %place = getelementptr {kind}, {kind}* %values, i64 %index
  store {kind} %value, {kind}* %place
  %following = add i64 %index, 1
  %more = icmp ult i64 %following, %count
  br i1 %more, label %again, label %done
done:
  ret void
}}
"""


def _compiled_loop(returns: str) -> Callable[..., None]:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    kind = returns if returns in ("float", "double") else "i" + returns.partition("int")[2]
    machine = binding.Target.from_default_triple().create_target_machine()
    engine = binding.create_mcjit_compiler(binding.parse_assembly(_LOOP.format(kind=kind)), machine)
    engine.finalize_object()
    loop: Any = ctypes.CFUNCTYPE(None, *[ctypes.c_uint64] * 4)(engine.get_function_address("fill"))
    loop.engine = engine  # Keep a reference, as the machine code is freed with the engine.
    return loop  # type: ignore[no-any-return]


def serve(library: str, function: str, returns: str, state: int, seeder: str | None, seed: int) -> None:
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Send anything that the library prints to stderr, so that it is not read as numbers.
    try:
        loaded = ctypes.CDLL(library)
        draw, set_up = loaded[function], loaded[seeder] if seeder else None
    except (OSError, AttributeError) as error:
        sys.exit(str(error))
    memory = ctypes.create_string_buffer(state + 64)
    address = -(-ctypes.addressof(memory) // 64) * 64
    arguments = [ctypes.c_void_p(address)] if state else []
    if set_up:
        set_up(*arguments, ctypes.c_uint64(seed))
    draw.restype = value_type = getattr(ctypes, f"c_{returns}")
    for _ in range(FIRST_VALUES // 256):
        output.write((value_type * 256)(*[draw(*arguments) for _ in range(256)]))
        output.flush()
    loop, block = _compiled_loop(returns), (value_type * BLOCK)()
    while True:
        loop(ctypes.cast(draw, ctypes.c_void_p).value, address, ctypes.addressof(block), BLOCK)
        output.write(block)


if __name__ == "__main__":
    serve(**json.loads(sys.argv[1]))
