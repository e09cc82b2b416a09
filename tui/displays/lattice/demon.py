"""The demon's screen."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ....core.algorithms.demon import count_energy, demon_moves
from ....core.experiments.lattice.demon.experiment import (
    DemonSnapshot,
    Thermometer,
    exact_distribution,
)
from ....core.models.ideal.gases import Oscillators, propose_kick
from ....core.models.particles.displacement import PhasePoint
from ....core.parameters import Values
from ...pictures.base import Picture
from ...pictures.chart import Chart, Layer, exact_line, over_time
from ...pictures.demon_gauge import Gauge, WithGauges
from ...pictures.heat_map import HeatMap
from ...pictures.particles import ParticleView, Scatter
from ...pictures.readout import Readout
from ...pictures.sparklines import Spark
from ...style import palette
from ...style.numbers import short
from ..base import Facts, Listing, Views
from ..symbols import OF_A_DEMON
from .magnetic import MOMENTS, MagneticDisplay
from .own_measure import MeasuringDisplay
from .shared import proposal_of

MIN_PROBABILITY = 1e-5

RULE = (
    "propose a random change to the system, with energy change ΔE",
    "if ΔE ≤ E_d:  make it, and E_d ← E_d − ΔE",
    "count E_d, changed or not",
)
PROPOSALS = {"ideal-gas": propose_kick, "einstein": Oscillators.propose, "lj": PhasePoint.propose}


def ln_probability_chart(
    name: str, x: np.ndarray, measured: np.ndarray, fit: np.ndarray, truth: np.ndarray | None
) -> Chart:
    """ln P with its fitted line, over the exact values if there are any."""

    def logarithm(probability: np.ndarray) -> np.ndarray:
        return np.log(np.where(probability > MIN_PROBABILITY, probability, np.nan))

    layers = [] if truth is None else [exact_line(x[: len(truth)], logarithm(truth[: len(x)]))]
    if len(seen := x[measured > MIN_PROBABILITY]) > 1:
        layers.append(Layer("fit", "dashes", seen, fit[measured > MIN_PROBABILITY], palette.THIRD))
    layers.append(Layer("measured", "dots", x, logarithm(measured)))
    return Chart(f"ln P({name})", name, layers, (0, None))


def gauge(symbol: str, amount: float, mean: float) -> Gauge:
    """The demon's gauge. Its scale is 4 × the power of 3 nearest the mean, so it seldom changes."""
    return Gauge(symbol, amount, 4 * 3.0 ** round(math.log(mean, 3)))


class DemonDisplay(MeasuringDisplay[DemonSnapshot], MagneticDisplay[DemonSnapshot]):
    """The system over a gauge of the demon's energy, and ln P(E_d)."""

    experiment = Thermometer
    subject = "Thermometers"
    about = (
        "This is Monte Carlo in the microcanonical ensemble: the total energy is fixed. The demon "
        "holds some of it, E_d. A random change to the system is made if the demon can supply its "
        "ΔE, and any energy set free goes to the demon. No temperature is put in, yet a large "
        "system is a heat bath for the demon, so P(E_d) comes out as the Boltzmann distribution: "
        "ln P is a straight line of slope −1/T. The demon's mean energy gives T as well, and for "
        "moving particles so does their kinetic energy, by equipartition. T is the energy per "
        "particle only by accident, as in the ideal gas in two dimensions: try another system, or "
        "another dim."
    )
    labels = {
        "demon_energy": "mean E_d",
        "temperature": "T mean",
        "temperature_slope": "T slope",
        "temperature_kinetic": "T kinetic",
    }
    symbols = {
        **OF_A_DEMON,
        "mean E_d, T mean": "The demon's mean energy, and the temperature that this implies.",
        "T slope": "The temperature from the slope of ln P, which is −1/T.",
        "T kinetic": "The temperature from the particles' kinetic energy, by equipartition.",
        **MOMENTS,
    }
    featured = ("system", "energy", "particles", "model")
    fixed_gist = "The demon's energy E_d gives T, as ln P has slope −1/T. Press s for one move."
    fixed_pace = 1000

    @classmethod
    def listing(cls, parameters: Values) -> Listing:
        proposal = PROPOSALS.get(parameters["system"])
        functions = [proposal] if proposal else proposal_of(parameters)
        return Listing(RULE, [demon_moves, count_energy, *functions], "demon")

    def system(self, snapshot: DemonSnapshot) -> Picture:
        mean = snapshot.estimates["demon_energy"].value or snapshot.energies[4]
        return WithGauges(self._bath(snapshot), [gauge("E_d", snapshot.demon_energy, mean)])

    def _bath(self, snapshot: DemonSnapshot) -> Picture:
        state = snapshot.system
        match snapshot.status.parameters["system"]:
            case "ising":
                return super().system(snapshot)
            case "lj":
                return ParticleView(state, self.marked)
            case "einstein":
                side, full = math.ceil(math.sqrt(len(state))), max(1, round(5 * state.mean()))
                grid = np.pad(state, (0, side**2 - len(state))).reshape(side, side)
                return HeatMap("quanta", grid, full, self.marked)
        if len(state) == 1:
            x, name = np.linspace(-0.97, 0.97, state.size), "v against the particle's number"
            middle, reach = (state.size + 1) / 2, (state.size - 1) / 2 / 0.97
            ends = (middle - reach, middle + reach), (-2, 2)
            return Scatter("velocities", name, x, state[0] / 2, ends, self.marked)
        x, y = state[:2] / 2
        return Scatter("velocities", "v_y against v_x", x, y, [(-2, 2)] * 2, self.marked)

    def views(self, parameters: Values) -> Views[DemonSnapshot]:
        return {"distribution": self._distribution, "trace": self._over_time, **self.own_traces()}

    def readout(self, snapshot: DemonSnapshot) -> Readout:
        readout = super().readout(snapshot)
        return replace(readout, estimates=[*readout.estimates, *self.own_rows(snapshot)])

    def sparks(self, snapshot: DemonSnapshot) -> list[Spark]:
        return [Spark("E_d", snapshot.trace["demon_energy"], short(snapshot.demon_energy, 3))]

    def facts(self, snapshot: DemonSnapshot) -> Facts:
        given = snapshot.status.parameters
        return [[("energy per particle", short(given["energy"] / given["particles"]))]]

    def _distribution(self, snapshot: DemonSnapshot) -> Chart:
        truth = self.solve(exact_distribution, snapshot.status.parameters)
        return ln_probability_chart(
            "E_d", snapshot.energies, snapshot.probability, snapshot.fit, truth
        )

    def _over_time(self, snapshot: DemonSnapshot) -> Chart:
        mean = self.estimates(snapshot)["demon_energy"].exact
        return over_time("E_d", "sweeps", *snapshot.trace.values(), mean=mean)
