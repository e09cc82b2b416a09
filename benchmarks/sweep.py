"""A whole `statmech sweep` command on two jobs and on one, start-up included."""

from __future__ import annotations

import statistics
import subprocess
import sys
import time
from collections.abc import Iterator

from . import Row

COMMAND = "sweep metropolis --temperature 2:2.7:8 --seeds 3 --sweeps 200000 --seed 1"
ROUNDS = 5


def seconds(jobs: int) -> float:
    started = time.perf_counter()
    words = [sys.executable, "-m", "statmech.tui", *COMMAND.split(), "--jobs", str(jobs)]
    subprocess.run(words, check=True, capture_output=True)
    return time.perf_counter() - started


def rows() -> Iterator[Row]:
    times = [(seconds(2), seconds(1)) for _ in range(ROUNDS)]
    two, one = (statistics.median(column) for column in zip(*times, strict=True))
    ratio = statistics.median(b / a for a, b in times)
    what = "24 Metropolis runs of 200,000 sweeps, `--jobs 2`"
    yield Row(what, f"{two:.1f} s", f"one job: {one:.1f} s", f"{ratio:.2f}×")
