"""Faults in the order of a sample, tried as a user would: each must fail, and be explained in the data's own terms."""

import numpy as np
import pytest

import rngassay


def edited(values, where, new):
    values[where] = new(values) if callable(new) else new
    return values


def lagged(rng, size, lag, weight):
    z = rng.standard_normal(size + lag)
    return (z[lag:] + weight * z[:-lag]) / np.hypot(1, weight)


def echoing(rng, values, lag, share):
    for i in np.flatnonzero(rng.random(len(values) - lag) < share):
        values[i + lag] = values[i]
    return values


def without_repeats(values):
    return values[np.r_[True, values[1:] != values[:-1]]]


def additive_floats(rng, size):
    words = rng.integers(0, 2**31, 31).tolist()
    for _ in range(size):
        words.append((words[-3] + words[-31]) % 2**31)
    return np.array(words[31:]) / 2**31


def one_biased_bit_in_five(rng, size):
    return (rng.random(size) < np.where(np.arange(size) % 5 == 3, 0.53, 0.5)).astype(int)


def mask_with_rows_repeated(rng, size):
    return np.repeat(rng.integers(0, 2, (size // 64 + 1, 32)), 2, axis=0).ravel()[:size]


def centred_batches(rng, size):
    return (values := rng.standard_normal(size)) - values.mean()


# name: (a function of a generator that makes the source, its distribution, a row that must fail, part of its finding)
# Values with no distribution are written to a text file.
FAULTS = {
    "mostly sorted": (
        lambda g: edited(g.standard_normal(2_000_000), np.s_[300_000:], lambda x: np.sort(x[300_000:])),
        "norm",
        "stretches",
        "to 2,000,000 are sorted in rising order",
    ),
    "faint lag 1": (lambda g: lagged(g, 2_000_000, 1, 0.01), "norm", "lags", "lag 1: correlation 0.0"),
    "lag 17": (lambda g: lagged(g, 200_000, 17, 1), "norm", "lags", "lag 17: correlation 0.50"),
    "a period": (
        lambda g: g.standard_normal(100_000) + 0.1 * np.sin(np.arange(100_000) * 2 * np.pi / 250),
        "norm",
        "lags",
        "rise and fall with a period of 2",
    ),
    "drift": (lambda g: g.standard_normal(200_000) + np.linspace(-0.1, 0.1, 200_000), "norm", "scan", "the mean is"),
    "a step in the variance": (
        lambda g: g.standard_normal(100_000) * np.repeat([0.97, 1.03], 50_000),
        "norm",
        "scan",
        "the standard deviation is",
    ),
    "written twice": (
        lambda g: np.tile(g.poisson(4, 100_000), 2),
        "poisson(4)",
        "copies",
        "values 100,001 to 200,000 are a copy of values 1 to 100,000",
    ),
    "stuck": (
        lambda g: edited(g.poisson(4, 10**6), np.s_[499_999:501_001], [3, *[4] * 1000, 3]),
        "poisson(4)",
        "stretches",
        "values 500,001 to 501,000 are all 4",
    ),
    "a generator behind a law": (lambda g: additive_floats(g, 10**5), "uniform(bits=31)", "lagged-relation", ""),
    "one column wider": (
        lambda g: g.standard_normal((10_000, 23)) * np.where(np.arange(23) == 7, 1.12, 1),
        "norm",
        "positions",
        "in column 8 of 23 the standard deviation is 1.1",
    ),
    "one bit in five": (
        lambda g: one_biased_bit_in_five,
        "bernoulli(0.5)",
        "positions",
        "position 4 of each group of 5",
    ),
    "a mask's rows repeated": (lambda g: mask_with_rows_repeated, "bernoulli(0.5)", "lags", "lag 32: correlation 0.50"),
    "a buffer that wraps in a large call": (
        lambda g: lambda rng, size: np.resize(rng.poisson(4, min(size, 50_021)), size),
        "poisson(4)",
        "copies",
        "are a copy of",
    ),
    "centred batches": (lambda g: centred_batches, "norm", "positions", "the mean of each batch of 4,096 varies only"),
    "thirty sixes": (lambda g: edited(g.integers(1, 7, 10_000), np.s_[4000:4030], 6), None, "stretches", "are all 6"),
    "dice at lag 7": (lambda g: echoing(g, g.integers(1, 7, 5000), 7, 0.13), None, "equal-pairs", "7 places before"),
    "no six for a while": (
        lambda g: edited(g.integers(1, 7, 20_000), np.s_[5000:5400], g.integers(1, 6, 400)),
        None,
        "scan",
        ", 6 came up ",
    ),
    "even digits for a while": (
        lambda g: edited(g.integers(0, 10, 200_000), np.s_[77_000:77_150], lambda x: x[77_000:77_150] // 2 * 2),
        None,
        "local-counts",
        "1 or 3 or 5 or 7 or 9 came up",
    ),
    "only even numbers": (lambda g: 2 * g.integers(0, 5000, 5000), None, "remainders", " value came up "),
    "a correlated stretch": (
        lambda g: edited(g.standard_normal(200_000), np.s_[70_000:72_000], lagged(g, 2000, 1, -1)),
        "norm",
        "scan",
        "successive values have correlation -0.",
    ),
    "five equal floats": (
        lambda g: edited(g.standard_normal(200_000), np.s_[5000:5005], 0.5),
        "norm",
        "stretches",
        "values 5,001 to 5,005 are all 0.5",
    ),
    "digits twice": (lambda g: np.tile(g.integers(0, 10, 50_000), 2), None, "copies", "a copy of values 1 to 50,000"),
    "one value too common": (
        lambda g: edited(g.integers(0, 256, 20_000), np.s_[::215], 0),
        None,
        "value-counts",
        "0 came up 1",
    ),
    "never twice running": (
        lambda g: without_repeats(g.integers(0, 1024, 100_000)),
        None,
        "equal-pairs",
        "values equal the one just before",
    ),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_found_and_explained(name, tmp_path):
    make, dist, row_id, finding = FAULTS[name]
    source = make(np.random.Generator(np.random.PCG64DXSM(2)))
    if dist is None:
        (tmp_path / "values.txt").write_text("\n".join(map(str, source.tolist())))
        source = tmp_path / "values.txt"
    row = rngassay.run(source, dist=dist, only=row_id, seed=1, jobs=1).row(row_id)
    assert any(finding in each.details.get("finding", "") for each in row.statistics if each.status == "fail")


@pytest.mark.parametrize("dist", ["norm", "uniform", "poisson(4)"])
def test_every_row_of_order_reads_all_of_an_array(dist):
    rng = np.random.default_rng(3)
    values = {"norm": rng.standard_normal, "uniform": rng.random, "poisson(4)": lambda n: rng.poisson(4, n)}[dist](
        300_000
    )
    result = rngassay.run(values, dist=dist, only="correlation,pairs,triples,lags,scan,copies", seed=1, jobs=1)
    assert (result.verdict, {row.words for row in result.results}) == ("pass", {300_000})


def test_an_array_of_a_small_range_is_tested_value_by_value():
    values = edited(np.random.default_rng(4).integers(0, 256, 20_000, np.uint8), np.s_[::150], 7)
    (count,) = rngassay.run(values, only="value-counts", seed=1).row("value-counts").statistics
    assert (count.status, count.details["finding"][:9]) == ("fail", "7 came up")


def test_the_rows_share_a_sample_without_changing_one_anothers_results():
    whole, alone = (
        rngassay.run("numpy:standard_normal", "sequence", dist="norm", length="5000words", only=only, seed=1)
        for only in (None, "scan")
    )
    assert alone.row("scan").statistics == whole.row("scan").statistics


def test_one_float_that_comes_up_several_times_is_named():
    values = edited(np.random.default_rng(5).standard_normal(100_000), np.s_[::12_500], 0.25)
    found = rngassay.run(values, dist="norm", only="repeats", seed=1).row("repeats").statistics[1]
    assert (found.status, found.details["finding"]) == ("fail", "exactly 0.25 came up 8 times in 100,000 values")
