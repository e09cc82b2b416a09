#!/usr/bin/env bash
# Build the wheel, install it in an empty environment and run it outside the checkout.
set -euo pipefail
python=${1:-python3}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$python" -m build --outdir "$scratch" . > "$scratch/log" 2>&1 || { cat "$scratch/log"; exit 1; }
"$python" -m venv "$scratch/env"
cd "$scratch"
env/bin/pip install --quiet ./*.whl

env/bin/statmech --version
env/bin/statmech lesson > lessons.txt
grep --quiet equilibrium lessons.txt
env/bin/statmech run wang-landau --dim 3 --size 4 --sweeps 1000 --seed 1 --json > cubic.json
env/bin/python - <<'PYTHON'
import asyncio, json

from statmech.core import EXPERIMENTS
from statmech.tui.app import StatmechApp

with open("cubic.json") as file:
    assert json.load(file)["results"]["energy"]["exact"], "the 4x4x4 table is not in the wheel"


async def open_screen(name):
    app = StatmechApp(name)
    async with app.run_test() as pilot, asyncio.timeout(120):
        while getattr(app.screen, "snapshot", None) is None:
            await pilot.pause(0.1)


for name in EXPERIMENTS:
    asyncio.run(open_screen(name))
print("The wheel runs outside the checkout.")
PYTHON
