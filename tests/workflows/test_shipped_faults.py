"""Each fault that shipped in a library fails at the default size, and its mended twin passes."""

import contextlib
import multiprocessing
from pathlib import Path

import numpy as np
import pytest

import rngassay
from rngassay.engine.plan import make_plan
from rngassay.testing import assert_independent
from rngassay.workflows.check.suite import load_suite

EXAMPLES = Path(__file__).parents[2] / "examples"
FOLDER = EXAMPLES / "shipped_faults"

#: The row of the default battery that is run at its default size. `rngassay check` on the two suites runs them all.
ROWS = {
    "v8": "birthdays-3",
    "interleaved-pcg": "weight-phases",
    "forked": "two-split",
    "dot-net": "first-small",
    "pharo": "first-small",
    "xor-keys": "many-split",
    "added-tasks": "first-split",
    "modulo": "fit",
    "scaled-byte": "fit",
    "full-range": "fit",
    "rounding": "residues",
    "short-float32": "precision",
    "rounded-float32": "end-points",
    "normal-ziggurat": "tails",
    "exponential-ziggurat": "moments",
    "turns-negative": "support",
    "box-muller": "tails",
}


def entries(suite):
    return {entry.name: entry for entry in load_suite(FOLDER / f"{suite}.yaml").settings.checks}


def verdict(entry, **more):
    with contextlib.chdir(FOLDER):
        return rngassay.run(
            entry.source, entry.battery, dist=entry.dist, view=entry.view, seed=1, jobs=1, **more
        ).verdict


def test_every_fault_has_a_twin():
    assert list(entries("faulty")) == list(entries("mended")) == list(ROWS)


@pytest.mark.parametrize("name", ROWS)
def test_the_fault_is_caught_and_its_twin_passes(name):
    faulty, mended = entries("faulty")[name], entries("mended")[name]
    assert verdict(faulty, only=ROWS[name]) == "fail"
    assert verdict(mended, only=ROWS[name]) == "pass"
    if mended.dist:
        assert verdict(mended, length="2^17words") == "pass"


INHERITED = np.random.default_rng(1)


def work(queue, child):
    queue.put((child or INHERITED).normal(size=100))


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="there is no fork here")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_workers_that_are_really_forked():
    def results(children):
        context = multiprocessing.get_context("fork")
        queue, found = context.SimpleQueue(), []
        for child in children:
            worker = context.Process(target=work, args=(queue, child))
            worker.start()
            found.append(queue.get())
            worker.join()
        return found

    with pytest.raises(AssertionError, match=r"\[stream 1\] = \[stream 0\]"):
        assert_independent(results([None] * 3), dist="norm")
    assert_independent(results(np.random.default_rng(1).spawn(3)), dist="norm")


def test_pcg64_and_its_copy_far_ahead():
    with pytest.raises(AssertionError, match="correlated"):
        assert_independent([np.random.PCG64(1), np.random.PCG64(1).advance(2**58)])
    assert_independent([np.random.PCG64DXSM(1), np.random.PCG64DXSM(1).advance(2**58)])


def test_the_example_suite_is_valid_and_covers_numpy():
    checks = load_suite(EXAMPLES / "suites" / "numpy-scipy-random.yaml").settings.checks
    for entry in checks:
        plan = make_plan(entry.source, entry.battery, dist=entry.dist)
        assert entry.accept.keys() <= plan.battery.rows.keys()
    assert {f"numpy:{name}" for name in ("PCG64", "PCG64DXSM", "MT19937", "Philox", "SFC64")} <= {
        c.name for c in checks
    }
    assert len({c.source.partition("(")[0] for c in checks if c.source.startswith("numpy:") and c.dist}) >= 20
