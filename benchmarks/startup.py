"""Measure start-up times, and the peak memory of four tests at 10^8 and 10^9 words.

python benchmarks/startup.py
"""

import os
import subprocess
import sys
import tempfile
import time

COMMAND = [sys.executable, "-m", "rngassay"]
FLAT = ["serial:radix=64,dimension=3,overlapping=true", "gap", "poker", "runs"]


def measure(cache, *arguments):
    """Run rngassay with these arguments. Return its wall time in seconds and its peak resident memory in MiB."""
    started = time.perf_counter()
    child = subprocess.Popen(
        [*COMMAND, *arguments], stdout=subprocess.DEVNULL, env=os.environ | {"RNGASSAY_CACHE": cache}
    )
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"rngassay {' '.join(arguments)} did not pass")
    return time.perf_counter() - started, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main():
    with tempfile.TemporaryDirectory() as cache:
        classic = ["run", "numpy:PCG64", "-b", "classic", "--seed", "1", "-j", "1", "--html", f"{cache}/report.html"]
        print("| what | seconds |\n|---|---:|")
        print(f"| first run of `classic` with its report, compiling included | {measure(cache, *classic)[0]:.1f} |")
        print(f"| the same, warm | {measure(cache, *classic)[0]:.1f} |")
        tiny = ["run", "splitmix64", "-b", "frequency:n=1000", "--seed", "1"]
        for title, arguments in (("warm start: a run of 1,000 words", tiny), ("`--help`", ["--help"])):
            print(f"| {title} | {sorted(measure(cache, *arguments)[0] for _ in range(7))[3]:.2f} |")
        print("\n| test | MiB at 10^8 words | MiB at 10^9 words |\n|---|---:|---:|")
        for test in FLAT:
            run = ["run", "splitmix64", "-b", test, "--seed", "1", "--length"]
            # The first run only compiles the kernels, and its figure is not printed.
            peaks = [measure(cache, *run, f"{words}words")[1] for words in ("1e7", "1e8", "1e9")]
            print(f"| {test.partition(':')[0]} | {peaks[1]:.0f} | {peaks[2]:.0f} |")


if __name__ == "__main__":
    main()
