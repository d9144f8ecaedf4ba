"""Time whole commands on files of growing size, and print a Markdown table of their time and peak memory.

python benchmarks/sample_scaling.py [--sizes 1e6,1e7,1e8]
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

#: For each kind of file: a function that draws its values, and the flags that test it.
KINDS = {
    "normal variates": (lambda rng, size: rng.standard_normal(size), ["--dist", "norm"]),
    "dice": (lambda rng, size: rng.integers(1, 7, size, dtype=np.uint8), []),
}


def measure(path: Path, flags: list[str]) -> tuple[float, float]:
    """The CPU seconds and the peak memory in bytes of one run, which must not fail."""
    command = [sys.executable, "-m", "rngassay", "run", str(path), *flags, "-j1"]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} did not pass")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", default="1e6,1e7,1e8")
    sizes = [int(float(size)) for size in parser.parse_args().sizes.split(",")]
    print("| file | values | CPU seconds | ns a value | peak memory | bytes a value |\n|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for kind, (draw, flags) in KINDS.items():
            for size in sizes:
                path, rng = Path(folder, "values.npy"), np.random.default_rng(size)
                # The file is written in pieces, because a child's peak memory starts at that of this process.
                with path.open("wb") as file:
                    header = np.lib.format.header_data_from_array_1_0(draw(rng, 1)) | {"shape": (size,)}
                    np.lib.format.write_array_header_1_0(file, header)
                    for start in range(0, size, 2**20):
                        draw(rng, min(2**20, size - start)).tofile(file)
                if size == sizes[0]:
                    measure(path, flags)  # Compile the kernels.
                seconds, memory = measure(path, flags)
                cells = f"{seconds:.1f} | {seconds / size * 1e9:,.0f} | {memory / 2**20:,.0f} MiB | {memory / size:.0f}"
                print(f"| {kind} | {size:,} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
