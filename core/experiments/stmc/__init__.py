"""The microcanonical temperature T(E), by statistical-temperature Monte Carlo."""

from .dynamics import StmcByDynamics
from .refined import RefinedStmc
from .walk import Stmc

__all__ = ["RefinedStmc", "Stmc", "StmcByDynamics"]
