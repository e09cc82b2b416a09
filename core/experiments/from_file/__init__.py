"""The experiment that a user's file, or an example, defines."""

from ...analysis.histograms import Distribution
from .experiment import PROGRAM, FileExperiment, FileSnapshot, is_example
from .history import History
from .quantities import Quantity

__all__ = [
    "PROGRAM",
    "Distribution",
    "FileExperiment",
    "FileSnapshot",
    "History",
    "Quantity",
    "is_example",
]
