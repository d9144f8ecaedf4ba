"""The families with parameters, against big-integer arithmetic and other implementations."""

import math
import operator
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rngassay.core.errors import InputError
from rngassay.plugin import Congruence, Generator
from rngassay.sources.plugged import open_generator


def outputs(text, state, count):
    return next(open_generator(text, state).blocks(0, count)).tolist()


def drawn(generator, state, count):
    out = np.empty(count, np.uint64)
    generator.fill(state, out)
    return out.tolist()


def lcg_values(a, c, m, x, count):
    return [x := (a * x + c) % m for _ in range(count)]


@st.composite
def lcgs(draw):
    exponent = draw(st.sampled_from([2, 5, 31, 32, 33, 63, 64, 65, 127, 128, 129, 200, 521]))
    m = 2**exponent + draw(st.sampled_from([0, -1, 1]) | st.integers(0, 2**exponent))
    near_m = st.integers(1, 2).map(lambda gap: m - gap)
    return tuple(draw(st.integers(low, m - 1) | near_m) for low in (1, 1, 0)), m


@settings(max_examples=150)
@given(lcgs())
def test_the_lcg_is_exact_for_any_modulus(case):
    (a, c, x), m = case
    expected = [value if m <= 2**64 else (value << 64) // m for value in lcg_values(a, c, m, x, 600)]
    assert outputs(f"lcg:a={a},c={c},m={m}", [x], 600) == expected


@pytest.mark.parametrize(("e", "low", "bits"), [(32, 0, 8), (48, 17, 31), (128, 30, 64), (300, 200, 5), (16, 0, 1)])
def test_the_lcg_gives_the_bits_asked_for(e, low, bits):
    values = lcg_values(5**131, 7, 2**e, 2**e - 3, 300)
    found = outputs(f"lcg:a=5^131,c=7,m=2^{e},low={low},bits={bits}", [2**e - 3], 300)
    assert found == [value >> low & 2**bits - 1 for value in values]


@pytest.mark.parametrize(("a", "width"), [(13, 10), (11, 9), (17, 8), (23, 8)])
def test_the_leading_bits_of_a_multiplicative_lcg_take_each_value_equally_often(a, width):
    source = open_generator(f"lcg:a={a},m=2^12,bits={width}")
    assert source.range.width == width
    for seed in range(8):
        assert set(np.bincount(next(source.blocks(seed, 1024)).astype(int), minlength=2**width)) == {1024 >> width}


def test_no_seed_of_an_lcg_is_stuck_or_shares_a_factor_with_the_modulus():
    for seed in range(60):
        assert len(set(next(open_generator("lcg:a=3,c=1,m=7").blocks(seed, 6)))) == 6
        assert math.gcd(int(next(open_generator("lcg:a=7,m=60").blocks(seed, 1))[0]), 60) == 1


def test_wichmann_hill_is_the_sum_of_its_three_generators():
    m = 30269 * 30307 * 30323
    state = (m // 30269 + 2 * m // 30307 + 3 * m // 30323) % m
    assert outputs("wichmann-hill", [state], 1001)[999:] == [13575049350882, 5153761306630]  # TestU01, from (1, 2, 3).


@pytest.mark.parametrize(
    ("op", "m", "combine"),
    [
        ("+", 2**64, operator.add),
        ("+", 2**64 - 59, operator.add),
        ("-", 2**64, operator.sub),
        ("-", 10, operator.sub),
        ("xor", 2**32, operator.xor),
    ],
)
def test_lagged_fibonacci(op, m, combine):
    x = [random.Random(i).randrange(m) for i in range(7)]
    for _ in range(300):
        x.append(combine(x[-3], x[-7]) % m)
    assert outputs(f"lfib:r=3,s=7,m={m},op={op}", x[:7], 300) == x[7:]


def test_multiplicative_lagged_fibonacci_leaves_out_the_constant_bit():
    x = [3, 5, 2**64 - 9]
    for _ in range(200):
        x.append(x[-3] * x[-1] % 2**64)
    assert outputs("lfib:r=3,s=1,m=2^64,op=*", [v >> 1 for v in x[:3]], 200) == [v >> 1 for v in x[3:]]


def test_mrg32k3a_from_its_largest_state():
    x, y = [2**32 - 210] * 3, [2**32 - 22854] * 3
    for _ in range(3000):
        x.append((1403580 * x[-2] - 810728 * x[-3]) % (2**32 - 209))
        y.append((527612 * y[-1] - 1370589 * y[-3]) % (2**32 - 22853))
    expected = [(first - second - 1) % (2**32 - 209) + 1 for first, second in zip(x[3:], y[3:], strict=True)]
    assert outputs("mrg32k3a", x[:3] + y[:3], 3000) == expected


def test_mid_square_at_its_widest():
    x = start = 987654321987654321
    assert outputs("mid-square:digits=18", [start], 50) == [x := x * x // 10**9 % 10**18 for _ in range(50)]


def test_mt19937_continues_pythons_state():
    python = random.Random(1)
    assert outputs("mt19937", python.getstate()[1][:624], 1500) == [python.getrandbits(32) for _ in range(1500)]


def test_pcg64_jumps_as_numpy_does():
    generator, reference = open_generator("pcg64").plugin, np.random.PCG64()
    x_high, x_low, c_high, c_low = generator.seed(7).tolist()
    reference.state = reference.state | {"state": {"state": x_high << 64 | x_low, "inc": c_high << 64 | c_low}}
    for jumps, state in enumerate(generator.streams(7, 3)["jumped"]):
        assert drawn(generator, state, 600) == reference.jumped(jumps).random_raw(600).tolist()


def test_xoshiro_jumps_as_randomgen_does():
    generator = open_generator("xoshiro256**").plugin
    assert [drawn(generator, state, 1) for state in generator.streams(7, 3)["jumped"]] == [
        [12956625151370082749],
        [1475264149406536139],
        [14605685060931463406],
    ]


def test_chacha_as_randomgen_gives_it_across_a_carry_in_the_counter():
    assert outputs("chacha:rounds=8", [1, 2, 3, 2**64 - 4, 2**32 - 70, 0], 1002)[1000:] == [
        1734001576399166347,
        3442888534341056256,
    ]


def test_chacha_streams_differ_by_their_nonces():
    generator = open_generator("chacha").plugin
    streams = [drawn(generator, state, 2) for state in generator.streams(1, 3)["nonces"]]
    assert streams == [outputs("chacha", [*Generator.expand(1, 4), 0, nonce], 2) for nonce in range(3)]


def test_the_default_seeding_skips_states_that_are_refused():
    generator = open_generator("xorshift:bits=2,a=1,b=1,c=1").plugin
    assert {generator.seed(seed).item() for seed in range(40)} == {1, 2, 3}


@pytest.mark.parametrize(
    ("text", "state", "message"),
    [
        ("lcg:a=5", None, "give m"),
        ("lcg:a=7,m=7", None, "must not be a multiple"),
        ("lcg:a=5,m=1", None, "2 or more"),
        ("lcg:a=5,m=1000,bits=4", None, "power of two"),
        ("lcg:a=5,m=2^32,low=30,bits=4", None, "x has 32 bits"),
        ("lcg:a=5,m=2^128,bits=65", None, "1 to 64"),
        ("lfib:r=5,s=5", None, "must differ"),
        ("lfib:op=/", None, "op is one of"),
        ("lfib:m=1000,op=xor", None, "power of two"),
        ("lfib:low=32", None, "no bits are left"),
        ("chacha:rounds=0", None, "from 1 to"),
        ("xorshift:a=32", None, "each shift"),
        ("xoshiro256:scrambler=*", None, "scrambler is"),
        ("tausworthe:s=29", None, "s <= k-q"),
        ("mid-square:digits=3", None, "even"),
        ("weyl:root=4", None, "not a square"),
        ("mwc:a=2^32", None, "a from 2"),
        ("splitmix64:increment=2^64", None, "increment must"),
        ("minstd", [2**31 - 1], "below m"),
        ("xoshiro256++", [0] * 4, "stays zero"),
        ("pcg64", [1, 2], "odd increment"),
        ("mwc1616", [18030 * 2**16 - 1, 1], "fixed point"),
        ("lfsr113", [1, 8, 16, 128], "leading 31 bits"),
        ("mrg32k3a", [0, 0, 0, 1, 1, 1], "neither all zero"),
    ],
)
def test_bad_parameters_and_states_are_explained(text, state, message):
    with pytest.raises(InputError, match=message):
        open_generator(text, state)


@pytest.mark.parametrize("arguments", [(69069, 2**32), ((), 7), ((5,), 1), ((5.0,), 7)])
def test_a_malformed_congruence_is_explained(arguments):
    with pytest.raises(InputError, match="as in Congruence"):
        Congruence(*arguments)
