#!/usr/bin/env bash
# Build the wheel and run it outside the checkout, with the lowest versions that it allows.
# The tests cover the highest.
set -euo pipefail
python=${1:-python3}
scripts=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export XDG_STATE_HOME=$scratch/state

"$python" -m build --outdir "$scratch" . > "$scratch/log" 2>&1 || { cat "$scratch/log"; exit 1; }
"$python" -m venv "$scratch/env"
cd "$scratch"
"$python" "$scripts/lowest_versions.py" > lowest.txt
# The lowest numpy has no wheel for Python 3.13.
"$python" -c 'import sys; sys.exit(sys.version_info < (3, 13))' && sed -i.old /^numpy/d lowest.txt
env/bin/pip install --quiet --disable-pip-version-check --constraint lowest.txt ./*.whl

env/bin/statmech --version
env/bin/statmech lesson > lessons.txt
grep --quiet equilibrium lessons.txt
env/bin/statmech run wang-landau --dim 3 --size 4 --sweeps 1000 --seed 1 --json > cubic.json
env/bin/python - <<'PYTHON'
import json

with open("cubic.json") as file:
    assert json.load(file)["results"]["energy"]["exact"], "the 4x4x4 table is not in the wheel"
PYTHON
NUMBA_CACHE_DIR=$scratch/programs env/bin/statmech run sandpile --steps 1000 --seed 1 > sandpile.txt 2>&1
if grep "plain Python" sandpile.txt; then exit 1; fi
env/bin/python "$scripts/smoke.py"
echo "The wheel runs outside the checkout, with" $(cat lowest.txt)
