"""Libraries' generators and Python functions as sources."""

import functools
import os
import random

import cloudpickle
import numpy as np
import pytest
from scipy import stats

import rngassay
from rngassay.core.errors import InputError, SourceError
from rngassay.sources.adapters import adapt, adapter_names
from rngassay.sources.adapters.calls import parse_call
from rngassay.sources.adapters.sampler import head
from rngassay.sources.opening import open_source, open_values


def first(source, count=5, seed=7):
    return head(open_values(source), count, seed).tolist()


@pytest.mark.parametrize(
    ("name", "width"), [("PCG64", 64), ("PCG64DXSM", 64), ("MT19937", 32), ("Philox", 64), ("SFC64", 64)]
)
def test_a_bit_generator_has_its_own_width_and_seeding(name, width):
    family = getattr(np.random, name)
    for source in (f"numpy:{name}", family, family(99), np.random.Generator(family(99))):
        opened = open_source(source)
        assert (opened.name, opened.range.width, opened.holds_gil) == (f"numpy:{name}", width, False)
        assert first(source) == family(7).random_raw(5).tolist()
    assert f"numpy:{name}" in adapter_names()


def test_legacy_seeding_gives_the_published_mersenne_twister():
    # The C++ standard: the 10,000th output of mt19937 from the seed 5489.
    for source in ("numpy:RandomState", np.random.RandomState(3), np.random.RandomState):
        assert first(source, 10_000, seed=5489)[-1] == 4123659995


def test_an_instance_is_left_untouched():
    rng = np.random.default_rng(1)
    assert first(rng.normal) == np.random.default_rng(7).normal(size=5).tolist()
    assert first(rng)
    assert rng.random() == np.random.default_rng(1).random()


def test_the_library_splits_its_own_streams():
    ways = open_source("numpy:PCG64").plugin.streams(7, 3)
    assert [s.random_raw() for s in ways["spawn"]] == [s.random_raw() for s in np.random.PCG64(7).spawn(3)]
    assert ways["jumped"][2].random_raw() == np.random.PCG64(7).jumped(2).random_raw()


def test_randomgen_keeps_its_parameters():
    randomgen = pytest.importorskip("randomgen")
    expected = randomgen.ChaCha(7, rounds=2).random_raw(5).tolist()
    assert first("randomgen:ChaCha:rounds=2") == first(randomgen.ChaCha(1, rounds=2)) == expected
    assert open_source("randomgen:PCG32").range.width == 32
    assert max(first("randomgen:DSFMT", 100)) > 2**63  # Its raw output is the bits of a double.


def test_pythons_own_generators():
    reference = random.Random(7)
    expected = [reference.getrandbits(32) for _ in range(5)]
    assert first("random") == first(random) == first(random.Random(1)) == expected
    reference = random.Random(7)
    assert first("random:gauss(1, 2)") == [reference.gauss(1, 2) for _ in range(5)]
    assert first(random.random, 1) == [random.Random(7).random()]
    for source in ("os.urandom", os.urandom, random.SystemRandom()):
        assert not open_source(source).repeatable
        assert first(source) != first(source)


def test_integers_on_both_sides_of_two_to_the_63_stay_exact():
    reference = random.Random(7)
    assert first("random:getrandbits(64)", 50) == [reference.getrandbits(64) for _ in range(50)]


def test_samplers_by_name():
    rng = np.random.default_rng
    assert first("numpy:gamma(2.5, scale=1/4)") == rng(7).gamma(2.5, 0.25, 5).tolist()
    assert first("numpy:integers(0, 2^5-1, dtype=uint8)") == rng(7).integers(0, 31, 5, np.uint8).tolist()
    assert first("numpy:RandomState.randint(0, 31)") == np.random.RandomState(7).randint(0, 31, 5).tolist()
    assert first("numpy:SFC64.random") == np.random.Generator(np.random.SFC64(7)).random(5).tolist()
    assert first("scipy:t(3)") == first(stats.t(3)) == stats.t(3).rvs(5, rng(7)).tolist()
    assert open_source(stats.t(3)).facts()["dist"] == "t(3)"


def yields(seed):
    rng = np.random.default_rng(seed)
    while True:
        yield rng.random()


class Tensor:
    """Like a tensor of torch: it has to be detached before numpy may read it."""

    def __init__(self, values):
        self.values = values

    def detach(self):
        return self

    def cpu(self):
        return self.values

    def __array__(self, dtype=None, copy=None):
        return self.values


@pytest.mark.parametrize(
    "function",
    [
        lambda rng, size: rng.random(size),
        lambda rng: rng.random(),
        lambda rng: rng.random(2),
        lambda n, *, random_state=None: random_state.random(n),
        lambda seed, shape: np.random.default_rng(seed).random((1, shape)),
        lambda size, rng, /: Tensor(rng.random(size)),
        lambda seed: np.random.default_rng(seed).random,
        yields,
        functools.partial(np.random.default_rng(0).uniform, 0, 1),
    ],
)
def test_a_function_is_called_as_its_parameters_ask(function):
    assert first(function) == np.random.default_rng(7).random(5).tolist()
    assert open_source(function).range.width == 53


def test_a_function_of_a_seed_never_gets_the_same_one_twice():
    seeds = first(lambda seed: seed, 5000, seed=2**64 - 1)
    assert len(set(seeds)) == 5000
    assert max(seeds) < 2**31


def test_a_range_is_declared_or_taken_from_the_type():
    assert open_source(lambda rng, size: rng.integers(0, 2**16, size, np.uint16)).range.width == 16
    assert open_source(lambda rng, size: rng.random(size, np.float32)).range.width == 24
    assert open_source(lambda rng, size: rng.bytes(size)).range.width == 8
    assert adapt(lambda rng, size: rng.integers(0, 10, size), modulus=10).range.size == 10
    with pytest.raises(SourceError, match="gave 10 but declares decimal digits"):
        next(adapt(lambda rng, size: rng.integers(0, 11, size), modulus=10).blocks(0))


def test_a_function_in_a_file_with_hidden_state(cli, tmp_path):
    (tmp_path / "own.py").write_text(
        "import random\nstate = random.Random()\nreseed = state.seed\ndef draw(top): return state.randrange(top)\n"
    )
    text = "python:own.py:draw(2^20):bits=20,seed=reseed"
    assert first(text, 1) == [random.Random(7).randrange(2**20)]
    assert "sha256" in open_source(text).facts()
    assert "takes no seed" in open_source("python:own.py:draw(4):bits=2").notes()[0]
    assert cli("run", text, "-b", "frequency:n=1000", "-j1", "--seed", 1).status == 0


@pytest.mark.parametrize("text", ["numpy:MT19937", "random", "numpy:random", "scipy:norm", "random:random"])
def test_it_can_be_sent_to_a_worker(text):
    sent = cloudpickle.loads(cloudpickle.dumps(open_source(text)))
    assert next(sent.blocks(1, 8)).tolist() == next(open_source(text).blocks(1, 8)).tolist()


def test_a_function_that_breaks_is_an_error_and_no_verdict():
    def breaks(rng, size):
        raise SystemExit("out of entropy")

    result = rngassay.run(breaks, dist="norm", seed=1, jobs=1)
    assert (result.verdict, {row.status for row in result.results}) == ("incomplete", {"error"})
    assert "out of entropy" in result.results[0].reason


@pytest.mark.parametrize(
    ("source", "dist", "message"),
    [
        ("numpy:PGC64", None, "did you mean 'numpy:PCG64'"),
        ("numpy:PCG64(5)", None, "--seed"),
        ("numpy:normal", None, "--dist"),
        ("numpy:integers(0, 5)", None, "declare their range"),
        ("numpy:gamma", "gamma(2)", "check its arguments"),
        ("numpy:PCG64", "norm", "name a sampler"),
        ("numpy:normal", "normal", "calls it 'norm'"),
        ("numpy:normal", "gama(2)", "did you mean 'gamma'"),
        ("numpy:normal", "gamma", r"the form is gamma\(a, loc=0, scale=1\)"),
        ("numpy:normal", "gamma(-1)", "not valid"),
        ("numpy:normal", "norm([0, 1])", "single numbers"),
        ("numpy:normal", "poisson(3, 0.5)", "on the integers"),
        ("numpy:normal", "multivariate_normal([0, 0], [[1, 1], [1, 1]])", "positive definite"),
        ("numpy:normal", "norm(", "cannot read"),
        ("numpy:normal", "norm(open('x', 'w'))", "not a number"),
        ("numpy:normal", "norm(9^9^9)", "too large"),
        ("random:gaus", None, "did you mean 'gauss'"),
        ("python:no_such_module:f", None, "cannot import"),
        ("python:math:pi", None, "not a function"),
        ("python:math:sqrt", None, "nothing to pass for 'x'"),
        ("python:random:random:bit=3", None, "did you mean 'bits'"),
        (iter([1]), None, "only once"),
        (["a"], "norm", "cannot take numbers"),
        (3, None, "cannot take numbers"),
    ],
)
def test_bad_input_names_the_mend(source, dist, message):
    with pytest.raises(InputError, match=message):
        open_source(source, dist=dist)


def test_numbers_in_a_call_are_exact():
    call = parse_call("f(2^64, 3e9, -inf, 1.0, 1/4, 1e30, [1, (2,)], kind='x')")
    assert call.args == (2**64, 3 * 10**9, -np.inf, 1.0, 0.25, 1e30, [1, (2,)])
    assert [type(value) for value in call.args[:6]] == [int, int, float, float, float, float]
    assert call.keywords == {"kind": "x"}
