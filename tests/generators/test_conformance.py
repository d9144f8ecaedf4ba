"""What every shipped generator must do."""

import ast
import pickle
from fractions import Fraction
from importlib import resources
from pathlib import Path

import numpy as np
import pytest

from rngassay.api.spectral import spectral
from rngassay.sources.plugged import known_answer_fault, open_generator
from rngassay.sources.registry import all_generators
from rngassay.theory.overview import overview

SHIPPED = [name for name, plugin in all_generators().items() if plugin.__module__.startswith("rngassay.gen")]
SOURCES = [
    *(name for name in SHIPPED if name != "lcg"),
    "lcg:a=3^39,c=2^63,m=2^64-59",
    "lcg:a=3^70,m=2^127-1",
    "lcg:a=5^101,c=1,m=2^256",
    "lcg:a=69069,c=1,m=2^32,low=4,bits=20",
    "lfib:r=17,s=5,m=2^64,op=-",
    "lfib:r=17,s=5,m=10^9,op=borrow",
    "lfib:r=17,s=5,m=2^64,op=*",
    "lfib:r=250,s=103,op=xor",
    "chacha:rounds=3",
    "splitmix64:increment=1",
]
WITH_LATTICE = [text for text in SOURCES if (form := open_generator(text).congruence) and not form.scrambled]
SEEDS = [0, 1, 2, 2**32, 2**63, 2**64 - 1]


def first_words(source, seed, count):
    return next(source.blocks(seed, count)).copy()


@pytest.mark.parametrize("text", SOURCES)
def test_it_gives_its_known_answer(text):
    source = open_generator(text)
    assert source.plugin.known_answer.outputs
    assert known_answer_fault(source) is None


@pytest.mark.parametrize("text", SOURCES)
def test_any_fill_size_gives_the_same_stream(text):
    source = open_generator(text)
    sizes = [0, 1, 2, 3, 7, 31, 255, 256, 257, 1, 623, 625, 2100, 5]
    kind = np.float64 if source.plugin.precision else np.uint64
    whole, parts = np.zeros(sum(sizes), kind), [np.zeros(size, kind) for size in sizes]
    source.plugin.fill(source.plugin.seed(5), whole)
    state = source.plugin.seed(5)
    for part in parts:
        source.plugin.fill(state, part)
    np.testing.assert_array_equal(np.concatenate(parts), whole)


@pytest.mark.parametrize("text", SOURCES)
def test_seeds_give_different_streams_that_fill_the_range(text):
    source = pickle.loads(pickle.dumps(open_generator(text)))
    streams = np.array([first_words(source, seed, 200) for seed in SEEDS])
    assert len({tuple(stream) for stream in streams.tolist()}) == len(SEEDS)
    assert streams.min() < source.range.size // 10
    assert source.range.size // 10 * 9 < streams.max() < source.range.size
    assert not source.holds_gil


@pytest.mark.parametrize("text", SOURCES)
def test_it_claims_no_bit_that_never_changes(text):
    source = open_generator(text)
    words = first_words(source, 1, 1000)
    stuck = ~int(np.bitwise_or.reduce(words ^ words[0])) % 2**source.range.width
    form = source.congruence
    if form and len(form.multipliers) == 1 and not form.increment and form.modulus == source.range.size:
        stuck >>= 4 * source.range.is_binary  # That is a flaw of x itself when c = 0 and m is a power of two.
    assert stuck == 0


@pytest.mark.parametrize("text", SOURCES)
def test_a_state_of_the_wrong_shape_is_refused(text):
    generator = open_generator(text).plugin
    valid = list(generator.known_answer.state)
    for state in ([], [-1] * len(valid), [2**300] * len(valid), [1] * 1000):
        with pytest.raises(ValueError, match="state"):
            generator.restore(state)


@pytest.mark.parametrize("text", WITH_LATTICE)
def test_its_outputs_lie_on_the_planes_of_its_declared_recurrence(text):
    source = open_generator(text)
    # The leading bits that follow the recurrence, where they are fewer than all.
    exact = {"mrg32k3a": 2**17, "java-double": 2**26, "mwc1616": 2**16}.get(text, source.range.size)
    found = spectral(text, dims=24 if text == "mrg32k3a" else None).dimensions[-1]
    vector, words = [int(entry) for entry in found.vector], first_words(source, 3, 700).tolist()
    slack = Fraction(2 * sum(map(abs, vector)), exact)
    assert slack < 0.1
    sums = [sum(s * words[n + i] for s, i in zip(vector, found.indices, strict=True)) for n in range(90)]
    for total in sums:
        drift = Fraction(total - sums[0], source.range.size) % 1
        assert min(drift, 1 - drift) <= slack
    assert [heading for heading, _ in overview(source.congruence)][:2] == ["Recurrence", "Period"]


def test_plugins_use_only_the_public_interface():
    imported = {
        node.module
        for file in resources.files("rngassay.generators").iterdir()
        if file.name.endswith(".py")
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("rngassay")
    }
    assert imported == {"rngassay.plugin"}


def test_the_catalogue_names_every_generator():
    catalogue = (Path(__file__).parents[2] / "docs" / "generators.md").read_text("utf-8")
    assert [name for name in SHIPPED if f"`{name}`" not in catalogue] == []
