"""Measure how far each NIST test's p-values are from uniform on a sound generator, and print the allowance for that.

    python benchmarks/nist_roughness.py [--seconds 2] [--length N] [--legacy]

The distance is Cohen's w over the ten classes of p, minus its sampling noise. The level is the proportion of p-values
under 0.01. Both are averaged over a test's statistics. By default each test runs on the shortest sequences that it
accepts, where its approximation is worst.
"""

import argparse
import math
import time

import numpy as np

from rngassay.empirical.nist._analysis import ALPHA
from rngassay.empirical.registry import find_test, names_of_tests


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, default=2, help="CPU time for each test")
    parser.add_argument("--length", type=int)
    parser.add_argument("--legacy", action="store_true")
    options = parser.parse_args()
    generator = np.random.PCG64DXSM(1)
    print("| test | bits | sequences | w | allowed | level | allowed |\n|---|--:|--:|--:|--:|--:|--:|")
    for name in (name for name in names_of_tests() if name.startswith("nist_")):
        family = find_test(name)
        length = max(options.length or 0, family().shortest)
        test = family(length=length, legacy=options.legacy)
        state = test.start()
        test.update(state, generator.random_raw(length // 64 + 1))
        deadline = time.process_time() + options.seconds
        while time.process_time() < deadline:
            test.update(state, generator.random_raw(length // 8))
        found = test.finish(state, length)
        count = found[0].details["sequences"]
        distance = math.sqrt(max(np.mean([s.value for s in found[1::3]]) - 9, 0) / count)
        level = 1 - np.mean([s.value for s in found[0::3]]) / count
        allowed = test.roughness(length)
        print(
            f"| {name} | {length:,} | {count:,} | {distance:.3f} | {allowed:.3f} "
            f"| {level:.4f} | {ALPHA + allowed / 10:.4f} |"
        )


if __name__ == "__main__":
    main()
