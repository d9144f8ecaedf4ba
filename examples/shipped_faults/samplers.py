"""Faults that shipped in libraries' samplers, each recreated in a few lines. `mended=True` gives the fixed version."""

import itertools

import numpy as np


def _words(rng, size):
    return rng.integers(0, 2**32, size, np.uint64)


def modulo(rng, size, mended=False):
    """PyTorch's randint(0, 3e9): `word % n` makes the low values twice as likely."""
    words = _words(rng, size)
    return words[words < 3 * 10**9] if mended else words % (3 * 10**9)


def scaled_byte(rng, size, mended=False):
    """numpy's 8-bit integers(0, 31): a byte is scaled with no rejection."""
    product = rng.integers(0, 256, size, np.uint16) * 31
    return (product[product % 256 >= 256 % 31] if mended else product) >> 8


def full_range(rng, size, mended=False):
    """numpy's integers(2**32): the range overflows to 0 in 32 bits, so every value is 0."""
    span = 2**32 if mended else 2**32 % 2**32
    return _words(rng, size) * np.uint64(span) >> np.uint64(32)


def rounding(rng, size, mended=False):
    """R's sample() before 3.6: floor(m u) with 32 bits in u and m = 0.4 * 2^32 splits odd and even 40 to 60."""
    m, words = 2**33 // 5, _words(rng, size)
    return (words >> 1)[words >> 1 < m] if mended else (m * (words / 2**32)).astype(np.int64)


def short_float32(rng, size, mended=False):
    """numpy's float32: 23 random bits where 24 were meant."""
    bits = 24 if mended else 23
    return (rng.integers(0, 2**32, size, np.uint32) >> 32 - bits).astype(np.float32) * np.float32(2.0**-bits)


def rounded_float32(rng, size, mended=False):
    """PyTorch's rand: a double is rounded to float32, and so is sometimes 1."""
    return rng.random(size, np.float32) if mended else rng.random(size).astype(np.float32)


def _layers(density, inverse, edge, area, count):
    """The right edges of a ziggurat's layers, from the base, which also holds the tail, up to the peak."""
    edges = [area / density(edge), edge]
    while len(edges) < count:
        edges.append(inverse(area / edges[-1] + density(edges[-1])))
    return np.array([*edges, 0.0])


def _bell(x):
    return np.exp(-x * x / 2)


def _decay(x):
    return np.exp(-x)


_NORMAL = _layers(_bell, lambda y: np.sqrt(-2 * np.log(y)), 3.442619855899, 9.91256303526217e-3, 128)
_EXPONENTIAL = _layers(_decay, lambda y: -np.log(y), 7.69711747013105, 3.949659822581557e-3, 256)


def _ziggurat(rng, size, edges, density, tail, whole_base_is_tail=False, wedge_shift=0):
    layer = rng.integers(0, len(edges) - 1, size, np.uint8).astype(np.intp)
    x = rng.random(size) * edges[layer]
    outside = x >= edges[layer + 1]
    in_tail = (layer == 0) & (outside | whole_base_is_tail)
    x[in_tail] = tail(np.count_nonzero(in_tail))
    wedge = np.flatnonzero(outside & (layer > 0))
    row = np.minimum(layer[wedge] + wedge_shift, len(edges) - 2)
    bottom, top = density(edges[row]), density(edges[row + 1])
    return np.delete(x, wedge[bottom + rng.random(len(wedge)) * (top - bottom) > density(x[wedge])])


def normal_ziggurat(rng, size, mended=False):
    """The tail is joined to the whole of a layer, so values beyond 3.44 are 14 times too common."""

    def tail(count):
        x = np.sqrt(_NORMAL[1] ** 2 + 2 * rng.standard_exponential(2 * count + 64))
        return x[rng.random(len(x)) * x < _NORMAL[1]][:count]

    sizes = _ziggurat(rng, size, _NORMAL, _bell, tail, whole_base_is_tail=not mended)
    return np.copysign(sizes, rng.integers(-1, 1, len(sizes), np.int8))


def exponential_ziggurat(rng, size, mended=False):
    """The wedges are tested against the heights of the next layer, which makes the mean 0.99."""

    def tail(count):
        return _EXPONENTIAL[1] + rng.standard_exponential(count)

    return _ziggurat(rng, size, _EXPONENTIAL, _decay, tail, wedge_shift=0 if mended else 1)


def turns_negative(seed, mended=False):
    """Excel 2003's RAND: correct at first, but after some millions of draws some of the values are negative."""
    rng = np.random.default_rng(seed)
    for drawn in itertools.count(0, 50_000):
        values = rng.random(50_000)
        yield values if mended or drawn < 5_000_000 else np.where(values > 0.999, values - 1, values)


def box_muller(seed, mended=False):
    """Neave's finding: with x = 131 x mod 2^35, a small first uniform forces a small second one, so tails are empty."""
    rng, powers = np.random.default_rng(seed), np.cumprod(np.full(1 << 16, 131, np.uint64))
    last = rng.integers(2**34, dtype=np.uint64) * np.uint64(2) + np.uint64(1)
    while True:
        states = powers * last % np.uint64(2**35)
        last = states[-1]
        u = 1 - rng.random(len(states)) if mended else states / 2**35
        yield np.sqrt(-2 * np.log(u[0::2])) * np.sin(2 * np.pi * u[1::2])
