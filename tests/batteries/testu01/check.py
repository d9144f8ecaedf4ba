"""Check a shipped battery against TestU01's figures: `python tests/batteries/testu01/check.py crush 1-10,71`."""

import argparse
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))

from support.testu01 import differences, entries, run_battery, run_call


def row_numbers(text):
    """`1-3,7` as {1, 2, 3, 7}."""
    spans = [[int(end) for end in part.split("-")] for part in text.split(",")]
    return {number for span in spans for number in range(span[0], span[-1] + 1)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("battery", choices=["cases", "smallcrush", "crush", "bigcrush", "rabbit", "alphabit"])
    parser.add_argument("rows", nargs="?", type=row_numbers, help="all that have figures, by default")
    chosen = parser.parse_args()
    if chosen.battery == "cases":
        pairs = ((e, run_call(e)) for e in entries("cases") if chosen.rows is None or e.row in chosen.rows)
    else:
        pairs = run_battery(chosen.battery, chosen.rows)
    checked, wrong, clock = 0, 0, time.process_time()
    for entry, row in pairs:
        found = differences(entry, row)
        seconds, clock = time.process_time() - clock, time.process_time()
        print(f"{entry.row:4} {entry.call:28} {seconds:7.2f} s  {'; '.join(found) or 'same'}", flush=True)
        checked, wrong = checked + 1, wrong + bool(found)
    print(f"{checked - wrong} of {checked} rows are the same as TestU01's")
    return int(wrong > 0 or not checked)


if __name__ == "__main__":
    sys.exit(main())
