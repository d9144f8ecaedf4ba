"""Numbers as people write them, and the limits on them."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rngassay.core.errors import InputError
from rngassay.core.notation import Length, format_integer, parse_integer, parse_number


@given(st.integers(-(2**200), 2**200), st.sampled_from(["d", "+d", "_d", "#x", "#X", "#_b", "#o", "030d"]))
def test_integers_in_any_base(value, form):
    assert parse_integer(format(value, form)) == value


@given(st.decimals(-(10**30), 10**30, places=25), st.sampled_from("fe"))
def test_decimals_never_pass_through_a_float(value, form):
    assert parse_number(format(value, form)) == Fraction(value)


@given(st.integers(0, 200), st.integers(-2000, 2000))
def test_format_integer_reads_back(exponent, offset):
    assert parse_integer(format_integer(2**exponent + offset)) == 2**exponent + offset


def _joined(parts):
    (left, a), sign, (right, b) = parts
    return f"({left}){sign}({right})", {"+": a + b, "-": a - b, "*": a * b, " × ": a * b}[sign]


@given(
    st.recursive(
        st.tuples(st.integers(0, 99), st.sampled_from(["^", "**"]), st.integers(0, 70)).map(
            lambda power: ("{}{}{}".format(*power), power[0] ** power[2])
        ),
        lambda inner: st.tuples(inner, st.sampled_from(["+", "-", "*", " × "]), inner).map(_joined),
        max_leaves=8,
    )
)
def test_expressions_are_exact(expression):
    assert parse_integer(expression[0]) == expression[1]


@settings(max_examples=500)
@given(st.text("0129^*-+/%().,e_xb <KiMB", max_size=14) | st.text(max_size=8))
def test_any_text_is_a_number_or_a_one_line_error(text):
    try:
        assert isinstance(parse_number(text), Fraction)
    except InputError as error:
        assert "\n" not in str(error)


@pytest.mark.parametrize(
    ("text", "value"),
    [("2^31-1", 2**31 - 1), ("-2^2", -4), ("2^3^2", 512), ("2³¹−1", 2**31 - 1), ("4 MiB", 2**22), ("1.5kB", 1500)],
)
def test_examples(text, value):
    assert parse_integer(text) == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2^2^99", "too large"),
        ("(1/3)^-10^9", "too large"),
        ("1e999999999", "too large"),
        ("2^60000*2^60000", "too large"),
        ("1" * 3000, "too long"),
        ("(" * 900 + "1" + ")" * 900, "not a number"),
        ("1/0", "divides by zero"),
        ("2.5", "not a whole number"),
        ("1,000", "no commas or spaces"),
        ("1 000 000", "no commas or spaces"),
        ("4M", "4MB or 4MiB"),
        ("__import__('os')", "not a number"),
        ("nan", "not a number"),
    ],
    ids=lambda text: text[:16],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        parse_integer(text)


@pytest.mark.parametrize(
    ("text", "length"),
    [("1e6bits", Length(10**6, "bits")), ("1e6 Bit", Length(10**6, "bits")), ("5 digits", Length(5, "words"))],
)
def test_lengths(text, length):
    assert Length.parse(text) == Length.parse(str(length)) == length
