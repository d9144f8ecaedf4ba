import math

import numpy as np
import pytest
from scipy import stats

from rngassay.api.calibrate import calibrate
from rngassay.records.calibration import Calibration
from rngassay.stats.laws import ChiSquare, Normal, Poisson, UpperBound
from rngassay.workflows.calibrate.tally import Tally

MISSCALED = '''
import numpy as np
from rngassay.plugin import Normal, Test

class Misscaled(Test):
    """Is the mean one half?"""

    examples = ({"n": 100},)

    def start(self):
        return np.zeros(1)

    def update(self, state, words):
        state += (words / 2**64 - 0.5).sum()

    def finish(self, state, words_used):
        return [Normal().statistic("z", state[0] / (words_used / 20) ** 0.5)]
'''


def summary(law, values, **more):
    statistics = [law.statistic("x", value, **more) for value in values]
    tally = Tally(statistics[0])
    for statistic in statistics:
        tally.add(statistic)
    return tally.summary(judged=True)


def test_figures_stand_beside_the_law_with_their_errors():
    found = summary(ChiSquare(9), np.random.default_rng(1).chisquare(9, 10_000))
    assert found.status == "ok"
    assert (found.mean.expected, found.variance.expected) == (9, 18)
    assert found.mean.error == pytest.approx(math.sqrt(18 / 10_000), rel=0.05)
    assert found.quantiles["0.95"].expected == pytest.approx(16.919, abs=1e-3)
    assert found.quantiles["0.5"].error == pytest.approx(0.005 / stats.chi2.pdf(8.343, 9), rel=0.3)
    for figure in (found.mean, found.variance, *found.quantiles.values(), *found.upper_rates.values()):
        assert abs(figure.observed - figure.expected) < 4 * figure.error


def test_a_discrete_law_and_a_bound_may_be_conservative():
    rng = np.random.default_rng(1)
    found = summary(Poisson(2), rng.poisson(2, 3000))
    assert found.status == "ok"
    assert [figure.expected for figure in found.quantiles.values()] == stats.poisson.ppf(
        [0.01, 0.05, 0.5, 0.95, 0.99], 2
    ).tolist()
    assert summary(UpperBound(0.0), [1] * 100).status == "ok"
    assert summary(UpperBound(math.log(0.5)), [1] * 100).status == "off"


def test_a_shift_a_wrong_scale_and_a_heavy_tail_are_each_off():
    z = np.random.default_rng(1).standard_normal(10_000)
    for values in (z + 0.1, z * 0.85, np.append(z, [6.0, 6.1])):
        assert summary(Normal(), values).status == "off"
    assert summary(Normal(), z + 0.1, roughness=0.04).status == "ok"


def test_the_command_finds_a_wrong_law(cli, tmp_path):
    (tmp_path / "misscaled.py").write_text(MISSCALED)
    outcome = cli("calibrate", "misscaled.py", "frequency:n=500", "-n", 1500, "--seed", 1, "--json", "out.json")
    assert outcome.status == 1
    assert "1 of 2 statistics off: Misscaled z." in outcome.out
    wrong, right = Calibration.load("out.json").rows
    assert wrong.statistics[0].variance.observed == pytest.approx(20 / 12, rel=0.1)
    assert (right.replications, right.statistics[0].status) == (1500, "ok")


def test_seed_tests_variate_tests_and_second_levels_hold():
    subjects = [
        "first_outputs:n=32,outputs=1",
        "interleaved_streams:n=2048,streams=2",
        "fit",
        "frequency:n=500,repeat=5",
    ]
    found = calibrate(subjects, replications=100, seed=1)
    assert [row.dist for row in found.rows if row.test == "fit"] == ["uniform", "norm", "poisson(3)"]
    assert all(row.replications == 100 and row.statistics for row in found.rows)
    assert found.exit_status == 0


def test_a_battery_is_calibrated_row_by_row_and_repeatably():
    first, again = (
        calibrate("seeds", only="first-small,duplicates-consecutive", replications=10, seed=3) for _ in "12"
    )
    assert [row.reason for row in first.rows] == ["it reads the same data every time", None]
    assert first.rows[1].statistics == again.rows[1].statistics
    assert first.exit_status == 0


@pytest.mark.parametrize(
    ("arguments", "message"), [(["gapp"], "did you mean 'gap'"), (["gap", "-n", "3"], "must be 10 or more")]
)
def test_bad_input_gets_one_line(cli, arguments, message):
    outcome = cli("calibrate", *arguments)
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert message in outcome.err
