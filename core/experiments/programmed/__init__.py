"""The variants of five experiments in which a user's own `step` makes the moves.

Each replaces the kernel alone. Its measurements, screen and exact answer are the usual ones.
"""

from . import demon, md, metropolis, urn, wang_landau

__all__ = ["demon", "md", "metropolis", "urn", "wang_landau"]
