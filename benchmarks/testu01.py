"""Run rows of a battery in an installed TestU01 and in rngassay on the same words; compare CPU times and p-values.

    python benchmarks/testu01.py PREFIX smallcrush
    python benchmarks/testu01.py PREFIX crush --only 3,11 --two-cores
    python benchmarks/testu01.py PREFIX smallcrush --source randu

PREFIX holds TestU01's include/ and lib/. A C compiler is needed for the driver. Prints Markdown.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import rngassay
from rngassay.engine.coordinator import run_plan
from rngassay.engine.plan import make_plan

#: The classical tests with the same parameters as `core` in testu01_driver.c.
CORE = {
    "view": "floor32",
    "pad": "zeros",
    "rows": [
        {"id": "1", "test": "serial", "params": {"n": "5e7", "radix": 64}},
        {"id": "2", "test": "serial", "params": {"n": "1e8", "radix": 64, "dimension": 3, "overlapping": True}},
        {"id": "3", "test": "gap", "params": {"n": "6e6", "high": "1/16"}},
        {"id": "4", "test": "poker", "params": {"n": "6e6", "radix": 16, "hand": 16}},
        {"id": "5", "test": "runs", "params": {"n": "1e8", "as_testu01": True}},
    ],
}
LENGTHS = {"rabbit": "2^25 bits", "alphabit": "2^25 bits"}
P_TOLERANCE = 1e-3
#: A row that takes TestU01 less than this many seconds is run twice by both programs, and the shorter times count.
SHORT = 1


def build_driver(prefix, folder):
    driver, libraries = Path(folder, "driver"), prefix.resolve() / "lib"
    source = Path(__file__).with_name("testu01_driver.c")
    flags = [f"-I{prefix / 'include'}", f"-I{prefix / 'include/testu01'}", f"-L{libraries}", f"-Wl,-rpath,{libraries}"]
    linked = ["-ltestu01", "-lprobdist", "-lmylib", "-lm"]
    if subprocess.run([os.environ.get("CC", "cc"), "-O2", source, "-o", driver, *flags, *linked]).returncode:
        sys.exit(f"could not compile against a TestU01 in {prefix}")
    return driver


def run_theirs(driver, battery, row, source):
    """Return TestU01's CPU seconds and p-values for a row, on a fresh stream that is seeded with the row's number."""
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True, "check": True}
    if source is None:
        done = subprocess.run([driver, battery, row, row], **options)
    else:
        emit = [sys.executable, "-m", "rngassay", "emit", source, "--seed", row, "--view", "widen:32,floor32"]
        with subprocess.Popen(emit, stdout=subprocess.PIPE) as writer:
            try:
                done = subprocess.run([driver, battery, row, "-"], stdin=writer.stdout, **options)
            finally:
                writer.kill()
    seconds, *p_values = map(float, done.stderr.split())
    return seconds, p_values


def run_ours(battery, length, row, source):
    stream = {"state": [int(row)]} if source is None else {"seed": int(row), "one_stream": True}
    plan = make_plan(source or "splitmix64", battery, only=[row], length=length, **stream)
    started = time.process_time()
    (result,) = run_plan(plan, jobs=1).results
    return time.process_time() - started, result


def compare_rows(driver, name, battery, rows, source):
    """Print the table, and return whether all p-values agree."""
    print("| row | test | TestU01, s | rngassay, s | ratio | largest difference in p |\n|--:|---|--:|--:|--:|--:|")
    total_theirs = total_ours = worst = 0
    warm = set()
    for row in rows:
        theirs, p_values = run_theirs(driver, name, row, source)
        ours, result = run_ours(battery, LENGTHS.get(name), row, source)
        if theirs < SHORT or result.test not in warm:  # The first run of a test loads or compiles its kernels.
            ours = min(ours, run_ours(battery, LENGTHS.get(name), row, source)[0])
            warm.add(result.test)
        if theirs < SHORT:
            theirs = min(theirs, run_theirs(driver, name, row, source)[0])
        found = sorted(statistic.p for statistic in result.statistics)
        pairs = zip(found, sorted(p_values), strict=False)
        apart = max(abs(a - b) for a, b in pairs) if found and len(found) == len(p_values) else 1
        total_theirs, total_ours, worst = total_theirs + theirs, total_ours + ours, max(worst, apart)
        print(f"| {row} | {result.test} | {theirs:.3f} | {ours:.3f} | {theirs / ours:.1f} | {apart:.0e} |", flush=True)
    print(f"| all | | {total_theirs:.2f} | {total_ours:.2f} | {total_theirs / total_ours:.1f} | {worst:.0e} |")
    return worst <= P_TOLERANCE


def compare_cores(battery, length, rows):
    def wall_seconds(jobs):
        times = []
        while sum(times) < 3:
            times.append(rngassay.run("splitmix64", battery, only=rows, length=length, seed=1, jobs=jobs).seconds)
        return min(times)

    one, two = wall_seconds(1), wall_seconds(2)
    print(f"\nWall time: {one:.2f} s on one core and {two:.2f} s on two, which is {one / two:.2f} times as fast.")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("prefix", type=Path)
    parser.add_argument("battery", choices=["core", "smallcrush", "crush", "bigcrush", *LENGTHS])
    parser.add_argument("--only", metavar="ID,ID", help="these rows")
    parser.add_argument("--two-cores", action="store_true", help="also time rngassay on two cores against one")
    parser.add_argument("--source", help="another generator, piped to TestU01: for the p-values, not the times")
    chosen = parser.parse_args()
    battery, length = CORE if chosen.battery == "core" else chosen.battery, LENGTHS.get(chosen.battery)
    steps = make_plan("splitmix64", battery, only=chosen.only, length=length).steps
    rows = [step.id for step in steps if not step.obstacle]
    with tempfile.TemporaryDirectory() as folder:
        agree = compare_rows(build_driver(chosen.prefix, folder), chosen.battery, battery, rows, chosen.source)
    if chosen.two_cores:
        compare_cores(battery, length, rows)
    return int(not agree)


if __name__ == "__main__":
    sys.exit(main())
