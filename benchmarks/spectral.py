"""Print the CPU time of the spectral test, and of each generator's `fill`, as Markdown tables.

python benchmarks/spectral.py                 the spectral test
python benchmarks/spectral.py --generators    nanoseconds a word, for the named generators or a selection
"""

import argparse
import time
from collections.abc import Callable

from rngassay.api.spectral import spectral
from rngassay.sources.base import BLOCK
from rngassay.sources.opening import open_source

CASES = [
    ("minstd", "2^31-1", "2-8"),
    ("mmix", "2^64", "2-8"),
    ("pcg64", "2^128", "2-8"),
    ("pcg64", "2^128", "2-24"),
    ("pcg64", "2^128", "2-32"),
    ("mrg32k3a", "about 2^64, order 3", "2-24"),
]
GENERATORS = ["splitmix64", "minstd", "mmix", "mt19937", "pcg64", "mrg32k3a", "xoshiro256++", "lehmer128", "chacha"]


def least_seconds(work: Callable[[], object], repeats: int) -> float:
    """Return the least CPU time of several calls, after a first call that imports and compiles."""
    work()
    times = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def spectral_table() -> None:
    print("| generator | modulus | dimensions | ms |\n|---|---|---|--:|")
    for name, modulus, dims in CASES:
        seconds = least_seconds(lambda name=name, dims=dims: spectral(name, dims=dims), 3)
        print(f"| `{name}` | {modulus} | {dims} | {seconds * 1e3:.1f} |")


def generator_table(names: list[str]) -> None:
    print("| generator | ns a word |\n|---|--:|")
    for name in names:
        blocks = open_source(name).blocks(1)
        seconds = least_seconds(lambda blocks=blocks: [next(blocks) for _ in range(16)], 20)
        print(f"| `{name}` | {seconds / (16 * BLOCK) * 1e9:.2f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--generators", nargs="*", metavar="SOURCE")
    chosen = parser.parse_args().generators
    if chosen is None:
        spectral_table()
    else:
        generator_table(chosen or GENERATORS)
