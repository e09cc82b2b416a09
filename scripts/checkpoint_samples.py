"""Write a checkpoint in the present format for each of the tests' cases that has no sample.

Run as `python -m scripts.checkpoint_samples`. After a change of format, name the cases whose state
has changed too, as in `00-metropolis`. A released sample must never be rewritten.
"""

from __future__ import annotations

import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from typing import Any

from statmech.core import run
from statmech.core.experiments.registry import find_named
from statmech.core.storage import checkpoint
from tests.cases import CASES
from tests.experiment_files import REACTIONS
from tests.student_code import STORED


def write_sample(path: Path, name: str, parameters: dict[str, Any]) -> None:
    has_earlier = any(path.parent.parent.glob(f"checkpoint-*/{path.name}"))
    if path.exists() or (has_earlier and path.stem not in sys.argv[1:]):
        return
    chosen, named = find_named(name)
    experiment = chosen(chosen.opened(named | parameters | {"seed": 1}))
    experiment.advance(run(name, seed=1, **parameters).moves // 4)
    values = {name: each.value for name, each in experiment.result().results.items()}
    checkpoint.save(experiment, path, values=values)


if __name__ == "__main__":
    folder = Path(__file__).parent.parent / "tests" / "samples" / f"checkpoint-{checkpoint.FORMAT}"
    folder.mkdir(exist_ok=True)
    for number, (name, parameters) in enumerate(CASES):
        write_sample(folder / f"{number:02}-{name}.ckpt", name, parameters)
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        for number, (name, flag, text, parameters) in enumerate(STORED):
            Path("mine.py").write_text(text, "utf-8")
            path = folder / f"own-{number:02}-{name}.ckpt"
            write_sample(path, name, parameters | {flag: "mine.py"})
        Path("mine.py").write_text(REACTIONS, "utf-8")
        write_sample(folder / "own-experiment.ckpt", "mine.py", {"rate": 4, "steps": 1600})
