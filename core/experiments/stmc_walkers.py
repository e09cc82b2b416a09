"""The models that statistical-temperature Monte Carlo can walk on."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..algorithms.statistical_temperature import TemperatureCurve
from ..algorithms.stmc_ising import stmc_flips
from ..analysis.thermodynamics import Thermodynamics
from ..exact import ising as exact
from ..models import ising
from ..parameters import ParameterError, Values
from .lattice import check_size

MOST_SPINS = 2**16


class IsingWalker:
    def __init__(self, parameters: Values, generator: np.ndarray) -> None:
        self.lattice = ising.random_lattice(parameters["dim"], parameters["size"], generator)
        self.count = self.lattice.spins.size
        self.levels = ising.level_energies(self.lattice)

    @staticmethod
    def automatic(parameters: Values) -> dict[str, Any]:
        t_min, t_max = {1: (0.5, 4.5), 2: (1.3, 4.5), 3: (2.0, 8.0)}[parameters["dim"]]
        return {"t_min": t_min, "t_max": t_max, "bin_width": 4.0 * parameters["dim"]}

    @staticmethod
    def check(parameters: Values) -> None:
        check_size(parameters, MOST_SPINS)
        if (width := parameters["bin_width"]) % 4:
            raise ParameterError(f"bin-width must be a multiple of 4 for spins, not {width:g}")

    @staticmethod
    def exact_thermal(parameters: Values, temperatures: Any) -> Thermodynamics | None:
        return exact.thermodynamics(parameters["dim"], parameters["size"], temperatures)

    @staticmethod
    def exact_temperature(parameters: Values, energies: np.ndarray) -> np.ndarray:
        """dE/dS across the neighbouring bins; NaN where that is unknown or not positive."""
        truth, width = (
            exact.density_of_states(parameters["dim"], parameters["size"]),
            parameters["bin_width"],
        )
        if truth is None:
            return np.full(len(energies), np.nan)
        above, below = (
            np.interp(energies + shift, *truth, np.nan, np.nan) for shift in (width, -width)
        )
        return 2 * width / np.where(above - below > 1e-9, above - below, np.nan)

    def energy_range(self, bin_width: float) -> tuple[float, float]:
        """The first bin takes in the gaps above the ground state: an empty bin is never flat."""
        first_excitation = 4 * self.lattice.dim
        gapless_from = 20 if self.lattice.dim == 3 and bin_width == 4 else first_excitation
        return self.levels[0] + max(0, gapless_from - bin_width), self.levels[-1]

    def ln_states_at(self, energy: float) -> float | None:
        """All spins up, or all down: the one count that needs no solution."""
        return math.log(2) if energy == self.levels[0] else None

    @property
    def energy(self) -> float:
        return -float(self.lattice.totals[ising.BONDS])

    def walk(
        self,
        curve: TemperatureCurve,
        histogram: np.ndarray,
        visits: np.ndarray,
        ln_f: float,
        generator: np.ndarray,
        moves: int,
    ) -> None:
        stmc_flips(self.lattice, curve, histogram, visits, ln_f, generator, moves)

    def picture(self) -> Any:
        return ising.picture(self.lattice)
