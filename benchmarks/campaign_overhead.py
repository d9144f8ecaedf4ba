"""Measure the time that a campaign adds to each row: planning, messages to a worker, the row store and the reports.

    python benchmarks/campaign_overhead.py [ROWS]

The overhead is the CPU time of the whole command and its worker, start-up included, minus the CPU time of the same
rows called in a plain loop.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from rngassay.engine.policies import run_row
from rngassay.workflows.campaign.plan import load_plan


def bare_seconds(plan: Path) -> float:
    jobs = [job for run in load_plan(plan)[1] for job in run.plan.jobs()]
    run_row(jobs[0])
    started = time.process_time()
    for job in jobs:
        run_row(job)
    return time.process_time() - started


def command_seconds(plan: Path, out: Path) -> tuple[float, float]:
    """Run the campaign command, and return its CPU time and its wall time."""
    before = os.times()
    command = [sys.executable, "-m", "rngassay", "campaign", str(plan), "--out", str(out), "-j", "1"]
    subprocess.run(command, check=True, capture_output=True)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4]), after.elapsed - before.elapsed


def main(rows: int = 10_000) -> None:
    print("| plan | overhead a row, CPU | overhead a row, wall | resuming when all is done, CPU |\n|---|--:|--:|--:|")
    for per_run in (100, 10, 1):
        with tempfile.TemporaryDirectory() as name:
            folder, runs = Path(name), rows // per_run
            battery = [{"id": i, "test": "frequency", "params": {"n": 1000, "radix": 10}} for i in range(per_run)]
            (folder / "tiny.yaml").write_text(json.dumps({"rows": battery}))
            plan = folder / "plan.yaml"
            plan.write_text(json.dumps({"generators": "splitmix64", "batteries": "tiny.yaml", "seeds": f"1..{runs}"}))
            bare = bare_seconds(plan)
            (cpu, wall), (again, _) = (command_seconds(plan, folder / "out") for _ in range(2))
            each = " | ".join(f"{(seconds - bare) / rows * 1000:.1f} ms" for seconds in (cpu, wall))
            print(f"| {runs:,} runs of {per_run} | {each} | {again:.1f} s |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
