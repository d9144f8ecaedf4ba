"""`emit`: output a source's raw words, so that another tool can read them."""

from collections.abc import Iterator, Sequence
from contextlib import closing

from rngassay.core.hashing import choose_seed
from rngassay.core.notation import Length
from rngassay.sources.opening import open_source


def emit(
    source: object,
    *,
    seed: int | str = 0,
    length: int | str | None = None,
    view: str | Sequence[str] | None = None,
    state: str | Sequence[int] | None = None,
    input_format: str | None = None,
) -> Iterator[bytes]:
    """Give a source's words as bytes, as `rngassay emit` does. They are the words that `run(one_stream=True)` reads.

    Parameters
    ----------
    source, seed, length, view, state, input_format
        As for `run`, but the seed is 0 by default. With no length, a generator's output never ends.

    Yields
    ------
    bytes
        Little-endian words of 1, 2, 4 or 8 bytes each, the fewest that hold the source's range.

    Examples
    --------
    >>> b"".join(emit("randu", state=[1], length="2 words")).hex()
    '0300010009000600'
    """
    opened = open_source(source, view=view, state=state, input_format=input_format)
    word_bytes = opened.range.word_bytes
    left = None
    if length is not None:
        amount = Length.parse(length)
        left = amount.count if amount.unit == "bytes" else opened.range.words_in(amount) * word_bytes
    with closing(opened.blocks(choose_seed(seed))) as blocks:
        for block in blocks:
            data = block.astype(f"<u{word_bytes}", copy=False).tobytes()[:left]
            yield data
            if left is not None and not (left := left - len(data)):
                return
