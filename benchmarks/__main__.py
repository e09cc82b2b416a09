"""python -m benchmarks [GROUP ...] prints the figures behind docs/performance.md."""

import importlib
import sys

GROUPS = (
    "ising",
    "models",
    "particles",
    "percolation",
    "tempering",
    "own",
    "examples",
    "refine",
    "sweep",
    "scaling",
    "start",
    "memory",
    "link",
    "keys",
)

if __name__ == "__main__":
    for group in sys.argv[1:] or GROUPS:
        print(f"\n## {group}\n")
        for number, row in enumerate(importlib.import_module(f".{group}", __package__).rows()):
            if not number:
                names = [name.replace("_", " ") for name in row._fields]
                print(f"| {' | '.join(names)} |\n{'| --- ' * len(names)}|")
            print(f"| {' | '.join(row)} |", flush=True)
