"""Run sound samples and files of many laws, sizes and roundings, and print a Markdown table of the alarms.

python benchmarks/sound_samples.py [--count 1000] [--first-seed 1] [--largest 1e7]

Each case is drawn from its seed alone. A failure, an error or a refusal is listed, and makes the exit status 1.
"""

import argparse
import math
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from scipy import stats

import rngassay

CONTINUOUS = {
    "norm": [(0, 1), (10, 0.5), (1000, 1), (-3, 250), (0, 0.002)],
    "uniform": [(0, 1), (-3, 8), (100, 900)],
    "expon": [(0, 1), (0, 40)],
    "gamma": [(0.3,), (2.5,), (80,)],
    "beta": [(5, 0.5), (0.5, 0.5), (2, 5)],
    "lognorm": [(0.25,), (2,)],
    "t": [(2,), (7,)],
    "cauchy": [()],
    "laplace": [()],
    "logistic": [(5, 2)],
    "pareto": [(1.5,)],
    "weibull_min": [(0.7,), (3,)],
    "triang": [(0.3,)],
    "gumbel_r": [()],
    "chi2": [(1,), (10,)],
}
DISCRETE = {
    "poisson": [(0.05,), (4,), (1000,)],
    "binom": [(1, 0.5), (10, 0.9), (1000, 0.3)],
    "bernoulli": [(0.02,), (0.3,)],
    "geom": [(0.7,), (0.01,)],
    "nbinom": [(3, 0.4)],
    "randint": [(1, 7), (0, 1000), (0, 2**31 - 1)],
}
#: The smallest and largest value of files that are tested with no distribution.
RANGES = [(0, 1), (1, 4), (1, 6), (0, 9), (1, 20), (0, 36), (1, 100), (0, 255), (0, 999), (0, 32767), (0, 2**32 - 1)]
FORMS = ["%.1f", "%.2f", "%.3f", "%.6f", "%.2g", "%.3g", "%g", "%.4e", "%.17g"]
LEVELS = (1e-2, 1e-3, 1e-4)


def pick(rng: np.random.Generator, choices):
    return list(choices)[rng.integers(len(choices))]


def written(rng: np.random.Generator, values: np.ndarray, form: str, folder: Path) -> Path:
    """A text file of the values, as one column or as a table."""
    columns = pick(rng, [1, 1, 1, 5, 10])
    line = " ".join([form] * columns) + "\n"
    with (path := folder / "values.txt").open("w") as file:
        for part in np.array_split(values[: len(values) // columns * columns].reshape(-1, columns), 20):
            file.write(line * len(part) % tuple(part.ravel().tolist()))
    return path


def draw_case(rng: np.random.Generator, size: int, folder: Path) -> tuple[str, str, object, dict]:
    """The kind of a case, its description, its source, and the other arguments of `run`."""
    kind = pick(rng, ["array", "sampler", "rounded file", "rounded file", "discrete law", "file of a range"])
    if kind == "file of a range":
        low, high = pick(rng, RANGES)
        path = written(rng, rng.integers(low, high + 1, size), "%d", folder)
        return kind, f"{low} to {high}", path, {"input_format": f"integers:range={low}-{high}"}
    laws = DISCRETE if kind == "discrete law" else CONTINUOUS | DISCRETE if kind == "sampler" else CONTINUOUS
    name = pick(rng, laws)
    shape = pick(rng, laws[name])
    law, dist = getattr(stats, name)(*shape), f"{name}({', '.join(map(str, shape))})"
    if kind == "sampler":
        return kind, dist, lambda rng, size: law.rvs(size, random_state=rng), {"dist": dist, "length": f"{size}words"}
    values = law.rvs(size, random_state=rng)
    if kind == "discrete law":
        return kind, dist, written(rng, values, "%d", folder) if rng.random() < 0.5 else values, {"dist": dist}
    if rng.random() < 0.25:
        values, dist_shown = values.astype(np.float32), f"{dist} as float32"
    else:
        dist_shown = dist
    if kind == "array":
        return kind, dist_shown, values, {"dist": dist}
    while len(set(np.char.mod(form := pick(rng, FORMS), values[:100]))) < 4:
        pass  # This rounding leaves next to nothing of the law, so take another.
    return kind, f"{dist_shown} printed with {form}", written(rng, values, form, folder), {"dist": dist}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--largest", type=float, default=1e7)
    arguments = parser.parse_args()
    totals: dict[str, Counter] = {}
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(arguments.first_seed, arguments.first_seed + arguments.count):
            rng = np.random.Generator(np.random.PCG64DXSM(seed))
            # Small samples are the likeliest to raise a false alarm, and the quickest, so there are more of them.
            size = int(100 * (arguments.largest / 100) ** (rng.random() ** 1.5))
            kind, about, source, more = draw_case(rng, size, Path(folder))
            total, about = totals.setdefault(kind, Counter()), f"seed {seed}, {kind}, {size:,} values of {about}"
            total["cases"] += 1
            try:
                result = rngassay.run(source, seed=seed, jobs=1, **more)
            except rngassay.InputError as error:
                total["not run"] += 1
                print(f"refused: {about}: {error}", file=sys.stderr)
                continue
            total["failed"] += result.verdict == "fail"
            total["not run"] += result.verdict == "incomplete"
            for row in result.results:
                if row.status != "pass" and row.applicable:
                    print(f"{row.status}: {about}: row {row.id} {row.reason or ''}", file=sys.stderr, flush=True)
                for statistic in row.statistics:
                    total["tails"] += statistic.sides
                    total.update(t for t in LEVELS if min(statistic.log_lower, statistic.log_upper) < math.log(t))
    totals["all"] = sum(totals.values(), Counter())
    print("| kind | cases | failed | not run | " + " | ".join(f"tails beyond {level:g}" for level in LEVELS) + " |")
    print("|---|--:|--:|--:|" + "--:|" * len(LEVELS))
    for kind, total in totals.items():
        tails = " | ".join(f"{total[level]} ({total['tails'] * level:.3g})" for level in LEVELS)
        print(f"| {kind} | {total['cases']:,} | {total['failed']} | {total['not run']} | {tails} |")
    print("\nThe counts that the laws allow are in brackets.")
    return int(totals["all"]["failed"] + totals["all"]["not run"] > 0)


if __name__ == "__main__":
    sys.exit(main())
