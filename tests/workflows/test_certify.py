import hashlib
import io
import json
import math
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest

from rngassay.api.certify import STORE_NAME, certify
from rngassay.api.report import report
from rngassay.empirical.registry import find_test, names_of_tests
from rngassay.engine import plan as planning
from rngassay.engine.battery import load_battery
from rngassay.engine.coordinator import run_plan
from rngassay.plugin import KnownAnswer
from rngassay.records.certificate import Certificate, Part
from rngassay.records.result import RowResult, StatisticResult
from rngassay.sources.base import Range
from rngassay.sources.opening import open_source
from rngassay.sources.registry import find_generator
from rngassay.workflows.certify import certificate as certifying
from rngassay.workflows.certify import levels
from rngassay.workflows.certify.flaws import FLAWS, bits_affected, bits_in_words
from rngassay.workflows.certify.levels import plan_level
from support import seedings, sound_words

ROWS = [
    {"id": "top", "test": "frequency", "params": {"radix": 16}, "length": "20000words"},
    {"id": "low", "test": "frequency", "params": {"radix": 2, "n": 20_000}, "view": "reversed"},
]
SEED_ROWS = [{"test": "interleaved_streams", "params": {"n": 2048, "streams": 2, "related": "split"}}]


@pytest.fixture
def small(monkeypatch):
    """Small batteries stand in for the shipped ones. Calling the fixture sets the suspect threshold."""
    settings = {}

    def load(name):
        if name in ("quick", "file", "seeds"):
            return load_battery({"name": name, "rows": SEED_ROWS if name == "seeds" else ROWS, **settings})
        return load_battery(name)

    monkeypatch.setattr(planning, "load_battery", load)
    return lambda suspect: settings.update(thresholds={"suspect": suspect})


class LowBias(seedings.Keyed):
    """The lowest bit is one a little too often: by about 5 standard deviations in 20,000 words."""

    def fill(self, state, out):
        super().fill(state, out)
        out |= (seedings.mix(out) < np.uint64(int(0.036 * 2**64))).astype(np.uint64)


class WrongAnswer(seedings.Keyed):
    known_answer = KnownAnswer(state=[1, 0], outputs=[5])

    def restore(self, values):
        return list(values)


def test_a_sound_generator_gets_a_certificate_that_repeats(small, cli):
    outcome = cli("certify", "splitmix64", "-j1")
    assert outcome.status == 0
    folder = Path("certificate-splitmix64")
    assert sorted(path.name for path in folder.iterdir()) == ["certificate.html", "certificate.json"]
    first = Certificate.load(folder / "certificate.json")
    plugin = Path(sys.modules[find_generator("splitmix64").__module__].__file__)
    assert first.sha256 == hashlib.sha256(plugin.read_bytes()).hexdigest()
    assert (first.known_answer, first.tested.statistics, first.tested.bytes) == ("pass", 2, 2 * 20_000 * 8)
    assert first.false_alarm == pytest.approx(4e-10, rel=0.01)
    assert first.speed["bytes_per_second"] == pytest.approx(8 * first.speed["words_per_second"], rel=1e-3)
    assert cli(*shlex.split(first.command)[1:], "--out", "again", "-j1").status == 0
    again = Certificate.load("again/certificate.json")
    assert [row.statistics for row in again.parts[1].result.results] == [
        row.statistics for row in first.parts[1].result.results
    ]


def test_a_real_suspect_fails_on_retest_and_the_first_result_stays(small):
    found = certify(LowBias, seed=1, jobs=1)
    assert found.parts[1].result.row("low").status == "suspect"
    (retest,), (failure,) = found.retests, found.failures
    assert (retest.outcome, retest.attempts[0].bytes) == ("failed", 4 * 20_000 * 8)
    assert (found.verdict, found.exit_status, failure.on_retest) == ("fail", 1, True)
    assert (failure.flaw, failure.bits, failure.bits_affected) == ("bias", [0], "bit 0 of 64 (the lowest)")
    page = report(found)
    assert all(text in page for text in (failure.harms, "low (on retest)", found.command, "Bit 0 of 64"))
    assert report(found, "text").startswith("low (failed on retest; in its first run): ")


def test_suspects_that_are_chance_are_cleared(small):
    small(suspect=0.49)
    found = certify("splitmix64", seed=1, jobs=1)
    assert [(r.row, r.outcome, r.attempts[0].runs) for r in found.retests] == [
        ("top", "cleared", 1),
        ("low", "cleared", 4),
    ]
    assert (found.parts[1].result.verdict, found.verdict) == ("suspect", "pass")


def test_a_fit_that_is_too_good_is_not_called_bias(small):
    class Cycling(seedings.Keyed):
        def fill(self, state, out):
            places = self.counters([0, state[1]], len(out))
            super().fill(state, out)
            out[:] = places << np.uint64(60) | out >> np.uint64(4)

    gravest = certify(Cycling, seed=1, jobs=1).failures[0]
    assert (gravest.row, gravest.title, gravest.bits) == ("top", "Too even", [60, 61, 62, 63])


def test_a_wrong_known_answer_and_forked_streams_fail(small):
    assert [failure.flaw for failure in certify(WrongAnswer, seed=1, jobs=1).failures] == ["implementation"]
    assert [failure.flaw for failure in certify(seedings.Forked, seed=1, jobs=1).failures] == ["seeding"]


@pytest.mark.parametrize(
    ("words", "suspect", "outcome", "verdict"),
    [
        (20_000, 1e-4, "unresolved", "suspect"),
        (120_000, 1e-5, "cleared", "pass"),
        (120_000, 1e-4, "unresolved", "suspect"),
    ],
)
def test_a_file_is_retested_only_on_what_the_row_has_not_read(small, tmp_path, words, suspect, outcome, verdict):
    """The first part's tail is a few in a million. The rest can clear it only if that is near the suspect threshold."""
    small(suspect=suspect)
    data = sound_words(words)
    data[:20_000:27] |= np.uint64(1)
    (tmp_path / "data.bin").write_bytes(data.tobytes())
    found = certify(tmp_path / "data.bin", input_format="raw64", seed=1, jobs=1)
    assert ({retest.outcome for retest in found.retests}, found.verdict) == ({outcome}, verdict)
    assert "--input-format raw64" in found.command


@pytest.mark.parametrize(("every", "outcome"), [(None, "unresolved"), (12, "failed")])
def test_a_short_rest_of_a_file_can_confirm_a_suspect_but_not_clear_it(small, tmp_path, every, outcome):
    data = sound_words(50_000)
    data[:20_000:27] |= np.uint64(1)
    if every:
        data[20_000::every] |= np.uint64(1)
    (tmp_path / "data.bin").write_bytes(data.tobytes())
    retests = certify(tmp_path / "data.bin", input_format="raw64", seed=1, jobs=1).retests
    assert {(each.outcome, *(attempt.factor for attempt in each.attempts)) for each in retests} == {(outcome, 1)}


def test_a_pipe_is_retested_on_what_follows(small, cli, monkeypatch):
    small(suspect=0.49)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(sound_words(2**19).tobytes()))))
    assert cli("certify", "stdin64", "--out", "out", "--seed", 1).status == 0
    written = json.loads(Path("out/certificate.json").read_text())
    assert ([part["name"] for part in written["parts"]], written["speed"]) == (["quick"], None)
    assert [retest["outcome"] for retest in written["retests"]] == ["cleared", "cleared"]


def test_a_run_that_was_cut_short_resumes_with_its_seed(small, tmp_path):
    seen = []

    def stop(part):
        seen.append(part)
        if part.name == "quick":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        certify("splitmix64", out=tmp_path, jobs=1, on_part=stop)
    found = certify("splitmix64", out=tmp_path, jobs=1)
    assert found.seed == seen[0].result.seed
    assert found.parts[1].result.results == seen[1].result.results  # Their times too, so they were not run again.
    assert not (tmp_path / STORE_NAME).exists()


def test_users_text_stays_text(small):
    class Hostile(seedings.Keyed):
        """<script>alert(1)</script>"""

        name = "<img src=x>"

    page = report(certify(Hostile, seed=1, jobs=1))
    assert "&lt;img src=x&gt;" in page
    assert "<img" not in page
    assert "<script>" not in page


@pytest.mark.parametrize(
    ("source", "view", "rows"), [("splitmix64", "", 40), ("mt19937", "", 20), ("minstd", "spread32", 20)]
)
def test_smallcrush_runs_on_every_view_by_exact_laws_and_within_the_range(source, view, rows):
    plans, _ = plan_level(open_source(source), "standard", 1, {"view": ""})
    assert [plan.battery.name for plan in plans] == ["inspection", "standard", "smallcrush", "seeds"]
    assert (plans[2].flags["view"], len(plans[2].steps)) == (view, rows)
    assert len(levels.after_a_failure(plans[3]).steps) == len(plans[3].steps) - 2
    assert not any(step.params.get("as_testu01") or step.obstacle for step in plans[2].steps)


def test_a_narrow_source_is_not_failed_for_the_bits_that_it_lacks():
    plan = levels._testu01(open_source("splitmix64", view="high24"), "smallcrush", 1, {})
    plan.steps[:] = [step for step in plan.steps if step.id == "4/high32"]  # Poker on bits 24 to 29 from the top.
    assert run_plan(plan, jobs=1).verdict == "pass"


@pytest.mark.parametrize(
    ("row", "named", "expected"),
    [
        ({"params": {"radix": 16}}, None, [60, 61, 62, 63]),
        ({"params": {"bits": 3}, "views": ["low32", "floor32"], "drop": 20}, None, [9, 10, 11]),
        ({"params": {"bits": 2}, "views": ["high32", "reversed"]}, None, [32, 33]),
        ({"params": {"bits": 64}}, [0, 7], [0, 7]),
        ({"params": {"bits": 32}, "views": ["words:32"]}, [0], [0, 32]),
    ],
)
def test_bits_are_traced_back_through_the_views(row, named, expected):
    details = {"bits": named} if named else {}
    statistic = StatisticResult(
        name="x", value=0, p=0, log_lower=0, log_upper=-math.inf, status="fail", law="", details=details
    )
    assert bits_affected(RowResult(id="x", test="x", status="fail", **row), statistic, Range.of_bits(64)) == expected


def test_bits_in_words():
    assert bits_in_words([0, 1, 2, 7, 9], 32) == "bits 0–2, 7 and 9 of 32"
    assert bits_in_words(range(32), 32) == "the whole word"


def test_every_test_names_a_known_flaw():
    assert {find_test(name).flaw for name in names_of_tests()} <= FLAWS.keys()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["--level", "standrad"], "did you mean 'standard'"), (["--out", "taken"], "cannot make the folder")],
)
def test_bad_input_is_refused_before_anything_runs(cli, arguments, message):
    Path("taken").write_text("mine")
    outcome = cli("certify", "splitmix64", *arguments)
    assert (outcome.status, outcome.out, message in outcome.err) == (2, "", True)
    assert [path.name for path in Path().iterdir()] == ["taken"]


def test_a_pipe_that_ends_too_soon_is_not_certified(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(sound_words(13).tobytes()))))
    outcome = cli("certify", "stdin32", "--seed", 1)
    assert outcome.status == 3
    assert "had too little data" in outcome.out
    assert "it read 104 bytes, not its usual 1 GiB" in outcome.out


def test_a_failure_takes_its_bits_from_the_statistic_that_names_them():
    result = run_plan(planning.make_plan("randu", "bit_bias", seed=1, length="64KiB"), jobs=1)
    failure = certifying._failure(Part(name="x", result=result), result.results[0], [], Range.of_bits(31))
    assert failure.bits == [0, 2]


def test_the_folder_loses_only_an_earlier_certificate(small, cli):
    assert [cli("certify", "splitmix64", "--out", "out", "--seed", seed).status for seed in (1, 2)] == [0, 0]
    Path("out/certificate.html").write_text("mine")
    outcome = cli("certify", "splitmix64", "--out", "out")
    assert (outcome.status, outcome.out, Path("out/certificate.html").read_text()) == (2, "", "mine")


@pytest.mark.parametrize("format", ["latex", "markdown", "csv", "text"])
def test_every_format_has_the_verdict_after_the_retests(small, format):
    found = certify(LowBias, seed=1, jobs=1)
    assert [retest.outcome for retest in found.retests] == ["failed"]
    text = report(found, format)
    assert ("\nretests," if format == "csv" else "The retests of") in text
    assert "Bias" in text
