"""Count the small p-values of the tests of order on sound samples of awkward laws, and print a Markdown table.

python benchmarks/sequence_tails.py [--samples 20000] [--seed 1]
"""

import argparse
import contextlib
import math
from collections import Counter

import numpy as np

from rngassay.core.errors import NotApplicable
from rngassay.empirical.held_sample import HeldSample
from rngassay.empirical.registry import find_test
from rngassay.engine.battery import load_battery
from rngassay.sources.naming import ValueNames

#: For each law, a function that draws it, and the size of its range if its values are equally likely.
LAWS = [
    (lambda rng, size: rng.standard_normal(size), None),
    (lambda rng, size: rng.poisson(0.03, size), None),
    (lambda rng, size: rng.geometric(0.6, size), None),
    (lambda rng, size: rng.zipf(1.5, size), None),
    (lambda rng, size: rng.exponential(size=size) * (rng.random(size) < 0.1), None),
    (lambda rng, size: rng.integers(0, 2, size), 2),
    (lambda rng, size: rng.integers(0, 6, size), 6),
    (lambda rng, size: rng.integers(0, 256, size), 256),
]
LEVELS = (1e-1, 1e-2, 1e-3, 1e-4)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    rng = np.random.Generator(np.random.PCG64DXSM(arguments.seed))
    tests = {row_id: find_test(row.test)() for row_id, row in load_battery("sequence").rows.items()}
    counts: dict[str, Counter] = {}
    for number in range(arguments.samples):
        draw, radix = LAWS[number % len(LAWS)]
        values = draw(rng, int(30 * 1000 ** (rng.random() ** 2)))
        for row_id, test in tests.items():
            with contextlib.suppress(NotApplicable):
                for found in test.measure(HeldSample(values, radix and ValueNames(radix, 0, 1), {5: "row"})):
                    count = counts.setdefault(f"{row_id}: {found.name}", Counter())
                    count.update([1, *(level for level in LEVELS if found.log_upper < math.log(level))])
    print("| statistic | samples | " + " | ".join(f"under {level:g}" for level in LEVELS) + " |")
    print("|---|--:|" + "--:|" * len(LEVELS))
    for name, count in counts.items():
        cells = " | ".join(f"{count[level]} ({count[1] * level:.3g})" for level in LEVELS)
        print(f"| {name} | {count[1]:,} | {cells} |")
    print("\nThe counts that the bounds allow are in brackets.")


if __name__ == "__main__":
    main()
