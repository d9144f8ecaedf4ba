"""Faults that shipped in libraries' generators, seeding and splitting. `mended=1` gives the fixed version of each."""

import numpy as np

from rngassay.plugin import Generator, kernel, rotate_left, u64


class _Twins(Generator):
    releases_gil = True

    def __init__(self, mended: int = 0):
        self.mended = mended


@kernel
def _xoshiro256(s, out):
    for i in range(len(out)):
        out[i] = rotate_left(s[0] + s[3], 23) + s[0]
        shifted = s[1] << u64(17)
        s[2] ^= s[0]
        s[3] ^= s[1]
        s[1] ^= s[2]
        s[0] ^= s[3]
        s[2] ^= shifted
        s[3] = rotate_left(s[3], 45)


@kernel
def _subtractive(table, out):
    place = table[0]
    for i in range(len(out)):
        place = place % 55 + 1
        table[place] = (table[place] - table[(place + 20) % 55 + 1]) % (2**31 - 1)
        out[i] = table[place]
    table[0] = place


@kernel
def _park_miller(state, out):
    for i in range(len(out)):
        out[i] = state[0] = state[0] * 16807 % (2**31 - 1)


class InterleavedPCG(_Twins):
    """numpy's PCG64 interleaved with its own copy 2^58 steps ahead. The fix is to use PCG64DXSM."""

    bits = 64

    def seed(self, seed):
        family = np.random.PCG64DXSM if self.mended else np.random.PCG64
        return family(seed), family(seed).advance(2**58)

    def fill(self, state, out):
        for offset, generator in enumerate(state):
            out[offset::2] = generator.random_raw(len(out[offset::2]))


class Forked(_Twins):
    """Workers that all inherit their parent's state. The fix is to spawn a seed for each worker."""

    bits = 64

    def seed(self, seed):
        return np.random.PCG64(seed)

    def streams(self, seed, count):
        return {"fork": self.seed(seed).spawn(count) if self.mended else [self.seed(seed) for _ in range(count)]}

    def fill(self, state, out):
        out[:] = state.random_raw(len(out))


class DotNet(_Twins):
    """.NET's System.Random: the state is linear in the seed, so first outputs step by a constant.

    The fix is to hash the seed.
    """

    modulus = 2**31 - 1
    fill = staticmethod(_subtractive)

    def seed(self, seed):
        if self.mended:
            return np.array([0, *(word % self.modulus for word in self.expand(seed, 55))])
        table, last, step = [0] * 56, (161803398 - seed) % self.modulus, 1
        table[55] = last
        for i in range(1, 55):
            table[21 * i % 55] = step
            last, step = step, (last - step) % self.modulus
        for _ in range(4):
            for i in range(1, 56):
                table[i] = (table[i] - table[1 + (i + 30) % 55]) % self.modulus
        return np.array(table)


class Pharo(_Twins):
    """Park and Miller's generator with the seed as its state, so the first outputs of small seeds are under 0.08.

    The fix is to hash the seed.
    """

    modulus = 2**31 - 1
    fill = staticmethod(_park_miller)

    def seed(self, seed):
        return np.array([(self.expand(seed, 1)[0] if self.mended else seed) % (self.modulus - 1) + 1])


class XorKeys(_Twins):
    """JAX's unsafe_rbg: a child's key is the XOR of its parent's key and a function of the child's number.

    So child 2 of child 1 has the same key as child 1 of child 2.
    """

    bits = 64

    def seed(self, seed):
        return np.random.Philox(key=self.expand(seed, 1)[0])

    def _child(self, key, number):
        return self.expand(key << 32 | number, 1)[0] if self.mended else key ^ self.expand(number, 1)[0]

    def streams(self, seed, count):
        root, side = self.expand(seed, 1)[0], int(count**0.5) + 1
        paths = sorted(np.ndindex(side, side), key=max)[:count]
        return {"split": [np.random.Philox(key=self._child(self._child(root, a), b)) for a, b in paths]}

    def fill(self, state, out):
        out[:] = state.random_raw(len(out))


class AddedTasks(_Twins):
    """Julia's tasks: a child's state is its parent's state plus a weight that depends on the child's depth.

    So the states of four related tasks satisfy a + d = b + c. The fix is to hash the sum.
    """

    bits = 64
    state_words = 4
    fill = staticmethod(_xoshiro256)

    def streams(self, seed, count):
        tasks, depth = [self.seed(seed)], 0
        while len(tasks) < count:
            depth += 1
            children = [task + np.array(self.expand(seed + (depth << 64), 4), np.uint64) for task in tasks]
            tasks += [np.random.SeedSequence(c).generate_state(4, np.uint64) if self.mended else c for c in children]
        return {"task": tasks[:count]}
