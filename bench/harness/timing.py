"""Clocks: for a call in this process, and for a whole command with its peak memory."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from tests.shared_data import PROJECT

# A child inherits the peak memory of the process that starts it, so a small one starts it.
_STARTER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
seconds = time.perf_counter() - start
peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
with open(sys.argv[1], "w") as report:
    print(seconds, usage.ru_utime + usage.ru_stime, peak, file=report)
sys.exit(status != 0)
"""


class Finished(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    """Peak resident memory of all the command's processes together, in millions of bytes."""
    output: bytes


def run_command(*command, cwd=None, env=None):
    """Run a command, which must succeed. `env` adds to the environment."""
    with tempfile.TemporaryDirectory() as folder:
        report, output, errors = (Path(folder, name) for name in ("report", "output", "errors"))
        with output.open("wb") as stdout, errors.open("wb") as stderr:
            starter = subprocess.Popen(
                [sys.executable, "-ISc", _STARTER, report, *map(str, command)],
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                cwd=cwd,
                env={**os.environ, **(env or {})},
            )
            together = _watch_memory(starter)
        if starter.returncode:
            raise RuntimeError(f"{command} failed:\n{errors.read_text(errors='replace')[-4000:]}")
        seconds, cpu_seconds, largest = map(float, report.read_text().split())
        return Finished(seconds, cpu_seconds, max(largest, together) / 1e6, output.read_bytes())


def _watch_memory(starter):
    """Wait for `starter`. The system reports only the largest process, so sample their sum."""
    peak = 0
    while True:
        with suppress(subprocess.TimeoutExpired):
            starter.wait(0.2)
            return peak
        with suppress(psutil.Error):
            family = psutil.Process(starter.pid).children(recursive=True)
            peak = max(peak, sum(process.memory_info().rss for process in family))


def run_relxml(*arguments, cwd=None):
    return run_command(
        sys.executable, "-m", "relxml", *arguments, cwd=cwd, env={"PYTHONPATH": str(PROJECT)}
    )


def run_python(program, *arguments, cwd=None):
    return run_command(
        sys.executable, "-c", program, *arguments, cwd=cwd, env={"PYTHONPATH": str(PROJECT)}
    )


def typical(runs):
    """Of several runs of one command, the median times and the highest peak."""
    runs = list(runs)
    return Finished(
        statistics.median(run.seconds for run in runs),
        statistics.median(run.cpu_seconds for run in runs),
        max(run.megabytes for run in runs),
        runs[-1].output,
    )


def median_seconds(call, rounds=1, setup=None):
    """The median time of `call()`. `setup()` runs before each round, off the clock."""
    times = []
    for _ in range(rounds):
        if setup:
            setup()
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return statistics.median(times)
