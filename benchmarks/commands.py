"""Whole commands, with the kernel already compiled: time, and memory over all their processes."""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

from cases.sensitivity import VARY

from .baselines import PlainCod
from .lakes import CASES
from .measure import rounded, show, timed

_VARIED = " ".join(f"--vary {key}={','.join(map(str, values))}" for key, values in VARY.items())
COMMANDS = {
    "--help": 3,
    "optimize cod": 3,
    "optimize cod --engine compiled": 3,
    "optimize cod --set growth.cv=0.1": 2,
    "simulate stocked.toml": 1,
    "optimize walleye.toml": 1,
    "control cod": 1,
    "control cod --engine compiled": 3,
    f"sensitivity cod {_VARIED}": 3,
    "uncertainty cod --draws 1000": 2,
    "uncertainty cod --draws 10000": 1,
}


def measure(command: str) -> tuple[float, float]:
    start, peak = time.perf_counter(), 0
    arguments = [sys.executable, "-m", "fipy_fishery", *command.split()]
    process = psutil.Popen(
        arguments, cwd=CASES, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.05)
    if process.returncode:
        raise RuntimeError(f"{command} failed with status {process.returncode}")
    return time.perf_counter() - start, peak / 1e6


def main(folder: Path) -> None:
    rows = []
    for command, repeats in COMMANDS.items():
        seconds, memory = min(measure(command) for _ in range(repeats))
        baseline, _ = timed(PlainCod(400, 66.45).euler)  # beside each, as a machine's pace drifts
        rows.append(
            {
                "Command": f"`{command.replace(_VARIED, '(31 rows)')}`",
                "Seconds": rounded(seconds),
                "In baseline runs": rounded(seconds / baseline),
                "Peak MB": round(memory),
            }
        )
    show(folder, "commands", rows)
