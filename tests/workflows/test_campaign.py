import json
import subprocess
import sys
from pathlib import Path

import pytest

import rngassay
from rngassay import InputError
from rngassay.api.campaign import campaign
from rngassay.plugin import Generator
from rngassay.records.campaign import Campaign
from rngassay.workflows.campaign.plan import load_plan
from support.campaigns import battery, findings, held_worker, is_gone, seedings, unbroken, wait_for, write_plugin

pytestmark = pytest.mark.usefixtures("home")

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_a_plan_is_generators_by_sweeps_by_views_by_batteries_by_seeds(cli):
    Path("plans").mkdir()
    write_plugin("plans/mine.py")
    Path("plans/near.yaml").write_text(json.dumps(battery(2)))
    Path("plans/plan.yaml").write_text(
        """
        title: A sweep
        generators:
          - {source: "mine.py:Watched", sweep: {salt: 1..2}, label: "salt {salt}"}
          - {source: "lcg:a=1,m=2^32", views: none, batteries: near.yaml, published: {tiny: 2 (1)}}
        views: [none, low32]
        batteries: [near.yaml, {battery: "frequency:n=500,radix=4", name: coarse}]
        seeds: [7, 0x10]
        """
    )
    outcome = cli("campaign", "plans/plan.yaml", "--out", "out", "-j", "1")
    assert outcome.status == 1
    assert "18 runs: 16 pass, 2 fail" in outcome.out
    assert outcome.out.splitlines()[-3].split() == ["lcg:a=1,m=2^32", "2.0", "2", "(1)"]
    made = Campaign.load("out/campaign.json")
    assert [(run.source, run.battery, run.seed) for run in made.runs[:5]] == [
        ("salt 1", "tiny", 7),
        ("salt 1", "tiny", 16),
        ("salt 1", "coarse", 7),
        ("salt 1", "coarse", 16),
        ("salt 1 (low32)", "tiny", 7),
    ]
    result = made.results()[13]
    assert result.command == "rngassay run plans/mine.py:Watched:salt=2 -b plans/near.yaml --seed 16 --view low32"
    alone = rngassay.run("plans/mine.py:Watched:salt=2", "plans/near.yaml", seed=16, view="low32", jobs=1)
    assert findings(result) == findings(alone)
    assert "A sweep" in Path("out/report.html").read_text()
    assert cli("report", "out", "--table", "failures").out.endswith(outcome.out.rpartition("\n18 runs")[0])


def test_after_kill_9_the_same_command_gives_the_result_of_an_unbroken_run(cli):
    Path("plan.yaml").write_text("{generators: 'rng.py:Watched', batteries: tiny.yaml, seeds: 1..2}")
    arguments = ["campaign", "plan.yaml", "--out", "out", "-j", "1"]
    Path("hold").touch()
    with subprocess.Popen([sys.executable, "-m", "rngassay", *arguments], stderr=subprocess.DEVNULL) as process:
        worker = held_worker()
        process.kill()
    wait_for(lambda: is_gone(worker))
    Path("hold").unlink()
    assert "holds no finished campaign" in cli("report", "out").err
    assert "Found 4 of 12 rows already done" in cli(*arguments).err
    results = Campaign.load("out/campaign.json").results()
    assert [findings(result) for result in results] == [unbroken(result, "tiny.yaml") for result in results]


def test_a_changed_plugin_reruns_its_own_rows_and_a_moved_plan_none(monkeypatch, home):
    write_plugin("other.py")
    plan = {"generators": ["rng.py:Watched:salt=1", "other.py:Watched:salt=2"], "batteries": "tiny.yaml"}
    Path("plan.yaml").write_text(json.dumps(plan))
    campaign("plan.yaml", "out", jobs=1)
    assert sorted(seedings()) == ["1"] * 7 + ["2"] * 7
    Path("other.py").write_text(Path("other.py").read_text() + "# edited\n")
    campaign("plan.yaml", "out", jobs=1)
    assert seedings() == ["2"] * 7
    monkeypatch.chdir("out")
    Path("../plan.yaml").write_text(json.dumps(plan | {"generators": plan["generators"][:1]}))
    campaign("../plan.yaml", ".", jobs=1)
    assert seedings(home) == []
    assert len(list(Path("results").iterdir())) == 1


def test_a_plugin_edited_during_the_campaign_runs_as_it_was_planned():
    text = Path("rng.py").read_text()

    def edit(progress):
        Path("rng.py").write_text(text.replace("state.random_raw(len(out))", "0"))

    made = campaign({"generators": "rng.py:Watched", "batteries": "tiny.yaml"}, "out", jobs=1, progress=edit)
    Path("rng.py").write_text(text)
    [result] = made.results()
    assert findings(result) == unbroken(result, "tiny.yaml")
    assert result.source.facts["sha256"] == rngassay.run("rng.py:Watched", battery(1), jobs=1).source.facts["sha256"]


def test_a_plugin_that_segfaults_costs_its_own_rows():
    batteries = {"battery": "tiny.yaml", "only": "r5"}
    plan = {
        "generators": [{"source": "rng.py:Crashing", "batteries": batteries}, "splitmix64"],
        "batteries": "tiny.yaml",
    }
    made = campaign(plan, "out", jobs=2)
    crashed, sound = made.results()
    assert "Segmentation fault" in crashed.results[0].reason
    assert findings(sound) == unbroken(sound, "tiny.yaml")
    assert made.exit_status == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("generators:\n- randu\n- minstdd\nbatteries: tiny.yaml", "plan.yaml:3: unknown generator 'minstdd'; did you"),
        ("generators: randu\nbatteries:\n- classic\n- smalcrush", "plan.yaml:4: unknown battery 'smalcrush'; did you"),
        ("generators: randu\nbatteries: tiny.yaml\nseed: 3", "plan.yaml:3: unknown key 'seed'; did you mean 'seeds'"),
        ("generators: randu\nbatteries: tiny.yaml\nseeds: -1", "plan.yaml:3: seeds: a seed is a whole number"),
        ("generators: randu\nbatteries: tiny.yaml\nseeds: 1..1e12", "at most 100,000"),
        ("generators: {source: lcg, sweep: {a: 1..999, c: 1..999}}\nbatteries: tiny.yaml", "limit of 100,000 runs"),
        ("generators: {source: lcg, sweep: {b: 1}}\nbatteries: tiny.yaml", "unknown parameter 'b'"),
        ("generators: randu", "no battery is given"),
        ("generators: []\nbatteries: tiny.yaml", "plan.yaml:1: generators"),
        ("generators: stdin32\nbatteries: tiny.yaml", "a pipe can be read only once"),
        ("generators: [randu, randu]\nbatteries: tiny.yaml", "randu is run twice"),
        ("generators: randu\nbatteries: [tiny.yaml, tiny.yaml]", "two batteries are called tiny"),
        ("generators: randu\nbatteries: stream", "give it a `length`"),
        ("generators: randu\nbatteries: tiny.yaml\nviews: low99", "plan.yaml:1: "),
        ("format: 2\ngenerators: randu\nbatteries: tiny.yaml", "reads format 1"),
    ],
)
def test_a_bad_plan_is_refused_before_anything_is_written(text, message):
    Path("plan.yaml").write_text(text)
    with pytest.raises(InputError) as refusal:
        campaign("plan.yaml", "out")
    assert message in str(refusal.value)
    assert not Path("out").exists()


@pytest.mark.parametrize(("name", "runs"), [("table1-smallcrush", 25), ("table1-crush", 6), ("sweep", 24)])
def test_the_example_plans_are_valid(name, runs):
    assert len(load_plan(EXAMPLES / f"{name}.yaml")[1]) == runs


@pytest.mark.parametrize("name", ["report.html", "campaign.json", "store.json"])
def test_the_users_own_files_are_not_replaced(name):
    Path(name).write_text('{"format": "mine"}')
    with pytest.raises(InputError, match="not written by rngassay"):
        campaign({"generators": "randu", "batteries": "tiny.yaml"}, ".")
    assert (Path(name).read_text(), Path("rows").exists()) == ('{"format": "mine"}', False)


def test_a_plugin_that_exits_in_this_process_is_an_error():
    class Exits(Generator):
        bits = 32

        def fill(self, state, out):
            sys.exit(0)

    assert rngassay.run(Exits, "tiny.yaml", one_stream=True, jobs=1).exit_status == 3
