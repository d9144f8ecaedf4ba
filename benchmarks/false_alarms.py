"""Count a battery's small tails on sound generators, and compare the counts with those that the null laws predict.

python benchmarks/false_alarms.py [-b quick] [--seeds 100] [--first-seed 1] [--length SIZE] [-j N]
"""

import argparse
import itertools
import math
import time

from detection_subjects import SOUND

import rngassay

LEVELS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-b", "--battery", default="quick")
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--length")
    parser.add_argument("-j", "--jobs", type=int, default=1)
    arguments = parser.parse_args()

    # The logarithm of each tail that can raise an alarm. Discrete laws and bounds are counted apart, because they are
    # conservative: their tails may be under a level t with a probability of less than t.
    tails: dict[str, list[float]] = {"continuous": [], "discrete or bounded": []}
    alarms, started = [], time.process_time()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    for seed, source in zip(seeds, itertools.cycle(SOUND), strict=False):
        result = rngassay.run(source, arguments.battery, seed=seed, length=arguments.length, jobs=arguments.jobs)
        for row in result.results:
            if row.status != "pass":
                alarms.append(f"{row.status}: {source}, seed {seed}, row {row.id}")
            for statistic in row.statistics:
                kind = "continuous" if statistic.law.startswith(("ChiSquare", "Normal")) else "discrete or bounded"
                tails[kind] += [statistic.log_upper, statistic.log_lower][: statistic.sides]

    print("| laws | tails | " + " | ".join(f"beyond {level:g}" for level in LEVELS) + " |")
    print("|---|--:|" + "--:|" * len(LEVELS))
    for kind, logs in tails.items():
        cells = (f"{sum(tail < math.log(level) for tail in logs)} ({len(logs) * level:.3g})" for level in LEVELS)
        print(f"| {kind} | {len(logs):,} | " + " | ".join(cells) + " |")
    print(f"\n{arguments.seeds} runs of {arguments.battery}, {time.process_time() - started:.0f} CPU seconds in all.")
    print("The counts that the laws allow are in brackets.", *alarms, sep="\n")


if __name__ == "__main__":
    main()
