"""python -m benchmarks [GROUP ...] prints the tables of docs/performance.md."""

import sys

from . import Row, ising, particles

GROUPS = {"ising": ising.rows, "particles": particles.rows}

if __name__ == "__main__":
    for group in sys.argv[1:] or GROUPS:
        print(f"\n## {group}\n\n| {' | '.join(Row._fields)} |\n{'| --- ' * len(Row._fields)}|")
        for row in GROUPS[group]():
            print(f"| {' | '.join(row)} |", flush=True)
