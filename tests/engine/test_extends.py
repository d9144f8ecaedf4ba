"""Batteries that extend another."""

from pathlib import Path

import pytest

import rngassay
from rngassay.engine.battery import load_battery
from rngassay.engine.plan import make_plan

BASE = """
name: base
description: Three rows.
view: low16
constants: {size: 1000, cells: 4}
rows:
  - {id: first, test: frequency, params: {n: size, radix: cells}, drop: 2}
  - {test: gap, params: {n: 500}}
  - {id: last, test: frequency, take: 2 * size}
"""


@pytest.fixture(autouse=True)
def base(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("base.yaml").write_text(BASE)


def steps_of(text):
    Path("child.yaml").write_text(text)
    return {step.id: step for step in make_plan("splitmix64", "child.yaml").steps}


def test_with_no_changes_it_gives_the_results_of_its_parent_under_its_own_name():
    Path("child.yaml").write_text("extends: base.yaml")
    child, parent = (rngassay.run("splitmix64", name, seed=1) for name in ("child.yaml", "base.yaml"))
    assert [row.statistics for row in child.results] == [row.statistics for row in parent.results]
    assert (child.battery.name, child.battery.description) == ("child", "Three rows.")


def test_a_row_changes_only_the_keys_and_parameters_that_it_gives():
    step = steps_of("extends: base.yaml\nrows: [{id: first, params: {n: 77}, repeat: 3}]")["first"]
    assert (step.params["n"], step.params["radix"], step.drop, step.repeat, step.views) == (77, 4, 2, 3, ("low16",))


def test_rows_can_be_added_removed_and_replaced_in_place():
    rows = "[{test: poker, params: {n: 1e4}}, {id: other, replaces: first, test: gap, params: {n: 600}}]"
    steps = steps_of(f"extends: base.yaml\nwithout: [gap]\nrows: {rows}")
    assert list(steps) == ["other", "last", "poker"]
    assert (steps["other"].test, steps["other"].drop) == ("gap", 0)


def test_a_constant_changes_every_inherited_row_that_uses_it():
    steps = steps_of("extends: base.yaml\nconstants: {size: 2^12}")
    assert (steps["first"].params["n"], steps["first"].params["radix"], steps["last"].limit) == (4096, 4, 8192)


def test_a_shipped_battery_can_be_extended_with_parameters_and_from_a_dictionary():
    battery = load_battery({"extends": "nist-legacy:n=3", "without": ["dft"]})
    assert len(battery.rows) == 14
    assert all(row.params == {"legacy": "true", "n": "3"} for row in battery.rows.values())


def test_paths_are_relative_to_the_file_that_names_them():
    Path("a/b").mkdir(parents=True)
    Path("a/b/checks.py").write_text(
        "from rngassay.plugin import *\nclass Zero(Test):\n    start = update = lambda *_: None\n"
        "    def finish(self, state, used): return [Normal().statistic('z', 0)]"
    )
    Path("a/b/first.yaml").write_text("rows: [{test: checks.py, params: {n: 10}}]")
    Path("a/second.yaml").write_text("extends: b/first.yaml")
    Path("third.yaml").write_text("extends: a/second.yaml\nrows: [{id: Zero, params: {n: 20}}]")
    assert rngassay.run("splitmix64", "third.yaml", jobs=1).row("Zero").words == 20


def test_the_hash_covers_the_parent():
    Path("child.yaml").write_text("extends: base.yaml")
    before = load_battery("child.yaml").sha256
    Path("base.yaml").write_text(BASE.replace("500", "501"))
    assert load_battery("child.yaml").sha256 != before


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("extends: standrd", r"child.yaml:1: extends: unknown battery 'standrd'; did you mean 'standard'"),
        ("extends: gone.yaml", r"child.yaml:1: extends: cannot read gone.yaml"),
        ("extends: child.yaml", r"child.yaml:1: extends: child.yaml extends or includes itself"),
        ("extends: [quick, nist]", r"child.yaml:1: extends: name one battery"),
        ("extends: base.yaml\nwithout: [frist]", r"child.yaml:2: without: unknown row 'frist'; did you mean 'first'"),
        ("extends: base.yaml\nwithout: first", r"child.yaml:2: without: expected a list"),
        ("extends: base.yaml\nrows:\n- {id: lsat, drop: 1}", r"child.yaml:3: unknown row 'lsat'; did you mean 'last'"),
        ("extends: base.yaml\nrows:\n- {id: last}\n- {id: last}", r"child.yaml:4: the id 'last' is used twice"),
        ("extends: base.yaml\nrows:\n- {id: last, replaces: first}", r"the id 'last' is used twice"),
        ("extends: base.yaml\nrows:\n\n- {id: last, params: {radx: 2}}", r"child.yaml:4: frequency: unknown parameter"),
        ("extends: base.yaml\nconstants: {cells: 1}", r"base.yaml:7: frequency: radix"),
        ("extends: base.yaml\nconstants: {width: 1}", r"child.yaml:2: .*'width' cannot name a constant"),
        ("extend: base.yaml", r"child.yaml:1: unknown key 'extend'; did you mean 'extends'"),
        ("without: [a]\nrows: [{test: gap}]", r"child.yaml:1: .*only in a battery that `extends` another"),
    ],
)
def test_an_error_names_the_file_and_line_where_the_fault_is_written(text, message):
    with pytest.raises(rngassay.InputError, match=message):
        steps_of(text)


def test_the_example_in_the_manual_can_be_planned():
    manual = (Path(__file__).parents[2] / "docs" / "batteries.md").read_text(encoding="utf-8")
    steps = steps_of(manual.split("```yaml\n")[2].partition("```")[0])
    assert (steps["lattice-64"].params["dimension"], steps["poker"].limit) == (64, 2**28)
    assert {"rank", "lattice-48"}.isdisjoint(steps)


def test_included_rows_take_the_keys_of_the_entry_and_none_of_their_batterys_settings():
    steps = steps_of("""
        constants: {size: 300, cells: 8}
        rows:
          - test: poker
          - {include: base.yaml, only: [last, first], drop: 1}
          - {include: classic, only: [gap], when: width < 8}
    """)
    assert list(steps) == ["poker", "last", "first"]
    assert (steps["first"].params["radix"], steps["first"].drop, steps["first"].views) == (8, 1, ())


def test_an_included_row_keeps_its_own_condition():
    assert "value-counts" not in steps_of("rows: [{include: sequence, when: width > 8}]")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("[{include: clasic}]", "child.yaml:1: include: .*did you mean 'classic'"),
        ("[{include: classic, only: [gaps]}]", "child.yaml:1: only: .*did you mean 'gap'"),
        ("[{include: [a, b]}]", "include: name one battery"),
        ("[{include: child.yaml}]", "includes itself"),
        ("[{test: gap}, {include: classic}]", "'gap' is used twice"),
    ],
)
def test_a_bad_include_is_refused_with_its_place(rows, message):
    with pytest.raises(rngassay.InputError, match=message):
        steps_of(f"rows: {rows}")
