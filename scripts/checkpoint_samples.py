"""Write a sample checkpoint of each test case. Run it once for each new format; keep the old ones.

python -m scripts.checkpoint_samples
"""

from pathlib import Path

from statmech.core import checkpoint, run
from statmech.core.experiments import BY_NAME
from tests.cases import CASES

folder = Path("tests", "samples", f"checkpoint-{checkpoint.FORMAT}")
folder.mkdir(exist_ok=True)
for number, (name, given) in enumerate(CASES):
    experiment = BY_NAME[name](given | {"seed": 1})
    experiment.advance(run(name, seed=1, **given).moves // 4)
    values = {key: estimate.value for key, estimate in experiment.result().results.items()}
    checkpoint.save(experiment, folder / f"{number:02}-{name}.ckpt", values=values)
