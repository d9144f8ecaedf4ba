import itertools
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rngassay
from rngassay.api.spectral import rank_multipliers, spectral
from rngassay.core.errors import InputError
from rngassay.generators.pcg64 import PCG64
from rngassay.plugin import Congruence
from rngassay.records.spectral import Ranking, Spectrum
from rngassay.theory.lattice import dot, shortest_vector
from rngassay.theory.merit import normalised_merit
from rngassay.theory.periods import lcg_period

# (a, c, m): ν² for t = 2 to 8, from an independent LLL and enumeration over the rationals.
REFERENCE = {
    (16807, 0, 2**31 - 1): [282475250, 408197, 21682, 4439, 895, 274, 160],
    (65539, 0, 2**31): [536936458, 118, 116, 116, 116, 116, 116],
    (23, 0, 100000001): [530, 530, 530, 530, 447, 174, 91],
    (129, 1, 2**35): [16642, 16642, 16642, 15602, 252, 84, 72],
    (25173, 13849, 2**16): [24026, 118, 116, 42, 22, 22, 20],
    (13453, 1, 2**16): [63656, 1502, 250, 46, 34, 20, 12],
    (69069, 1, 2**32): [4243209856, 2072544, 52804, 6990, 242, 170, 170],
    (302875106592253, 0, 2**59): [118065832055805482, 183976278522, 296056888, 3687166, 352170, 39390, 11594],
    (25214903917, 11, 2**48): [84862060372330, 3489362614, 4788790, 312120, 47650, 15680, 2948],
    (6364136223846793005, 1, 2**64): [8810664174654508192, 6398304806574, 4112636266, 45662836, 1846368, 302470, 53256],
    (47026247687942121848144207491837523525, 1, 2**128): [
        269312784955870641663790912090837673192,
        25414770945415651807877314,
        12484128061910001390,
        1713714857006734,
        6126587344108,
        78159677212,
        3641602248,
    ],
}


def squares(spectrum):
    return [int(found.nu_squared) for found in spectrum.dimensions]


@pytest.mark.parametrize(("a", "c", "m"), REFERENCE)
def test_reference_figures(a, c, m):
    spectrum = spectral(a=a, c=c, m=m)
    assert squares(spectrum) == REFERENCE[a, c, m]
    for found in spectrum.dimensions:
        vector = [int(entry) for entry in found.vector]
        assert dot(vector, vector) == int(found.nu_squared)
        assert sum(entry * a**i for i, entry in enumerate(vector)) % int(spectrum.lattice_modulus) == 0


def test_lewiss_figures_for_ggl_and_randu():
    """Lewis (1972) prints 146.25 and 67.21 for GGL's 147.25 and 66.63."""
    ggl = [found.nu for found in spectral("minstd", dims="2-7").dimensions]
    assert ggl == pytest.approx([16807, 638.9, 147.25, 66.63, 29.92, 16.55], abs=0.006)
    randu = spectral("randu", dims="2-5").dimensions
    assert [round(found.nu, 0 if found.t == 2 else 2) for found in randu] == [23172, 10.86, 10.77, 10.77]
    assert (randu[1].vector, randu[1].planes) == (["9", "-6", "1"], "15")


def test_knuths_mu_for_minstd():
    """The Art of Computer Programming, section 3.3.4, table 1."""
    found = spectral("minstd", dims="2-6").dimensions
    assert [round(dimension.mu, 2) for dimension in found] == [0.41, 0.51, 1.08, 3.22, 1.73]


def test_published_merits():
    """Fishman and Moore (1986) for 742938285; L'Ecuyer (1999) for MRG32k3a."""
    merits = [round(found.merit, 4) for found in spectral("fishman-moore", dims="2-6").dimensions]
    assert merits == pytest.approx([0.8673, 0.8607, 0.8627, 0.8319, 0.8341], abs=1.1e-4)
    assert min(found.merit for found in spectral("mrg32k3a").dimensions) == pytest.approx(0.68561, abs=1e-5)


@pytest.mark.parametrize(
    ("t", "power"), [(2, 4 / 3), (3, 2), (4, 4), (5, 8), (6, 64 / 3), (7, 64), (8, 256), (24, 4**24)]
)
def test_hermites_constants(t, power):
    assert normalised_merit(1, t, 1, 2**60) == pytest.approx(power ** (-0.5 / t) * 2 ** (-60 / t))


def slow_nu_squared(multipliers, m, indices):
    """Try every vector of a cube against the sequence of every unit state."""
    order, sequences = len(multipliers), np.eye(len(multipliers), dtype=int).tolist()
    for x in sequences:
        while len(x) <= max(indices):
            x.append(dot(multipliers, x[: -order - 1 : -1]) % m)
    vectors = np.array([v for v in itertools.product(range(-m, m + 1), repeat=len(indices)) if any(v)])
    dual = ~(vectors @ np.array(sequences)[:, indices].T % m).any(axis=1)
    return (vectors[dual] ** 2).sum(axis=1).min()


@settings(max_examples=60)
@given(
    st.integers(2, 16).flatmap(
        lambda m: st.tuples(st.lists(st.integers(1, m - 1), min_size=1, max_size=3), st.just(m))
    ),
    st.lists(st.integers(0, 12), min_size=2, max_size=3, unique=True),
)
def test_any_recurrence_at_any_indices_against_a_search_of_every_vector(recurrence, indices):
    multipliers, m = recurrence
    assert squares(spectral(a=multipliers, m=m, c=1, indices=indices))[-1] == slow_nu_squared(multipliers, m, indices)


def test_the_enumeration_needs_no_reduced_basis():
    for a, t in [(13453, 3), (25173, 3)]:
        basis = [[2**16] + [0] * (t - 1)] + [
            [-pow(a, i, 2**16), *(int(i == j) for j in range(1, t))] for i in range(1, t)
        ]
        vector = shortest_vector(basis)
        assert dot(vector, vector) == REFERENCE[a, 13849 if a == 25173 else 1, 2**16][t - 2]


def test_high_dimensions():
    """The figures are from fplll's enumeration."""
    mmix = [20562, 3860, 3354, 2030, 1144, 612, 370, 332, 216, 214, 138, 138, 124, 96, 78, 78]
    assert squares(spectral("mmix", dims="9-24")) == mmix
    assert squares(spectral("pcg64", dims="16,24,28,32")) == [92128, 2842, 1214, 514]


@pytest.mark.parametrize("a", [5, 13, 77, 9, 17, 97])
def test_the_lattice_of_a_multiplicative_generator_is_that_of_its_points(a):
    """For a = 1 mod 4 the rule is exact: no shorter vector is constant on the cycle."""
    m, cube = 256, np.array([v for v in itertools.product(range(-9, 10), repeat=2) if any(v)])
    points = np.array([[pow(a, n, m), pow(a, n + 1, m)] for n in range(m)])
    constant = np.ptp(cube @ points.T % m, axis=1) == 0
    assert squares(spectral(a=a, m=m, dims=2)) == [(cube[constant] ** 2).sum(axis=1).min()]


def test_a_short_period_earns_no_merit_and_merging_states_are_pointed_out():
    assert spectral(a=1, m=2**32).judgement == spectral(a=2**31 + 1, m=2**32).judgement == "fail"
    assert "states merge" in spectral(a=6, m=2**32).notes[0]


def test_the_planes_are_counted():
    for a, c, m in [(25173, 13849, 2**16), (33, 0, 251), (13453, 0, 2**16)]:
        found = spectral(a=a, c=c, m=m, dims=3).dimensions[0]
        x = [1]
        while len(x) < m:
            x.append((a * x[-1] + c) % m)
        hit = np.unique(np.correlate(x, [int(entry) for entry in found.vector]))
        assert len(hit) <= int(found.planes) <= len(hit) + 2


def test_equivalent_lattices():
    """Zeisel (1986) for Wichmann-Hill; L'Ecuyer (1999) for MRG32k3a."""
    three = spectral(a=[171, 172, 170], m=[30269, 30307, 30323])
    assert (three.multipliers, three.modulus) == (["16555425264690"], "27817185604309")
    two = spectral(a=[(0, 1403580, -810728), "527612,0,-1370589"], m=["2^32-209", "2^32-22853"])
    assert two.multipliers == ["18169668471252892557", "3186860506199273833", "8738613264398222622"]
    assert spectral(a=18030, m=2**16, carry=True).dimensions == spectral("mwc1616").dimensions


@pytest.mark.parametrize(
    ("name", "indices"), [("lfib55", [0, 31, 55]), ("swb", [0, 14, 24]), ("lfib:r=1e5,s=7", [0, 99993, 100000])]
)
def test_the_lags_of_a_long_recurrence_are_examined(name, indices):
    last = spectral(name).dimensions[-1]
    assert (last.indices, last.nu_squared, last.judgement) == (indices, "3", "fail")
    assert spectral(name, dims="2-8").judgement == "pass"


def test_far_indices_and_huge_moduli():
    found = spectral(a=69069, c=1, m=2**32, indices="0,2^31").dimensions[0]
    assert (found.vector, found.planes) == (["-1", "1"], "2")
    huge = spectral(a="3^2501", m="2^4096-1", dims="2-3")
    assert huge.dimensions[0].nu is None
    assert Spectrum.model_validate_json(huge.to_json()) == huge


@pytest.mark.parametrize(
    ("name", "status"),
    [
        *((name, "fail") for name in ("randu", "lehmer", "rotenberg", "fibonacci", "unix-random")),
        *((name, "pass") for name in ("minstd", "mmix", "drand48", "lcg69069", "mrg32k3a", "pcg64", "lehmer128")),
        ("lcg:a=0x2360ED051FC65DA44385DF649FCCF645,c=1,m=2^128", "pass"),
        ("lcg:a=0xF13283AD,c=1,m=2^128", "suspect"),
    ],
)
def test_the_row(name, status):
    result = rngassay.run(name, "spectral", seed=1, jobs=1)
    assert result.verdict == result.results[0].status == status
    assert result.results[0].details["dimensions"] == spectral(name).model_dump()["dimensions"]


def test_the_row_does_not_apply_without_a_recurrence_and_leaves_the_run_complete():
    for source, view in [("splitmix64", None), ("randu", "shuffle:64")]:
        result = rngassay.run(source, "spectral", view=view, seed=1, jobs=1)
        assert (result.verdict, result.results[0].status, result.results[0].applicable) == ("pass", "skipped", False)


def test_a_scrambled_recurrence_is_not_failed_for_its_lattice():
    class Scrambled(PCG64):
        congruence = Congruence((5,), 2**128, 1, scrambled=True)

    spectrum = spectral(Scrambled)
    assert spectrum.judgement == "pass"
    assert spectrum.dimensions[0].merit < 1e-9


def test_the_row_takes_its_dimensions_from_a_battery(tmp_path):
    (tmp_path / "b.yaml").write_text("format: 1\nname: b\nrows:\n  - {id: s, test: spectral, params: {dims: [2, 9]}}\n")
    row = rngassay.run("randu", str(tmp_path / "b.yaml"), seed=1, jobs=1).results[0]
    assert ([found["t"] for found in row.details["dimensions"]], row.status) == ([2, 9], "pass")
    with pytest.raises(InputError, match="from 2 to 32"):
        rngassay.run("randu", "spectral:dims=40")


def test_the_command(cli):
    outcome = cli("spectral", "-a", "65539", "-m", "2^31", "--json", "s.json")
    assert outcome.status == 0
    assert "m/4 = 2^29" in outcome.out
    assert "15 planes" in outcome.out
    with open("s.json") as file:
        first = json.load(file)["dimensions"][0]
    assert (first["t"], first["nu_squared"]) == (2, "536936458")
    assert "m/4" not in cli("spectral", "-a", "65539", "-m", "2^31", "-c", "1").out
    assert (
        "16555425264690"
        in cli(*["spectral", "-a", "171", "-m", "30269", "-a", "172", "-m", "30307", "-a", "170", "-m", "30323"]).out
    )
    assert "(-1, -1, 1)" in cli("spectral", "-a", "1,1", "-m", "2^32").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "give either"),
        ("-a 5", "give either"),
        ("randu -c 1", "give either"),
        ("mt19937", "declares no recurrence"),
        ("-a 5 -m 1", "modulus must be"),
        ("-a 5 -m 2^5000", "modulus must be"),
        ("-a 14 -m 7", "must not be 0"),
        ("-a five -m 7", "not a number"),
        ("-a 5 -m 7 --dims 1-3", "from 2 to 32"),
        ("-a 5 -m 7 --dims 8-2", "from 2 to 32"),
        ("-a 5 -m 7 --indices 1,1", "different indices"),
        ("-a 5 -m 7 --indices 0,4 --dims 3", "needs 3 indices"),
        ("-a 5 -a 3 -m 7", "one -a for each -m"),
        ("-a 5 -m 7,11", "one a for each m"),
        ("-a 5 -m 6 -a 3 -m 8", "common factor"),
        ("-a 5 -m 7 --carry -c 1", "leave it out"),
        ("-a 5 -m 7 --json no/s.json", "no folder"),
    ],
)
def test_bad_input_is_explained(cli, arguments, message):
    outcome = cli("spectral", *arguments.split())
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.parametrize(("m", "a", "merit"), [(251, 33, 0.70617), (509, 35, 0.68202), (1021, 65, 0.69069)])
def test_the_search_finds_lecuyers_best_multipliers(m, a, merit):
    """Tables of linear congruential generators of different sizes and good lattice structure (1999), table 2."""
    best = rank_multipliers(m, top=8).multipliers
    assert best[0].merit == pytest.approx(merit, abs=1e-5)
    assert str(a) in [found.multiplier for found in best if found.merit == best[0].merit]


@pytest.mark.parametrize(("m", "c"), [(256, 0), (256, 1), (1000, 387), (101, 5), (105, 0)])
def test_the_search_agrees_with_measuring_every_multiplier(m, c):
    periods = {a: lcg_period(a, c, m) for a in range(2, m) if math.gcd(a, m) == 1 and (m != 256 or a % 8 == 5)}
    merits = {
        a: min(found.merit for found in spectral(a=a, c=c, m=m, dims="2-4").dimensions)
        for a, period in periods.items()
        if period == max(periods.values())
    }
    expected = sorted(merits, key=lambda a: (-merits[a], a))[:5]
    assert [int(found.multiplier) for found in rank_multipliers(m, c=c, dims="2-4", top=5).multipliers] == expected


def test_the_multipliers_command_samples_a_large_modulus_repeatably(cli):
    arguments = [
        "multipliers",
        "-m",
        "2^64",
        "-c",
        "1",
        "--tries",
        "200",
        "--below",
        "2^40",
        "--top",
        "3",
        "--json",
        "r.json",
    ]
    outcome = cli(*arguments)
    assert outcome == cli(*arguments) != cli(*arguments, "--seed", 1)
    assert "200 candidates were drawn with seed 0" in outcome.out
    assert all(int(found.multiplier) < 2**40 for found in Ranking.load("r.json").multipliers)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"m": 256, "c": 2}, "no factor in common"),
        ({"m": 256, "below": 3}, "widen the search"),
        ({"m": 256, "top": 0}, "1 or more"),
        ({"m": (2**521 - 1) * (2**607 - 1)}, "too long"),
    ],
)
def test_a_hopeless_search_is_explained(options, message):
    with pytest.raises(InputError, match=message):
        rank_multipliers(**options)
