"""Files stored in a released format open whole. Never edit those in formats/: add new ones beside them."""

import json
import shutil
from pathlib import Path

import pytest

import rngassay
from rngassay.engine.resume import RowStore

STORED = Path(__file__).parents[1] / "formats"
RECORDS = {
    "result.json": "Result",
    "certificate.json": "Certificate",
    "calibration.json": "Calibration",
    "check.json": "SuiteResult",
    "spectral.json": "Spectrum",
    "multipliers.json": "Ranking",
    "campaign/campaign.json": "Campaign",
}


def holds(opened, stored):
    """Whether everything stored is still there. A later release may add fields."""
    if isinstance(stored, dict):
        return all(key in opened and holds(opened[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(opened) == len(stored) and all(map(holds, opened, stored))
    return opened == stored


@pytest.mark.parametrize(("name", "kind"), RECORDS.items())
def test_a_record_opens_whole(name, kind):
    opened = getattr(rngassay, kind).load(STORED / name)
    assert holds(json.loads(opened.to_json()), json.loads((STORED / name).read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", ["result.json", "certificate.json", "calibration.json", "spectral.json", "campaign"])
def test_a_record_can_be_rendered(name):
    assert "</html>" in rngassay.report(STORED / name, "html")


def test_a_later_format_is_refused(tmp_path):
    (tmp_path / "r.json").write_text('{"format": 2}')
    with pytest.raises(rngassay.InputError, match="upgrade rngassay"):
        rngassay.Result.load(tmp_path / "r.json")


def test_a_battery_gives_the_stored_result():
    again, stored = (
        rngassay.run("minstd", STORED / "battery.yaml", seed=1),
        rngassay.Result.load(STORED / "result.json"),
    )
    for new, old in zip(again.results, stored.results, strict=True):
        assert [s.value for s in new.statistics] == pytest.approx([s.value for s in old.statistics])


def test_a_baseline_is_matched():
    assert [check.status for check in rngassay.check(STORED / "suite.yaml", jobs=1).checks] == ["unchanged"]


def test_a_row_store_opens_and_its_plan_runs(tmp_path):
    folder = shutil.copytree(STORED / "campaign", tmp_path / "campaign")
    pieces = [RowStore(folder).get(file.stem) for file in folder.glob("rows/*.json")]
    assert sorted(len(piece.rows) for piece in pieces) == [0, 1]
    assert [run.verdict for run in rngassay.campaign(STORED / "plan.yaml", folder, jobs=1).runs] == ["pass"]
