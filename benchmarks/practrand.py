"""Compare `stream` with PractRand's RNG_test: bytes a second, and the time to fail each of 17 flawed generators.

python benchmarks/practrand.py PATH/TO/RNG_test [--length 4GiB] [--limit 1GiB] [--only SOURCE ...]

Both read the same words from `rngassay emit` through a pipe, on one thread. A time is the CPU time of the reader alone,
from the start of its process. RNG_test runs twice: with its own schedule of reports, and told in advance to make its
first report at the length that fails, which no user could know.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from detection_subjects import KNOWN

from rngassay.core.notation import Length, format_bytes
from rngassay.sources.opening import open_source

RNGASSAY = [sys.executable, "-m", "rngassay"]


def read_pipe(source: str, reader: list[str]) -> tuple[str, float]:
    """Pipe the source into the command `reader`, and return the reader's output and CPU seconds."""
    with (
        subprocess.Popen([*RNGASSAY, "emit", source, "--seed", "1"], stdout=subprocess.PIPE) as writer,
        subprocess.Popen(reader, stdin=writer.stdout, stdout=subprocess.PIPE, text=True) as process,
    ):
        writer.stdout.close()
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return output, usage.ru_utime + usage.ru_stime


def pipe_of(source: str) -> str:
    return f"stdin{open_source(source).range.width}"


def ours(source: str, limit: int) -> tuple[int | None, float, float]:
    """Run `stream`. Return the length at which it first fails, its CPU seconds, and those seconds without start-up."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "result.json")
        options = ["-b", "stream", "-j1", "--length", str(limit), "--json", str(path)]
        started = time.perf_counter()
        _, seconds = read_pipe(source, [*RNGASSAY, "run", pipe_of(source), *options])
        wall = time.perf_counter() - started
        last = json.loads(path.read_text())["doublings"][-1]
    return last["bytes"] if last["failed"] else None, seconds, last["seconds"] * min(seconds / wall, 1)


def theirs(program: str, source: str, limit: int, first_report: int | None = None) -> tuple[int | None, float]:
    """Run RNG_test until its first failure. Return the length at which it fails, and its CPU seconds."""
    options = ["-tlmax", f"{limit >> 10}KB", *(["-tlmin", f"{first_report >> 10}KB"] if first_report else [])]
    output, seconds = read_pipe(source, [program, pipe_of(source), *options])
    before, failed, _ = output.partition("FAIL")
    return int(2 ** float(re.findall(r"\(2\^([\d.]+) bytes\)", before)[-1])) if failed else None, seconds


def compare_speed(program: str, length: int) -> None:
    print(f"| {format_bytes(length)} of | `stream`, MB/s | RNG_test, MB/s | ratio |\n|---|--:|--:|--:|")
    for source in ("xoshiro256++", "kiss99"):
        failed, seconds, _ = ours(source, length)
        peer_failed, peer_seconds = theirs(program, source, length, first_report=length)
        assert not (failed or peer_failed), f"{source} failed, so the lengths differ"
        speeds = f"{length / seconds / 1e6:.0f} | {length / peer_seconds / 1e6:.0f} | {peer_seconds / seconds:.1f}"
        print(f"| `{source}`, {open_source(source).range} | {speeds} |", flush=True)


def compare_failures(program: str, sources: list[str], limit: int) -> None:
    print("\n| generator | `stream` fails at | s | s without start-up | RNG_test fails at | s | s if told the length "
          "| SmokeRand `express` failures | SmallCrush failures |\n|---|" + "--:|" * 8)  # fmt: skip
    for source in sources:
        known, smokerand, smallcrush = KNOWN[source]
        failed, seconds, running = ours(source, limit)
        peer_failed, peer_seconds = theirs(program, source, limit)
        told = "-"
        if peer_failed:
            peer_failed, told_seconds = theirs(program, source, limit, min(1 << (known or 62), peer_failed))
            told = f"{told_seconds:.2f}"
        lengths = [format_bytes(found) if found else f"not by {format_bytes(limit)}" for found in (failed, peer_failed)]
        peer = f"{lengths[1]} | {'' if peer_failed else 'over '}{peer_seconds:.2f} | {told}"
        print(f"| `{source}` | {lengths[0]} | {seconds:.2f} | {running:.2f} | {peer} | {smokerand} | {smallcrush} |")
        sys.stdout.flush()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the path of RNG_test")
    parser.add_argument("--length", default="4GiB", help="for the speed; 0 leaves that out")
    parser.add_argument("--limit", default="1GiB", help="the most to read of a flawed generator")
    parser.add_argument("--only", nargs="*", default=list(KNOWN), choices=list(KNOWN), metavar="SOURCE")
    arguments = parser.parse_args()
    for source in ("xoshiro256++", "kiss99"):  # Compile the kernels, if need be.
        ours(source, 1 << 26)
    if arguments.length != "0":
        compare_speed(arguments.program, Length.parse(arguments.length).count)
    compare_failures(arguments.program, arguments.only, Length.parse(arguments.limit).count)


if __name__ == "__main__":
    main()
