"""Stand-ins for what students call and numba lacks, gets otherwise than Python, or does slowly.

A stand-in gives what plain Python gives, up to rounding, and draws the same random numbers.
Where it is unsure, or the input is bad, it raises an exception, and plain Python makes that step.
"""

from . import (  # noqa: F401
    arrays,
    choices,
    distributions,
    operators,
    ordering,
    python_builtins,
    python_random,
    reductions,
    short_tuples,
)
from .constants import LONGEST_TUPLE, frozen
from .sources import unpacked
from .stand_ins import FUNCTIONS, METHODS

__all__ = ["FUNCTIONS", "LONGEST_TUPLE", "METHODS", "frozen", "unpacked"]
