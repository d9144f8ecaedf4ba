"""Run a suite with many seeds, and print a Markdown table of its false alarms and its time.

python benchmarks/library_suite.py examples/suites/numpy-scipy-random.yaml --seeds 20
"""

import argparse
import statistics
import sys
import time

from rngassay.api.check import check


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite")
    parser.add_argument("--seeds", type=int, default=20)
    arguments = parser.parse_args()
    judged = suspects = alarms = 0
    expected, seconds = 0.0, []
    for seed in range(1, arguments.seeds + 1):
        started = time.process_time()
        result = check(arguments.suite, seed=seed, jobs=1)
        seconds.append(time.process_time() - started)
        for outcome in result.checks:
            if outcome.failed or outcome.result is None or outcome.status == "error":
                alarms += 1
                print(f"seed {seed}, {outcome.id}: {'; '.join(outcome.findings)}", file=sys.stderr)
            elif outcome.status != "accepted":
                judged += outcome.result.summary.statistics
                suspects += outcome.result.summary.suspects
                expected += outcome.result.summary.expected_suspects
    print("| seeds | checks a run | statistics | false alarms | suspects (at most, by chance) | CPU seconds a run |")
    print("|---:|---:|---:|---:|---:|---:|")
    cells = [arguments.seeds, len(result.checks), f"{judged:,}", alarms, f"{suspects} ({expected:.1f})"]
    print(f"| {' | '.join(map(str, cells))} | {statistics.median(seconds):.0f} |")
    return int(alarms > 0)


if __name__ == "__main__":
    sys.exit(main())
