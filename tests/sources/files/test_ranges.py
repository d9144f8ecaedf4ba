"""No range is inferred that would hide a bias or invent one."""

import re
import shlex

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from rngassay.core.errors import InputError
from rngassay.sources.files import open_file
from support.files import draws, note, npy_bytes, read, refusal, rows

DOUBLES = np.random.default_rng(1).random(3000)


def offered(message):
    return [shlex.split(flag)[0] for flag in re.findall(r"--input-format (\S+)", message)]


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        pytest.param(rows(draws(300, 1, 5)), [5, 6], id="a die that never shows 6"),
        pytest.param(rows(draws(300, 2, 6)), [5, 6], id="a die that never shows 1"),
        pytest.param(rows(draws(300, 1, 4)), [4, 6], id="a die with four faces, or a bad one"),
        pytest.param(rows(draws(2000, 0, 8), 50, ""), [9, 10], id="digits that lack a 9"),
        pytest.param(rows(re.findall(".{5}", rows(draws(2000, 0, 8), 2000, "")), 10), [9, 10], id="so too in groups"),
        pytest.param(rows(draws(2000, 0, 7), 50, ""), [8, 10], id="octal, or digits that lack two"),
        pytest.param(rows(draws(5000, 0, 254)), [255, 256], id="bytes that lack 255"),
        pytest.param(rows(f"{v:02}" for v in draws(2000, 1, 49)), [49, 64], id="a lottery"),
        pytest.param(rows(f"{v:02}" for v in draws(2000, 1, 90)), [90, 100], id="bingo"),
        pytest.param(rows(f"{v:08x}" for v in draws(500, 0, 2**31 - 1)), [2**31, 2**32], id="31 bits in hex"),
        pytest.param(rows(f"{v:032b}" for v in draws(500, 0, 2**31 - 1)), [2**31, 2**32], id="31 bits in binary"),
        pytest.param(npy_bytes(np.uint32(draws(500, 0, 2**31 - 1))), [2**31, 2**32], id="31 bits in uint32"),
        pytest.param("type: d\ncount: 99\nnumbit: 32\n" + rows(draws(99, 0, 2**31)), [2**31, 2**32], id="dieharder"),
        pytest.param(bytes(draws(500, 0, 1)), [2, 256], id="a bit in each byte"),
        pytest.param(rows(v / 256 for v in draws(500, 0, 255)), [256, 2**24], id="floats made of one byte"),
    ],
)
def test_two_readings_are_both_named_and_both_work(saved, text, sizes):
    path = saved(text)
    assert [read(path, flag)[0] for flag in offered(refusal(path))] == sizes


@pytest.mark.parametrize("slip", [0, 7, 10, 12, 66])
def test_one_slip_does_not_change_a_die(saved, slip):
    throws = draws(300, 1, 6)
    throws[41] = slip
    assert f"{slip} (line 42)" in refusal(saved(rows(throws)))


def test_a_few_throws_need_not_show_every_face(saved):
    assert read(saved(rows(draws(20, 1, 5))))[0] == 6


def test_a_short_cycle_is_left_to_the_tests(saved):
    assert read(saved(rows(draws(50, 0, 65535) * 100)))[0] == 2**16


@given(
    st.sampled_from([(0, 1), (1, 6), (0, 9), (1, 20), (1, 100), (0, 255), (-128, 127), (0, 10**6 - 1), (0, 2**64 - 1)]),
    st.integers(2000, 3000),
    st.integers(0, 2**32),
)
def test_customary_range_is_found(saved, span, count, seed):
    values = draws(count, *span, seed)
    assert read(saved(npy_bytes(np.array(values, np.int64 if span[0] < 0 else np.uint64)))) == (
        span[1] - span[0] + 1,
        [value - span[0] for value in values],
    )


@given(st.integers(-100, 100), st.integers(2, 10**5), st.integers(0, 2**32))
def test_any_range_is_refused_or_read_nearly_right(saved, low, size, seed):
    values = draws(1000, low, low + size - 1, seed)
    try:
        found = open_file(saved(npy_bytes(np.array(values)))).range.size
    except InputError as error:
        assume("in doubt" in str(error))
        assert f"{min(values)} (value" in str(error)
    else:
        assert 0.97 < found / size < 1.03


@pytest.mark.parametrize(
    ("bits", "form"),
    [(53, "{!r}"), (53, "{:.18e}"), (48, "{!r}"), (32, "{:.10f}"), (24, "{:.8f}"), (23, "{:.9g}"), (15, "{:f}")],
)
def test_binary_grid_is_recovered_from_print(saved, bits, form):
    words = draws(3000, 0, 2**bits - 1)
    assert read(saved(rows(form.format(word / 2**bits) for word in words))) == (2**bits, words)


@pytest.mark.parametrize("bits", [15, 31, 32])
def test_floats_over_rand_max_may_reach_one(saved, bits):
    words = [*draws(3000, 0, 2**bits - 1), 2**bits - 1]
    assert read(saved(rows(word / (2**bits - 1) for word in words))) == (2**bits, words)


@pytest.mark.parametrize(
    "floats",
    [np.random.default_rng(1).random(3000, np.float32), DOUBLES.astype(np.float32)],
    ids=["drawn as float32", "rounded to float32"],
)
def test_float32_has_24_bits_however_it_is_saved(saved, floats):
    expected = 2**24, np.floor(floats * 2**24).astype(int).tolist()
    for content in (npy_bytes(floats), npy_bytes(floats.astype(float)), floats.tobytes(), rows(floats)):
        assert read(saved(content)) == expected
    assert read(saved(rows(floats.tolist()))) == expected


@pytest.mark.parametrize("decimals", [1, 2, 3])
def test_rounded_floats_are_uniform_though_the_ends_are_half_as_common(saved, decimals):
    even = (np.arange(4 * 10**decimals) + 0.5) / (4 * 10**decimals)
    np.random.default_rng(1).shuffle(even)
    for content in (rows(f"{value:.{decimals}f}" for value in even), npy_bytes(np.float32(even.round(decimals)))):
        assert np.bincount(read(saved(content))[1]).tolist() == [4] * 10**decimals
        assert "A value of 1" in note(saved(content))


@pytest.mark.parametrize(
    ("form", "size"), [("{:g}", 10**6), ("{:.7f}", 10**6), ("{:.11f}", 10**8), ("{:.15g}", 2**30), ("{:.16f}", 2**30)]
)
def test_only_digits_that_are_sure_are_tested(saved, form, size):
    found, words = read(saved(rows(form.format(value) for value in DOUBLES)))
    assert found == size
    assert np.abs(np.array(words) - DOUBLES * size).max() < 1.001


def test_a_grid_that_only_the_smallest_values_show_is_not_used(saved):
    floats = np.random.default_rng(1).random(4000, np.float32)
    assert read(saved(rows(f"{value:g}" for value in floats)))[0] == 10**6


def test_grouped_digits_with_few_nines_are_left_to_the_tests(saved):
    digits = np.random.default_rng(1).choice(10, 10_000, p=[0.11] * 9 + [0.01]).tolist()
    assert read(saved(rows(re.findall(".{5}", rows(digits, 10_000, "")), 10))) == (10, digits)


def test_one_is_an_error_where_rounding_cannot_explain_it(saved):
    assert "line 3001: 1.0 is outside [0, 1)" in refusal(saved(rows([*DOUBLES, 1.0])))


def test_variates_need_their_law(saved):
    assert "--dist norm" in refusal(saved(npy_bytes(DOUBLES * 3)))
    assert "--dist" in refusal(saved(rows(np.random.default_rng(1).poisson(40, 1000))))
