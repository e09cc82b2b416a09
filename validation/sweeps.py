"""The worked example of docs/sweeps.md, through the command line."""

from __future__ import annotations

import re
import subprocess
import sys
from collections.abc import Iterator

from statmech.core.exact.kaufman import CRITICAL_TEMPERATURE

from . import SEEDS, Check, at_most

COMMAND = "sweep metropolis --size 32,64 --temperature 2.24:2.30:7 --update wolff --sweeps 30000"


def crossing(seed: int) -> float:
    words = [sys.executable, "-m", "statmech.tui", *COMMAND.split(), f"--seed={seed}", "--jobs=2"]
    summary = subprocess.run(words, check=True, capture_output=True, encoding="utf-8").stderr
    (temperature,) = re.findall(r"cross at T = ([\d.]+)", summary)
    return float(temperature)


def binder() -> Iterator[Check]:
    errors = (abs(crossing(seed) / CRITICAL_TEMPERATURE - 1) for seed in SEEDS)
    yield at_most("Binder's crossing of 32×32 and 64×64: relative error of Tc", 0.003, errors)
