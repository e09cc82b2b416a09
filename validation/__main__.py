"""python -m validation [GROUP ...] prints the checks that docs/accuracy.md summarises."""

import sys
from pkgutil import resolve_name

MODULES = {
    "ising": ("exact", "metropolis", "checkerboard", "wang-landau", "refine"),
    "learning": ("stmc", "partition"),
    "models": ("models",),
    "tempering": ("tempering",),
    "percolation": ("percolation",),
    "particles": ("fluid", "scaled-dynamics", "fluid-measurements", "disks", "urn-and-demons"),
    "error_bars": ("scatter",),
    "walks": ("walks",),
    "quanta": ("solids", "quantum-gas"),
    "sweeps": ("binder", "hamiltonians"),
    "transition": ("exponents", "verdicts", "reweighting"),
    "dynamics": ("dynamics",),
    "collapse": ("collapse",),
    "own_code": ("own-code",),
    "students": ("students",),
    "examples": ("examples", "contact"),
}
"""The groups of checks in each module. A group is the function of that name."""
GROUPS = {
    group: resolve_name(f"{__package__}.{module}:{group.replace('-', '_')}")
    for module, groups in MODULES.items()
    for group in groups
}

if __name__ == "__main__":
    failures = 0
    for group in sys.argv[1:] or GROUPS:
        print(f"\n## {group}\n\n| check | goal | measured |\n| --- | --- | --- |")
        for check in GROUPS[group]():
            failures += not check.passed
            verdict = "" if check.passed else " **FAILED**"
            print(f"| {check.what} | {check.goal} | {check.measured}{verdict} |", flush=True)
    sys.exit(1 if failures else 0)
