"""`rngassay check`: a library against its baseline."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from rngassay.api.check import check
from rngassay.engine.plan import make_plan
from rngassay.records.check import SuiteResult
from rngassay.sources.opening import open_values
from rngassay.workflows.check.alarms import run_within
from rngassay.workflows.check.baseline import record_stream

SOUND = "rng.normal(size=size)"
OTHER = "-rng.normal(size=size)"
BROKEN = "rng.normal(0, 2, size)"
BASELINE = Path("project/suite.baseline.yaml")


@pytest.fixture
def project(cli):
    """Write a library of one sampler and its suite, in a folder that is not the working one, and check it."""
    Path("project").mkdir()

    def checked(body, *flags, keys="", top=""):
        Path("project/own.py").write_text(f"def draw(rng, size):\n    return {body}\n")
        entry = f"{{id: <normal>, source: 'python:own.py:draw', dist: norm, battery: 'fit:n=4000'{keys}}}"
        Path("project/suite.yaml").write_text(f"{top}\nchecks:\n  - {entry}\n")
        outcome = cli("check", "project/suite.yaml", "-j1", "--json", "result.json", *flags)
        outcome.check = SuiteResult.load("result.json").checks[0] if outcome.status != 2 else None
        return outcome

    return checked


def test_it_tells_each_story_apart(project):
    def story(*arguments, **more):
        outcome = project(*arguments, **more)
        return outcome.check.status, outcome.status

    assert story(SOUND) == ("new", 0)
    assert not BASELINE.exists()
    assert story(SOUND, "--update") == ("new", 0)
    recorded = BASELINE.read_text()
    assert len(recorded) < 800
    assert story(SOUND) == story(SOUND, "--seed", 5) == ("unchanged", 0)
    assert story(OTHER) == ("changed", 0)
    assert story(OTHER, top="frozen: true") == ("changed", 1)
    assert story(BROKEN) == ("newly failing", 1)
    assert story("1 / 0") == ("error", 3)
    assert story("1 / 0", "--update") == ("error", 3)
    assert BASELINE.read_text() == recorded
    assert story(BROKEN, "--update") == ("newly failing", 1)
    assert story(BROKEN) == ("still failing", 1)
    assert (
        story(BROKEN, keys=", accept: a known fault") == story(BROKEN, keys=", accept: {fit: known}") == ("accepted", 0)
    )
    assert story(SOUND) == ("newly passing", 0)


def test_a_frozen_stream_needs_a_record(project):
    assert project(SOUND, keys=", frozen: true").status == 1
    assert project(SOUND, "--update", keys=", frozen: true").status == 0
    assert project(SOUND, keys=", frozen: true").status == 0


def test_accepting_one_row_accepts_no_other(cli):
    np.save("values.npy", np.r_[np.random.default_rng(1).normal(0, 2, 2000), np.nan])
    Path("suite.yaml").write_text("checks: [{source: values.npy, dist: norm, accept: {support: has NaN}}]")
    outcome = check("suite.yaml").checks[0]
    assert outcome.status == "newly failing"
    assert outcome.findings[-1] == "support fails, which is accepted: has NaN"


@pytest.mark.parametrize(("index", "span"), [(0, (0, 0)), (7, (7, 7)), (8, (8, 15)), (600, (512, 999))])
def test_the_first_difference_is_found_as_closely_as_the_baseline_allows(index, span):
    values = np.random.default_rng(1).random(1000)
    before = record_stream(open_values(values), 0, 1000)
    assert before.difference(before) is None
    values[index] = np.nextafter(values[index], 1)
    difference = before.difference(record_stream(open_values(values), 0, 1000))
    assert (difference.first, difference.last) == span


def test_a_stream_that_ends_sooner_has_changed():
    values = np.arange(100)
    before, now = (record_stream(open_values(part), 0, 1000) for part in (values, values[:50]))
    assert (before.difference(now).first, before.difference(now).last) == (32, 50)


def test_updating_one_check_keeps_the_others_and_drops_the_removed(cli):
    def suite(*sources):
        entries = "".join(f"  - {{source: '{source}', battery: 'frequency:n=1000'}}\n" for source in sources)
        Path("suite.yaml").write_text(f"checks:\n{entries}")

    suite("numpy:PCG64", "numpy:SFC64", "os.urandom")
    check("suite.yaml", update=True)
    suite("numpy:PCG64", "os.urandom", "random")
    assert check("suite.yaml", update=True, only="random").removed == ["numpy:SFC64"]
    result = check("suite.yaml")
    assert (result.counts, result.removed) == ({"unchanged": 3}, [])
    assert sum(outcome.result.summary.false_alarm for outcome in result.checks) < 1e-6


def test_the_false_alarm_rate_holds_for_a_row_with_very_many_tails(tmp_path):
    (tmp_path / "many.py").write_text(
        "from rngassay.plugin import Normal, Test\n"
        "class Many(Test):\n"
        "    def start(self): return None\n"
        "    def update(self, state, words): return None\n"
        "    def finish(self, state, used): return [Normal().statistic(str(i), 5.7) for i in range(1000)]\n"
    )
    result = run_within(make_plan("numpy:PCG64", f"{tmp_path / 'many.py'}:n=10", seed=1), 1e-6, jobs=1)
    assert result.verdict == "suspect"
    assert result.summary.false_alarm <= 1e-6


def test_junit_and_html(project):
    project(SOUND, "--update")
    outcome = project(BROKEN, "--junit", "junit.xml", "--html", "page.html")
    suite = ElementTree.parse("junit.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors", "skipped")] == ["1", "1", "0", "0"]
    assert suite.find("testcase").get("name") == "<normal>"
    repeat = "rngassay check project/suite.yaml --only '<normal>'"
    assert repeat in suite.find("testcase/failure").text
    assert repeat in outcome.out
    page, value = Path("page.html").read_text(), np.random.default_rng(0).normal()
    assert f'<td>{value}<td class="changed">≠ {2 * value}' in page
    assert "<normal>" not in page
    project(BROKEN, "--junit", "junit.xml", keys=", accept: known")
    assert ElementTree.parse("junit.xml").find("testsuite").get("skipped") == "1"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("checks: []", "suite.yaml:1: checks"),
        ("checks:\n- random\n- random", "suite.yaml:3: 'random' is checked twice"),
        ("checks:\n- random\n- {source: 'numpy:normal', dist: nrom}", "suite.yaml:3: unknown distribution"),
        ("checks:\n- {source: random, dsit: norm}", "did you mean 'dist'"),
        ("checks:\n- {source: 'numpy:normal', dist: norm(3, 2)}", "put quotes around"),
        ("checks:\n- {source: 'scipy:norm', accept: {fits: x}}", "did you mean 'fit'"),
        ("checks:\n- {source: random, accept: false}", "the reason in words"),
        ("false_alarm: 0.5\nchecks: [random]", "false_alarm"),
        ("format: 2\nchecks: [random]", "reads format 1"),
        ("recorded: {}", "is a baseline"),
    ],
)
def test_a_bad_suite_is_refused_before_anything_runs(cli, text, message):
    Path("suite.yaml").write_text(text)
    outcome = cli("check", "suite.yaml")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_no_file_is_lost(project):
    project(SOUND, "--update")
    assert project(SOUND, "--html", BASELINE).status == 2
    assert project(SOUND, "--junit", "project/own.py").status == 2
    assert project(SOUND, "--update", "--seed", 3).status == 2
    damaged = BASELINE.read_text().replace("digests: ", "digests: 00000000 ")
    BASELINE.write_text(damaged)
    assert "13 digests; restore this baseline" in project(SOUND, "--update").err
    assert BASELINE.read_text() == damaged


def test_a_sampler_that_ends_the_process_costs_its_own_check(cli):
    Path("own.py").write_text("import os\ndef draw(rng, size):\n    os._exit(0)\n")
    entries = [
        f"{{source: '{source}', dist: norm, battery: 'fit:n=4000'}}"
        for source in ("python:own.py:draw", "numpy:normal")
    ]
    Path("suite.yaml").write_text(f"checks: [{', '.join(entries)}]")
    result = check("suite.yaml")
    assert ([outcome.status for outcome in result.checks], result.exit_status) == (["error", "new"], 3)


def test_a_command_that_ends_early_is_an_error_and_a_short_length_is_not(cli):
    Path("words.bin").write_bytes(np.random.default_rng(1).bytes(4000))
    rows = "[{id: a, test: frequency, params: {n: 100}}, {id: b, test: frequency, params: {n: 1e4}}]"
    Path("two.yaml").write_text(f"if_short: omit\nrows: {rows}")
    entry = "source: 'cmd32:cat words.bin', battery: two.yaml"
    lengths = [f"{{{entry}, id: {length}, length: {length}}}" for length in ("1e4words", "1000words")]
    Path("suite.yaml").write_text(f"checks: [{{{entry}}}, {', '.join(lengths)}]")
    assert [outcome.status for outcome in check("suite.yaml", jobs=1).checks] == ["error", "error", "new"]


@pytest.mark.parametrize("format", ["html", "latex", "markdown", "csv", "text"])
def test_its_json_can_be_reported(project, cli, format):
    project(SOUND, "--update")
    project(OTHER)
    outcome = cli("report", "result.json", "--format", format)
    assert (outcome.status, "the stream first differs at index 0" in outcome.out) == (0, True)
