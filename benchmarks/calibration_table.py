"""Print the table of docs/calibration.md, one line for each test, from the JSON of `rngassay calibrate`."""

import sys

from rngassay.records.calibration import CalibratedStatistic, Calibration


def rates(statistics: list[CalibratedStatistic], level: str) -> str:
    """The lowest and the highest rate of any tail, as multiples of the level."""
    tails = [tail for statistic in statistics for tail in (statistic.lower_rates, statistic.upper_rates) if tail]
    ratios = [tail[level].observed / float(level) for tail in tails]
    return "–".join(dict.fromkeys(f"{ratio:.1f}" for ratio in (min(ratios), max(ratios))))


def main(paths: list[str]) -> None:
    by_test: dict[str, list[CalibratedStatistic]] = {}
    for row in (row for path in paths for row in Calibration.load(path).rows if row.statistics):
        name = f"`{row.test}`" if row.repeat == 1 else f"second level: {row.repeat} blocks of `{row.test}`"
        by_test.setdefault(name, []).extend(statistic for statistic in row.statistics if statistic.judged)
    print("| test | statistics | discrete | distance | at 0.01 | at 0.001 | least p | off |\n|---" + "|--:" * 7 + "|")
    for name, found in sorted(by_test.items()):
        counts = f"{len(found)} | {sum(statistic.discrete for statistic in found) or ''}"
        fit = f"{max(s.distance for s in found):.3f} | {rates(found, '0.01')} | {rates(found, '0.001')}"
        off = sum(statistic.status == "off" for statistic in found)
        print(f"| {name} | {counts} | {fit} | {min(s.p for s in found):.2g} | {off or ''} |")
    every = [statistic for found in by_test.values() for statistic in found]
    print(f"\n{len(every)} statistics; the fewest replications of any: {min(s.count for s in every):,}.")


if __name__ == "__main__":
    main(sys.argv[1:])
