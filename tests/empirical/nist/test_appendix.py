"""Appendix B of NIST SP 800-22 rev. 1a: the first million binary digits of e, the leading 10 included."""

import flint
import pytest

import rngassay

#: The row, the statistic, the appendix's p, and p with exact constants where they differ.
APPENDIX = [
    ("frequency", "z", 0.953749, None),
    ("block-frequency", "chi2", 0.211072, None),
    ("cumulative-sums", "forward", 0.669887, None),
    ("cumulative-sums", "reverse", 0.724266, None),
    ("runs", "z", 0.561917, None),
    ("longest-run", "chi2", 0.718945, 0.718366),
    ("rank", "chi2", 0.306156, None),
    ("dft", "z", 0.847187, 0.851010),
    ("non-overlapping-template", "000000001", 0.078790, None),
    ("overlapping-template", "chi2", 0.110434, 0.159037),
    ("universal", "z", 0.282568, None),
    ("approximate-entropy", "chi2", 0.700073, None),
    ("random-excursions", "x=+1", 0.786868, None),
    ("random-excursions-variant", "x=-1", 0.826009, None),
    ("linear-complexity", "chi2", 0.826335, 0.826202),  # 1/96 for 0.01047: our figure.
    ("serial", "first difference", 0.766182, None),
]


@pytest.fixture(scope="module")
def e():
    with flint.ctx.workprec(10**6 + 100):
        return int((flint.arb(1).exp() * flint.fmpz(2) ** (10**6 - 2)).floor().unique_fmpz())


@pytest.fixture(scope="module")
def results(e, tmp_path_factory):
    path = tmp_path_factory.mktemp("nist") / "e.bin"
    path.write_bytes(e.to_bytes(125_000))
    return {battery: rngassay.run(path, battery, jobs=1) for battery in ("nist", "nist-legacy")}


def p_values(result):
    return {(row.id, statistic.name): statistic.p for row in result.results for statistic in row.statistics}


@pytest.mark.parametrize(("row", "statistic", "printed", "corrected"), APPENDIX)
def test_p_value_of_e(results, row, statistic, printed, corrected):
    assert p_values(results["nist-legacy"])[row, statistic] == pytest.approx(printed, abs=2e-6)
    assert p_values(results["nist"])[row, statistic] == pytest.approx(corrected or printed, abs=2e-6)


def test_all_188_statistics_pass(results):
    assert [(result.verdict, result.summary.statistics) for result in results.values()] == [("pass", 188)] * 2


def test_ascii_bits_in_nists_layout_give_the_same(e, results, tmp_path):
    bits = f"{e:b}"
    lines = [bits[:24], *(bits[start : start + 25] for start in range(24, len(bits), 25))]
    (tmp_path / "data.e").write_text("".join(f"   {line}\n" for line in lines))
    assert p_values(rngassay.run(tmp_path / "data.e", "nist", jobs=1)) == p_values(results["nist"])
