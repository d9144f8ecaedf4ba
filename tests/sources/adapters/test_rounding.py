"""Rounded values: how the rounding is found, that it raises no false alarm, and that it hides no fault."""

import math

import numpy as np
import pytest
from scipy import stats

import rngassay
from rngassay.sources.adapters.resolution import Grid, Resolution
from rngassay.sources.opening import open_source


def generator():
    return np.random.Generator(np.random.PCG64DXSM(2))


def printed(values, style):
    """The values as they would be read back from a file. The style `%s` is the shortest form of their type."""
    return np.array([float(str(value) if style == "%s" else style % value) for value in values])


def run(source, dist, **more):
    return rngassay.run(source, dist=dist, seed=1, jobs=1, **more)


def failing(source, dist, **more):
    return {row.id for row in run(source, dist, **more).results if row.status == "fail"}


NORMAL = generator().standard_normal(20_000)
UNIFORM = generator().random(20_000)


@pytest.mark.parametrize(
    ("resolution", "style"),
    [
        (Resolution(grid=Grid(0.01)), "%.2f"),
        (Resolution(grid=Grid(digits=1)), "%.1g"),
        (Resolution(grid=Grid(digits=3)), "%.2e"),
        (Resolution(np.float32, grid=Grid(1e-6)), "%.6f"),
        (Resolution(np.float16, grid=Grid(1.0)), "%.0f"),
        (Resolution(np.float16, grid=Grid(digits=4)), "%.4g"),
    ],
)
def test_the_interval_of_a_value_holds_just_what_python_prints_as_that_value(resolution, style):
    def recorded(values):
        return printed(values.astype(resolution.dtype), style)

    values = recorded(np.r_[NORMAL[:500] * 10, -10, 1, 10, 100])
    lower, upper = resolution.interval(values)
    nudge = (upper - lower) * 1e-4
    for inside, outside in ((lower + nudge, lower - nudge), (upper - nudge, upper + nudge)):
        assert (recorded(inside) == values).all()
        assert (recorded(outside) != values).all()


@pytest.mark.parametrize(
    ("values", "dist", "found"),
    [
        (NORMAL, "norm", "float64 precision"),
        (NORMAL + 1000, "norm(1000)", "float64 precision"),
        (NORMAL.astype("f4").astype("f8"), "norm", "float32 precision"),
        (np.floor(UNIFORM * 256) / 256, "uniform(bits=8)", "float16 precision"),
        (NORMAL.round(2), "norm", "2 decimal places"),
        (NORMAL.round().astype(int), "norm", "whole numbers"),
        (np.round(NORMAL / 0.1) * 0.1, "norm", "1 decimal place"),
        (np.round(NORMAL * 2) / 2, "norm", "multiples of 0.5"),
        (np.round(NORMAL * 50, -1), "norm(0, 50)", "multiples of 10"),
        (NORMAL.astype("f4").round(2), "norm", "2 decimal places, at float32 precision"),
        (printed(NORMAL.round(1).astype("f4"), "%.9f"), "norm", "1 decimal place, at float32 precision"),
        (printed(NORMAL / 2 + 10, "%.3g"), "norm(10, 0.5)", "2 decimal places and 3 significant digits"),
        (printed((NORMAL + 1000).astype("f4"), "%.6f"), "norm(1000)", "6 decimal places, at float32 precision"),
        (printed((NORMAL + 1000).astype("f4"), "%s"), "norm(1000)", "5 decimal places, at float32 precision"),
        (printed((NORMAL + 10).astype("f2"), "%.2f"), "norm(10)", "2 decimal places, at float16 precision"),
        (np.r_[np.zeros(2000), NORMAL.round(3)], "norm", "3 decimal places"),
        (np.zeros(100), "norm", "float64 precision"),
    ],
)
def test_the_rounding_is_found(values, dist, found):
    assert str(open_source(values, dist=dist).resolution) == found


@pytest.mark.parametrize(
    ("draw", "style", "dist"),
    [
        (lambda g: g.beta(5, 0.5, 20_000), "%.3f", "beta(5, 0.5)"),
        (lambda g: g.random(10_000), "%.1f", "uniform"),
        (lambda g: g.random(10_000), "%.0f", "uniform"),
        (lambda g: g.random(70_000, np.float32), "%g", "uniform"),
        (lambda g: g.uniform(0.27, 0.77, 5000), "%.1f", "uniform(0.27, 0.5)"),
        (lambda g: g.normal(10, 0.5, 50_000), "%.3g", "norm(10, 0.5)"),
        (lambda g: g.normal(1000, 1, 100_000).astype("f4"), "%.6f", "norm(1000, 1)"),
        (lambda g: g.normal(69, 2.5, 500).round(), "%d", "norm(69, 2.5, step=1)"),
        (lambda g: g.normal(69, 2.5, 12).round(), "%d", "norm(69, 2.5)"),
        (lambda g: np.round(g.normal(size=5000) * 3) / 3, "%.3f", "norm(step=1/3)"),
        (lambda g: g.gamma(0.05, size=20_000), "%.2f", "gamma(0.05)"),
        (lambda g: g.standard_gamma(0.01, 20_000, np.float32), "%.3e", "gamma(0.01)"),
        (lambda g: g.logistic(5, 2, 5000), "%.1g", "logistic(5, 2)"),  # Few of the first lines have a decimal point.
        (lambda g: g.standard_cauchy(20_000), "%.1g", "cauchy"),
        (lambda g: g.vonmises(1, 2, 20_000), "%.1f", "vonmises(2, loc=1)"),
        (lambda g: g.vonmises(0.035, 0.2, 50_000), "%.1f", "vonmises(0.2, loc=0.035)"),  # Two turns hold these values.
        (
            lambda g: g.multivariate_normal([1, 2], [[2, 1], [1, 3]], 20_000),
            "%.0f",
            "multivariate_normal([1, 2], [[2, 1], [1, 3]])",
        ),
    ],
)
def test_a_sound_rounded_file_passes(tmp_path, draw, style, dist):
    np.savetxt(tmp_path / "values.txt", draw(generator()), style)
    assert run(tmp_path / "values.txt", dist).verdict == "pass"


@pytest.mark.parametrize("decimals", [0, 1, 2])
def test_rounding_hides_no_shift(decimals):
    result = run((generator().standard_normal(10**6) + 0.01).round(decimals), "norm", only="fit,moments")
    assert result.row("moments").status == "fail"
    assert result.row("fit").statistics[0].p < 1e-6


def test_the_cells_of_rounded_values_have_their_exact_probabilities():
    cells = open_source(NORMAL.round(), dist="norm").partition
    np.testing.assert_allclose(cells.bounds[1:-1], np.arange(-5.5, 6))
    np.testing.assert_allclose(cells.below[1:-1], stats.norm.cdf(np.arange(-5.5, 6)))


@pytest.mark.parametrize("coarsen", [lambda x: x.round(2), lambda x: x.round(), lambda x: x.astype("f4").astype("f8")])
def test_a_sampler_that_is_coarser_than_its_type_fails(coarsen):
    assert failing(lambda rng, size: coarsen(rng.normal(size=size)), "norm", length="2^20words", only="fit,repeats")


def test_a_sampler_may_declare_its_step():
    def heights(rng, size):
        return (rng.normal(170, 8, size) / 5).round().astype(int) * 5

    assert run(heights, "norm(170, 8, step=5)", length="2^16words").verdict == "pass"
    assert "moments" in failing(heights, "norm(171, 8, step=5)", length="2^16words")
    with pytest.raises(rngassay.InputError, match="add step=1"):
        run(heights, "norm(170, 8)")


def test_a_sampler_of_whole_floats_is_told_about_step():
    result = run(lambda rng, size: rng.normal(69, 2.5, size).round(), "norm(69, 2.5)", length="2^12words", only="fit")
    assert result.verdict == "fail"
    assert any("add step=1" in note for note in result.notes)


def test_a_value_off_the_declared_step_is_named():
    (found,) = run(np.r_[NORMAL.round(), 0.3], "norm(step=1)", only="support").row("support").statistics
    assert found.p == 0
    assert found.details["finding"].endswith("value 20,001, which is 0.3 and not a multiple of 1")


def test_rounding_does_not_excuse_a_value_beyond_the_end():
    assert "support" in failing(np.r_[UNIFORM.round(1), 1.1], "uniform")


@pytest.mark.parametrize("dist", ["norm(step=0)", "norm(step=-1)", "norm(step=inf)", "norm(step=x)", "geom(1, step=1)"])
def test_a_bad_step_is_refused(dist):
    with pytest.raises(rngassay.InputError, match="step"):
        run(NORMAL, dist)


@pytest.mark.parametrize("start", [-math.pi, 0, 2.5 - math.pi])
@pytest.mark.parametrize("family", ["vonmises(2, loc={})", "wrapcauchy(0.5, loc={})"])
def test_angles_may_be_written_in_any_usual_turn(family, start):
    law = stats.vonmises(2) if family.startswith("vonmises") else stats.wrapcauchy(0.5)
    angles = (law.rvs(10_000, generator()) + 2.5 - start) % math.tau + start
    assert run(angles, family.format(2.5)).verdict == "pass"
    assert "fit" in failing(angles, family.format(2.8), only="fit")
    assert "support" in failing(np.r_[angles, 20], family.format(2.5), only="support")


@pytest.mark.parametrize("wrap_last", [False, True])
def test_0_and_360_degrees_are_one_angle(wrap_last):
    degrees = (np.degrees(generator().vonmises(0, 2, 20_000)) % 360).round()
    assert run(degrees % 360 if wrap_last else degrees, "vonmises(2, scale=57.29578)").verdict == "pass"


INTEGERS = generator().integers(0, 2**64, 5000, np.uint64)


@pytest.mark.parametrize(
    ("values", "dist", "bits"),
    [
        ((INTEGERS >> 11) / 2**53, "uniform", 32),
        ((INTEGERS >> 33) / 2**31, "uniform(bits=31)", 23),
        (printed((INTEGERS >> 40) / 2**24, "%.9f"), "uniform", 16),
        (((INTEGERS >> 40) / 2**24).astype("f4"), "uniform", 16),
        ((INTEGERS >> 33) / 2**28 - 3, "uniform(-3, 8, bits=31)", 23),
        (INTEGERS, "randint(0, 2^64)", 32),
        ((INTEGERS >> 44) + 7, "randint(7, 2^20 + 7)", 20),
    ],
)
def test_the_words_of_a_flat_law_are_the_leading_bits_of_its_values(values, dist, bits):
    source = open_source(values, dist=dist)
    assert np.array_equal(next(source.blocks(1)) >> source.range.width - bits, INTEGERS >> 64 - bits)


@pytest.mark.parametrize(
    ("values", "dist"),
    [
        ((NORMAL * 15 + 121.5).round(), "norm(120, 15, step=1)"),
        (printed(((NORMAL + 30.1) * 8).round() / 8, "%.3f"), "norm(30, step=1/8)"),
        (printed(((NORMAL + 3.1) * 64).round() / 64, "%.6f"), "norm(3, step=1/64)"),
        (printed(((NORMAL + 30.1) * 8).round() / 8, "%.3f"), "norm(30)"),
        (printed(-1.1 * np.log(UNIFORM), "%.2g"), "expon"),
    ],
)
def test_values_that_a_float16_could_hold_keep_the_power_of_the_tests(values, dist):
    mean = run(values, dist, only="moments").row("moments").statistics[0]
    assert (mean.status, mean.bound) == ("fail", False)


def test_a_preference_for_round_numbers_fails():
    values = NORMAL * 15 + 120
    assert "fit" in failing(np.where(UNIFORM < 0.08, values.round(-1), values.round()), "norm(120, 15, step=1)")


def test_whole_degrees_may_include_both_0_and_360():
    degrees = (np.degrees(generator().vonmises(np.radians(350), 2, 50_000)) % 360).round()
    assert not failing(degrees, "vonmises(2, loc=350, scale=57.29578, step=1)")


def test_one_short_decimal_among_doubles_is_no_sign_of_rounding():
    assert open_source(np.r_[NORMAL, 1e-12], dist="norm").variates.recorded.grid is None
