"""Measure how fast text files are read, and how much memory it takes to test a huge raw file.

python benchmarks/files.py [--megabytes 50]     each text format: MB a CPU second, from opening to the last word
python benchmarks/files.py --huge 10GB          `stream` on a raw file of that size, written to TMPDIR and removed
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from rngassay.core.notation import format_bytes, parse_integer
from rngassay.sources.files import open_file

COUNT = 60_000


def lines(values, width=1, between=" "):
    fields = list(map(str, values))
    return "".join(between.join(fields[start : start + width]) + "\n" for start in range(0, len(fields), width))


def samples():
    generator = np.random.default_rng(1)
    floats, dice = generator.random(COUNT), generator.integers(1, 7, COUNT)
    return {
        "ASCII bits, NIST's layout": lines(generator.integers(2, size=COUNT), 25, ""),
        "decimal digits in one line": lines(generator.integers(10, size=COUNT), COUNT, "").strip(),
        "digits in groups of five": lines((f"{v:05}" for v in generator.integers(10**5, size=COUNT)), 10),
        "hex": lines(generator.bytes(COUNT).hex(), 60, ""),
        "dice, one a line": lines(dice),
        "dice, with CRLF": lines(dice).replace("\n", "\r\n"),
        "32-bit integers": lines(generator.integers(2**32, size=COUNT)),
        "floats in full": lines(floats),
        "floats with 6 decimals": lines(f"{value:.6f}" for value in floats),
        "a CSV column": lines(f'2024-05-01,"lab 2",{value}' for value in floats),
    }


def reading_speeds(megabytes, folder):
    path = folder / "data.txt"
    print("| format | MB/s |\n|---|--:|")
    for name, text in samples().items():
        for copies in (1, megabytes * 10**6 // len(text) + 1):  # The first pass loads the kernels.
            path.write_bytes(text.encode() * copies)
            started = time.process_time()
            source = open_file(str(path))
            assert sum(map(len, source.blocks(0))) == source.words
        print(f"| {name} | {path.stat().st_size / 1e6 / (time.process_time() - started):.0f} |")


def huge_file(size, folder):
    generator = np.random.PCG64DXSM(1)
    with open(folder / "huge.bin", "wb") as file:
        while left := size - file.tell():
            file.write(generator.random_raw(1 << 20).view(np.uint8)[:left])
    command = [sys.executable, "-m", "rngassay", "run", "huge.bin", "-j1", "--json", "result.json", "-b"]
    print("| battery | tested | verdict | CPU time | peak resident memory |\n|---|--:|---|--:|--:|")
    for battery in ("stream", "file"):
        usage = os.wait4(subprocess.Popen([*command, battery], cwd=folder, stdout=subprocess.DEVNULL).pid, 0)[2]
        result = json.loads((folder / "result.json").read_text())
        (folder / "result.json").unlink()
        print(
            f"| `{battery}` | {result['summary']['bytes'] / 1e9:.1f} GB | {result['verdict']} "
            f"| {usage.ru_utime + usage.ru_stime:.0f} s | {format_bytes(usage.ru_maxrss * 1024)} |"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--megabytes", type=int, default=50)
    parser.add_argument("--huge", type=parse_integer)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if options.huge:
            huge_file(options.huge, Path(folder))
        else:
            reading_speeds(options.megabytes, Path(folder))


if __name__ == "__main__":
    main()
