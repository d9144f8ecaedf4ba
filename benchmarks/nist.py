"""Compare `nist-legacy` with NIST's own program, on one core: CPU time, and every p-value of every sequence.

    python benchmarks/nist.py STS_FOLDER [--sequences 100]

STS_FOLDER holds NIST's built `assess` and its `templates`.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from rngassay.core.errors import NotApplicable
from rngassay.empirical.nist._sequences import Bits
from rngassay.engine.plan import make_plan

LENGTH = 10**6


def folder_of(test):
    return "FFT" if test == "nist_dft" else test.removeprefix("nist_").title().replace("_", "")


def cpu_seconds(command, folder, answers=""):
    before = os.times()
    subprocess.run(command, cwd=folder, input=answers, text=True, capture_output=True, check=False)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def our_p_values(test, data):
    """Return a test's p-values in NIST's order: by sequence, with zeros for a sequence that the test leaves out."""
    found = []
    for row in data.reshape(-1, LENGTH // 8):
        string = np.append(row.view(">u8").astype(np.uint64), np.zeros(2, np.uint64))
        try:
            found += [np.exp(outcome.log_p) for outcome in test.measure(Bits(string, LENGTH))]
        except NotApplicable:
            found += [0.0] * (18 if test.name.endswith("variant") else 8)
    return np.array(found)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sts", type=Path)
    parser.add_argument("--sequences", type=int, default=100)
    options = parser.parse_args()
    data = np.frombuffer(np.random.default_rng(1).bytes(options.sequences * LENGTH // 8), np.uint8)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        data.tofile(folder / "data.bin")
        data[: LENGTH // 8].tofile(folder / "warm.bin")
        steps = make_plan(folder / "data.bin", "nist-legacy").steps
        results = folder / "experiments" / "AlgorithmTesting"
        for step in steps:
            (results / folder_of(step.test)).mkdir(parents=True)
        (folder / "templates").symlink_to(options.sts.resolve() / "templates")
        ours = [sys.executable, "-m", "rngassay", "run", "-b", "nist-legacy", "-j1", "--json", "result.json"]
        cpu_seconds([*ours, "warm.bin"], folder)
        (folder / "result.json").unlink()
        our_seconds = cpu_seconds([*ours, "data.bin"], folder)
        assert (folder / "result.json").exists()
        answers = f"0\ndata.bin\n1\n0\n{options.sequences}\n1\n"
        their_seconds = cpu_seconds([options.sts.resolve() / "assess", str(LENGTH)], folder, answers)

        print("| test | p-values | largest difference |\n|---|--:|--:|")
        for step in steps:
            theirs = np.loadtxt(results / folder_of(step.test) / "results.txt", ndmin=1)
            print(f"| {step.id} | {len(theirs):,} | {np.abs(our_p_values(step.build(), data) - theirs).max():.1e} |")
    print("\n| sequences | NIST's program | rngassay, start-up included | ratio |\n|--:|--:|--:|--:|")
    print(f"| {options.sequences} | {their_seconds:.1f} s | {our_seconds:.1f} s | {their_seconds / our_seconds:.0f} |")


if __name__ == "__main__":
    main()
