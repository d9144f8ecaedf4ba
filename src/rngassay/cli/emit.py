import sys
from typing import Annotated

from typer import Option

from rngassay.cli import options
from rngassay.core.errors import InputError


def command(
    source: options.Source,
    seed: Annotated[
        str | None, Option(metavar="N", help="The seed; a fresh one by default, printed on stderr.")
    ] = None,
    length: options.Length = None,
    view: options.View = None,
    state: options.State = None,
    input_format: options.InputFormat = None,
) -> None:
    """Write a source's raw little-endian words on stdout, for any other tool."""
    from rngassay.api.emit import emit
    from rngassay.core.hashing import choose_seed
    from rngassay.sources.opening import open_source
    from rngassay.sources.pipes import widen_pipe

    if sys.stdout.isatty():
        raise InputError("emit writes binary data; send it to a pipe or a file")
    opened = open_source(source, view=view, state=state, input_format=input_format)
    chosen = choose_seed(seed)
    if seed is None and state is None and opened.fresh_streams:
        print(f"seed {chosen}", file=sys.stderr)
    if opened.range.size < 256**opened.range.word_bytes:
        print(
            f"{opened.range} do not fill {opened.range.word_bytes} bytes; --view recut:32 packs their bits",
            file=sys.stderr,
        )
    widen_pipe(sys.stdout.buffer)
    try:
        sys.stdout.buffer.writelines(emit(opened, seed=chosen, length=length))
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        sys.stdout = None  # The reader closed the pipe, so Python must not flush it again at exit.
