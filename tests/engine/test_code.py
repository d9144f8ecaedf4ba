"""A stored row is reused only while the code that made it is unchanged, wherever in the package that code lies."""

import json
import shutil
import subprocess
import sys
from importlib import resources
from pathlib import Path

import numpy as np
import pytest

import rngassay
from rngassay.empirical.registry import shipped_test_files
from rngassay.engine import code

PACKAGE = Path(rngassay.__file__).parent


def test_every_file_below_the_presentation_layers_is_part_of_some_key():
    covered = {*code.common_files(), *(path for file in shipped_test_files() for path in code.files_of_test(file))}
    missed = {file.relative_to(PACKAGE) for file in PACKAGE.rglob("*.py") if file not in covered}
    assert {file.parts[0] for file in missed if file.name != "__init__.py"} == {"api", "cli", "render"}


def test_a_test_depends_on_the_helpers_that_it_imports_and_on_no_other_test():
    files = {file.stem for file in code.files_of_test(PACKAGE / "empirical/seeding/first_outputs.py")}
    assert {"first_outputs", "_seeds", "_streams", "serial", "_cells"} <= files
    assert "gap" not in files


ROWS = {
    "gap": {"test": "gap", "params": {"n": 500}},
    "nested": {"test": "interleaved_battery", "params": {"n": 2000, "battery": "frequency"}},
    "mixed": {"test": "gap", "params": {"n": 500}, "view": "add:minstd"},
}
KEYS = f"""
import json, rngassay
from rngassay.engine.plan import make_plan
from rngassay.engine.resume import source_key, step_key
plan = make_plan("splitmix64", {{"rows": [{{"id": id, **row}} for id, row in {ROWS}.items()]}})
keys = {{step.id: source_key(plan.source) + step_key(step) for step in plan.steps}}
print(json.dumps(keys | {{"": rngassay.__file__}}))
"""


def keys_in(folder):
    keys = json.loads(subprocess.check_output([sys.executable, "-B", "-c", KEYS], cwd=folder))
    assert Path(keys.pop("")).is_relative_to(folder)
    return keys


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    """A copy of the package, laid out as a wheel installs it, and the keys of the rows in it."""
    folder = tmp_path_factory.mktemp("copy")
    shutil.copytree(PACKAGE, folder / "rngassay")
    for name in ("generators", "batteries"):
        original = Path(str(resources.files(f"rngassay.{name}") / "__init__.py")).parent
        shutil.copytree(original, folder / "rngassay" / name, dirs_exist_ok=True)
    return folder, keys_in(folder)


@pytest.mark.parametrize(
    ("edited", "stale"),
    [
        ("stats/pearson.py", {"gap", "nested", "mixed"}),
        ("a_new_layer/module.py", {"gap", "nested", "mixed"}),
        ("generators/splitmix64.py", {"gap", "nested", "mixed"}),
        ("empirical/counting/gap.py", {"gap", "mixed"}),
        ("empirical/counting/frequency.py", {"nested"}),
        ("generators/lcg.py", {"mixed"}),
        ("render/__init__.py", set()),
    ],
)
def test_an_edit_changes_the_keys_of_just_the_rows_that_run_that_code(copy, edited, stale):
    folder, before = copy
    file = folder / "rngassay" / edited
    original = file.read_bytes() if file.exists() else None
    file.parent.mkdir(exist_ok=True)
    file.write_bytes((original or b"") + b"# Edited.\n")
    try:
        after = keys_in(folder)
    finally:
        file.unlink()
        if original is not None:
            file.write_bytes(original)
    assert {row for row in before if after[row] != before[row]} == stale


def test_library_objects_with_the_same_name_and_other_parameters_share_no_rows(tmp_path):
    class Skipping(np.random.PCG64):
        def __init__(self, seed, skip=0):
            super().__init__(seed)
            self.skip = skip
            self.seed(seed)

        def seed(self, seed):
            self.state = np.random.PCG64(seed).advance(self.skip).state | {"bit_generator": "Skipping"}

        def __deepcopy__(self, memo):
            return Skipping(0, self.skip)

    first, second = (rngassay.run(Skipping(0, skip), "gap:n=500", seed=1, resume=tmp_path) for skip in (0, 10**6))
    assert first.source.name == second.source.name
    assert first.results[0].statistics != second.results[0].statistics
