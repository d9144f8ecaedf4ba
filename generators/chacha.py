"""ChaCha, on many blocks at once: word w of every block is one row of an array, so that a round vectorises."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rngassay.plugin import Generator, KnownAnswer, Words, kernel, u64

LANES = 256
CONSTANTS = np.frombuffer(b"expand 32-byte k", "<u8").astype(np.uint64)
u32: Any = np.uint32


@kernel
def _mixed(a: int, b: int, places: int) -> Any:
    word = u32(a ^ b)
    return u32(word << places) | u32(word >> (32 - places))


@kernel
def _round(x: Any, twist: int) -> None:
    """Four quarter-rounds in every lane: down the columns if `twist` is 0, along the diagonals if it is 1."""
    for column in range(4):
        row_a, row_b = x[column], x[4 + (column + twist) % 4]
        row_c, row_d = x[8 + (column + 2 * twist) % 4], x[12 + (column + 3 * twist) % 4]
        for lane in range(LANES):
            a, b, c, d = row_a[lane], row_b[lane], row_c[lane], row_d[lane]
            a = u32(a + b)
            d = _mixed(d, a, 16)
            c = u32(c + d)
            b = _mixed(b, c, 12)
            a = u32(a + b)
            d = _mixed(d, a, 8)
            c = u32(c + d)
            row_a[lane], row_b[lane], row_c[lane], row_d[lane] = a, _mixed(b, c, 7), c, d


@kernel
def _fill(state: Words, rounds: int, out: Words) -> None:
    """The state is the key (4 words), the block counter, the nonce, and how many words of that block are used."""
    x, start = np.empty((16, LANES), np.uint32), np.empty((16, LANES), np.uint32)
    batch = np.empty(8 * LANES, np.uint64)
    done = 0
    while done < len(out):
        for pair in range(8):
            word = CONSTANTS[pair] if pair < 2 else state[pair - 2]
            step = u64(1 if pair == 6 else 0)  # Pair 6 is the block counter, which rises by one in each lane.
            for lane in range(LANES):
                value = word + step * u64(lane)
                x[2 * pair, lane] = start[2 * pair, lane] = value
                x[2 * pair + 1, lane] = start[2 * pair + 1, lane] = value >> u64(32)
        for number in range(rounds):
            _round(x, number & 1)
        for pair in range(8):
            for lane in range(LANES):
                low = u32(x[2 * pair, lane] + start[2 * pair, lane])
                high = u32(x[2 * pair + 1, lane] + start[2 * pair + 1, lane])
                batch[8 * lane + pair] = u64(low) | u64(high) << u64(32)
        fresh = batch[np.int64(state[6]) :]
        part = out[done : done + len(fresh)]
        for i in range(len(part)):
            part[i] = fresh[i]
        done += len(part)
        taken = state[6] + u64(len(part))
        state[4] += taken >> u64(3)
        state[6] = taken & u64(7)


class ChaCha(Generator):
    """Bernstein's stream cipher ChaCha (2008), as little-endian 64-bit words, with any number of `rounds`.

    The raw state is the key as four words, the block counter and the nonce.
    """

    name = "chacha"
    bits = 64
    state_words = 6
    releases_gil = True
    # RFC 8439, appendix A.1, first test vector.
    known_answer = KnownAnswer([0] * 6, [0x903DF1A0ADE0B876, 0x28BD8653E56A5D40], parameters={"rounds": 20})

    def __init__(self, rounds: int = 20) -> None:
        if not 1 <= rounds <= 1000:
            raise ValueError("rounds must be from 1 to 1000")
        self.rounds = rounds

    def seed(self, seed: int) -> Any:
        return self.restore([*self.expand(seed, 4), 0, 0])

    def restore(self, values: Sequence[int]) -> Any:
        return np.append(super().restore(values), u64(0))

    def streams(self, seed: int, count: int) -> Mapping[str, Sequence[Any]]:
        """One key with the nonces 0, 1, 2, ..."""
        key = self.expand(seed, 4)
        return {"nonces": [self.restore([*key, 0, nonce]) for nonce in range(count)]}

    def fill(self, state: Words, out: Words) -> None:
        _fill(state, self.rounds, out)
