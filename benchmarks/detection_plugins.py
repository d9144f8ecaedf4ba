"""Generators with a flaw of a known kind, for measuring what a battery finds. None is fit for use."""

import numpy as np

from rngassay.core.intrinsics import multiply_high, rotate_left
from rngassay.plugin import Generator, Words, kernel, u64

LOW32 = u64(0xFFFFFFFF)
GOLDEN = 0x9E3779B97F4A7C15


class _Family(Generator):
    """A generator whose state holds the `settings` that its kernel reads, followed by random words."""

    settings: tuple[int, ...] = ()
    random_words = 4

    def seed(self, seed):
        return np.array([*self.settings, *self.expand(seed, self.random_words)], np.uint64)


class Mixer(_Family):
    """A counter that is mixed by `rounds` of shift, XOR and multiply, and then by a last shift and XOR."""

    name = "mixer"
    MULTIPLIERS = {
        "murmur": (0xFF51AFD7ED558CCD, 0xC4CEB9FE1A85EC53, 33, 33, 33),
        "moremur": (0x3C79AC492BA7B653, 0x1C69B3F74AC4AE35, 27, 33, 27),
        "halves": (0xD6E8FEB86659FD93, 0xD6E8FEB86659FD93, 32, 32, 32),
    }

    def __init__(self, kind: str = "murmur", step: int = 1, rounds: int = 2, bits: int = 64):
        self.bits, self.settings = bits, (*self.MULTIPLIERS[kind], step, rounds, 64 - bits)

    @staticmethod
    @kernel
    def fill(state: Words, out: Words) -> None:
        first, second, a, b, c, step, rounds, unused, counter = state[:9]
        for i in range(len(out)):
            counter += step
            z = (counter ^ (counter >> a)) * first
            z = (z ^ (z >> b)) * second if rounds > 1 else z
            out[i] = (z ^ (z >> c)) >> unused
        state[8] = counter


class Philox(_Family):
    """Philox4x32 with too few rounds."""

    name = "philox"
    bits = 32

    def __init__(self, rounds: int):
        self.settings = (rounds, 0)

    @staticmethod
    @kernel
    def fill(state: Words, out: Words) -> None:
        for i in range(0, len(out) - 3, 4):
            state[1] += u64(1)
            a, b, c, d, k0, k1 = state[1] & LOW32, state[1] >> u64(32), u64(0), u64(0), state[2], state[3]
            for _ in range(state[0]):
                p, q = a * u64(0xD2511F53), c * u64(0xCD9E8D57)
                a, b, c, d = ((q >> u64(32)) ^ b ^ k0) & LOW32, q & LOW32, ((p >> u64(32)) ^ d ^ k1) & LOW32, p & LOW32
                k0, k1 = k0 + u64(0x9E3779B9), k1 + u64(0xBB67AE85)
            out[i], out[i + 1], out[i + 2], out[i + 3] = a, b, c, d


class Speck(_Family):
    """Speck128 applied to a counter, with too few rounds."""

    name = "speck"
    bits = 64
    random_words = 32

    def __init__(self, rounds: int):
        self.settings = (rounds, 0)

    @staticmethod
    @kernel
    def fill(state: Words, out: Words) -> None:
        for i in range(0, len(out) - 1, 2):
            state[1] += u64(1)
            x, y = u64(0), state[1]
            for key in range(2, 2 + np.int64(state[0])):
                x = (rotate_left(x, u64(56)) + y) ^ state[key]
                y = rotate_left(y, u64(3)) ^ x
            out[i], out[i + 1] = x, y


@kernel
def _small_step(kind: int, x: int, y: int, z: int) -> tuple[int, int, int, int]:
    """Take one step of the generator numbered `kind`. Return the output and the three words of the next state."""
    if kind == 0:  # xorshift64*
        x ^= x >> u64(12)
        x ^= x << u64(25)
        x ^= x >> u64(27)
        return x * u64(0x2545F4914F6CDD1D), x, y, z
    if kind == 1:  # A 64-bit LCG whose halves are XORed.
        x = x * u64(6364136223846793005) + u64(1442695040888963407)
        return (x ^ (x >> u64(32))) << u64(32), x, y, z
    if kind == 2:  # PCG RXS M XS with a state of 32 bits.
        x = (x * u64(747796405) + u64(2891336453)) & LOW32
        word = (((x >> ((x >> u64(28)) + u64(4))) ^ x) * u64(277803737)) & LOW32
        return ((word >> u64(22)) ^ word) << u64(32), x, y, z
    if kind == 3:  # Two words that are added and rotated.
        x, y = x + y, rotate_left(y, u64(25)) + x
        return x, x, y, z
    if kind == 4:  # A 64-bit LCG whose high half is rotated by its own leading bits.
        x = x * u64(6364136223846793005) + u64(1)
        return rotate_left((x >> u64(32)) * u64(0x100000001), x >> u64(59)), x, y, z
    if kind == 5:  # The two halves of a counter's product with a constant, XORed.
        x += u64(0xA0761D6478BD642F)
        return multiply_high(x, u64(0xE7037ED1A0B428DB)) ^ (x * u64(0xE7037ED1A0B428DB)), x, y, z
    if kind == 6:  # A quadratic congruence.
        x = x * x * u64(2) + x * u64(3) + u64(1)
        return x, x, y, z
    # SFC64 with no rotation and no counter.
    word = x + y
    return word, y ^ (y >> u64(11)), z + (z << u64(3)), z + word


class Small(_Family):
    """Small generators of several designs; `bits` is the number of leading bits in an output."""

    name = "small"
    KINDS = ("xorshift-star", "lcg-xor", "pcg-32-state", "add-rotate", "lcg-rotate", "folded-weyl", "quadratic", "sfc")

    def __init__(self, kind: str, bits: int = 64):
        self.bits, self.settings = bits, (self.KINDS.index(kind), 64 - bits)

    @staticmethod
    @kernel
    def fill(state: Words, out: Words) -> None:
        kind, unused, x, y, z = state[:5]
        for i in range(len(out)):
            word, x, y, z = _small_step(kind, x, y, z)
            out[i] = word >> unused
        state[2], state[3], state[4] = x, y, z


@kernel
def _sound(counter: int) -> int:
    z = counter * u64(GOLDEN)
    for _ in range(3):
        z = (z ^ (z >> u64(29))) * u64(0xBEA225F9EB34556D)
    return z ^ (z >> u64(32))


class Tampered(_Family):
    """A sound generator with one `fault`, which affects each word with probability `chance`.

    - `set`: the chosen bit is 1.
    - `copy`: the chosen bit equals bit number `other` of the word `lag` places earlier.
    - `xor`: the chosen bit is the XOR of the same bit in the words `lag` and `other` places earlier.
    - `echo`: the whole word equals the word `lag` places earlier.
    - `period`: the stream repeats after `lag` words.
    """

    name = "tampered"
    FAULTS = ("set", "copy", "xor", "echo", "period")
    random_words = 2**14 + 1

    def __init__(self, fault: str, chance: float = 1.0, bit: int = 0, other: int = 0, lag: int = 0, bits: int = 64):
        threshold = min(int(chance * 2**64), 2**64 - 1)
        self.bits, self.settings = bits, (self.FAULTS.index(fault), threshold, bit, other, lag, 64 - bits, 0)

    @staticmethod
    @kernel
    def fill(state: Words, out: Words) -> None:
        fault, threshold, bit, other, lag, unused, count, key = state[:8]
        past, ring, one = state[8:], u64(2**14 - 1), u64(1)
        for i in range(len(out)):
            count += one
            word = past[count & ring] = _sound(key + (count % lag if fault == 4 else count)) >> unused
            if _sound(~key - count) <= threshold and fault != 4:
                earlier = past[(count - lag) & ring]
                if fault == 3:
                    word = earlier
                else:
                    new = earlier >> other if fault == 1 else (earlier ^ past[(count - other) & ring]) >> bit
                    word = word & ~(one << bit) | (one if fault == 0 else new & one) << bit
            out[i] = past[count & ring] = word
        state[6] = count
