"""The shipped batteries hold TestU01's rows, and give its published verdicts."""

import pytest

import rngassay
from rngassay.engine.plan import make_plan
from support.testu01 import battery_of, entries, translate


@pytest.mark.parametrize(("name", "counted"), [("smallcrush", 15), ("crush", 144), ("bigcrush", 160)])
def test_every_row_has_the_parameters_of_its_call(name, counted):
    steps, calls = make_plan("splitmix64", name).steps, entries(name)
    rows = [translate(entry)[0] | {"id": str(entry.row)} for entry in calls]
    wanted = make_plan("splitmix64", battery_of(rows[0]) | {"rows": rows}).steps
    assert [(s.id, s.test, s.params, s.drop, s.repeat) for s in steps] == [
        (s.id, s.test, s.params, s.drop, s.repeat) for s in wanted
    ]
    for step, entry in zip(steps, calls, strict=True):
        if entry.reported is not None:
            assert list(step.report) == [translate(entry)[1][place].name for place in entry.reported]
    assert sum(len(step.report) for step in steps) == counted
    assert not any(step.obstacle for step in steps)
    assert max(step.memory for step in steps) < 2**30


# L'Ecuyer and Simard (2007), Table I.
@pytest.mark.parametrize(("source", "failures"), [("randu", 14), ("minstd", 3)])
def test_published_smallcrush_failures(source, failures):
    assert rngassay.run(source, "smallcrush", seed=1).summary.failures == failures
