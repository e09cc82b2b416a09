"""What is measured in a heat bath, and the estimates that follow."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ....algorithms.sampling import (
    ABS_M,
    E2,
    M2,
    M4,
    M_SQUARED,
    SWEEPS_PER_TEXTURE,
    E,
    M,
    Measurements,
)
from ....analysis.autocorrelation import UNKNOWN, Autocorrelation, new_correlator
from ....analysis.binning import Binning, new_binning
from ....analysis.correlation import Correlation
from ....analysis.errors import SHORT, Averages
from ....analysis.series import Recent, new_blocks
from ....analysis.structure_factor import StructureFactor
from ....analysis.thermodynamics import COLDEST, inverse_temperature
from ....lattices import Lattice
from ....models.lattice.magnet import LatticeModel, Magnet
from ....models.levels import Levels, exact_levels
from ....results import Estimate, Table
from ....state import State

HISTOGRAM_BITS = 16
MIN_CORRELATION_MOVES, MAX_CORRELATION_MOVES = 2**13, 2**23
"""The moves between measurements of G(r). The interval doubles with the length of their blocks,
until they take about a hundredth of the run."""


def order_formulas(count: int, beta: Any) -> dict[str, Callable[[Any, Any, Any], Any]]:
    """Quantities that follow from ⟨|M|⟩, ⟨M²⟩ and ⟨M⁴⟩."""
    return {
        "abs_magnetization": lambda m, m2, m4: m / count,
        "susceptibility": lambda m, m2, m4: beta * (m2 - m * m) / count,
        "binder_cumulant": lambda m, m2, m4: 1 - m4 / (3 * m2 * m2),
    }


OWN_ORDER = {
    "order_parameter": "abs_magnetization",
    "order_cumulant": "binder_cumulant",
    "order_susceptibility": "susceptibility",
}
"""Each is that formula, applied to the model's own order."""


def histogram_levels(magnet: Magnet) -> tuple[Levels, int]:
    """The bins of P(E), and how many levels each holds: one, except on very large lattices."""
    levels = replace(magnet, field=0.0).scales.levels()
    held = 1 << max(0, levels.size.bit_length() - HISTOGRAM_BITS)
    middle = levels.lowest + levels.width * (held - 1) / 2
    return exact_levels(middle, levels.width * held, levels.size // held + 1), held


def _correlation_time(
    averages: Averages, column: int, square_column: int, binning: Binning, interval: float
) -> Estimate:
    """An autocorrelation time, from the blocks or the binning, whichever is more precise."""
    blocked = averages.correlation_time(column, square_column, interval)
    if not (blocked.value and blocked.error):
        return blocked
    binned = binning.correlation_time(interval)
    if binned.value and binned.error:
        return min(blocked, binned, key=lambda each: (each.error or 0) / abs(each.value or 1))
    return blocked


class Observations:
    """All that has been measured since the averages were last reset."""

    def __init__(self, model: LatticeModel, trace: Recent, speed: int) -> None:
        self._magnet, self._count = model.magnet, model.count
        levels, self._levels_in_bin = histogram_levels(model.magnet)
        histogram, texture = np.zeros(levels.size, dtype=np.int64), new_blocks(5, rows=512)
        blocks, order, interval = new_blocks(5), new_blocks(5), np.array([SWEEPS_PER_TEXTURE])
        self._order_binning, self._correlator = new_binning(), new_correlator()
        over_time = (trace, new_binning(), self._order_binning, self._correlator)
        self.taken = Measurements(blocks, order, texture, interval, levels, histogram, *over_time)
        ordering = model.magnet.ordering
        lattice = model.lattice if isinstance(model.lattice, Lattice) else None
        # A graph has no distances, and its empty G(r) only keeps the time.
        self.correlation = Correlation(lattice or Lattice(dim=1), ordering.is_staggered)
        self.structure = StructureFactor(lattice, ordering.period) if lattice else None
        self.has_own_order = True
        """It is False after a checkpoint from before any order but the staggered was measured."""
        sweeps = min(max(8, MIN_CORRELATION_MOVES // model.count), 128)
        self._first_interval = sweeps * speed * max(1, model.magnet.site.order_components // 2)
        max_weight = max(8, MAX_CORRELATION_MOVES // (sweeps * model.count))
        self._max_weight = 1 << max_weight.bit_length() - 1  # Round down to a power of two.
        self.until_correlation = self._first_interval
        """The samples before G(r) is next measured. Counting moves would bias Wolff runs."""

    def measure_correlation(self, model: LatticeModel, sweeps: float) -> None:
        """Measure G(r) and S(k), and set the time to the next measurement."""
        if self.structure:
            self.structure.sample(model.order_fields(), self._weight, self.taken.blocks.samples)
        self.correlation.sample(model.order_fields() if self.structure else (), self._weight)
        per_sweep = self.taken.blocks.samples / max(sweeps, 1e-9)
        self.until_correlation = math.ceil(
            self._weight * self._first_interval * round(per_sweep, 2)
        )
        self.taken.texture_interval[0] = SWEEPS_PER_TEXTURE << max(0, round(math.log2(per_sweep)))

    @property
    def _weight(self) -> int:
        return min(self.correlation.blocks.length, self._max_weight)

    def estimates(self, temperature: float, sweeps: float) -> tuple[dict[str, Estimate], list[str]]:
        """Return the estimates, and the warnings about them."""
        count, beta, taken = self._count, float(inverse_temperature(temperature)), self.taken
        averages, signed = Averages(taken.blocks, (E, ABS_M)), Averages(taken.order, (M,))
        uniform = own = self._order_estimates(averages, beta)
        warnings, ordering, unknown = averages.warnings, self._magnet.ordering, Estimate(None)
        has_order = self._magnet.has_order and (self.has_own_order or ordering.is_simple)
        patterned, interval = averages, self._interval(sweeps)
        if has_order and not ordering.is_uniform:
            patterned = Averages(taken.order, (ABS_M,))
            own, warnings = self._order_estimates(patterned, beta), warnings or patterned.warnings
        order_time = _correlation_time(patterned, ABS_M, M2, self._order_binning, interval)
        decay = self.autocorrelation(sweeps)
        # After an older checkpoint, the correlator has seen only a part of the run.
        if decay.is_unfinished and self._correlator.blocks.samples == taken.blocks.samples:
            warnings = warnings or [SHORT]
        estimates = {
            "energy": averages.mean(E, 1 / count),
            "abs_magnetization": uniform["abs_magnetization"],
            "heat_capacity": averages.derived(lambda m: beta**2 * (m[E2] - m[E] ** 2) / count),
            "susceptibility": uniform["susceptibility"],
            "binder_cumulant": uniform["binder_cumulant"],
            "magnetization": signed.mean(M, 1 / count),
            "field_susceptibility": signed.derived(
                lambda m: beta * (m[M_SQUARED] - m[M] ** 2) / count
            ),
            **{name: own[like] if has_order else unknown for name, like in OWN_ORDER.items()},
            **self._magnet.texture_estimates(taken.texture, beta),
            "correlation_length": self.correlation.length() if ordering.is_simple else unknown,
            "autocorrelation_time": _correlation_time(averages, E, E2, taken.binning, interval),
            "order_autocorrelation_time": order_time if has_order else unknown,
            "order_relaxation_time": decay.relaxation_time(),
        }
        for name, source, column in (
            ("heat_capacity", averages, E),
            ("susceptibility", averages, ABS_M),
            ("field_susceptibility", signed, M),
            *[("order_susceptibility", patterned, ABS_M)] * has_order,
        ):
            if source.is_constant(column):  # Rounding must not pass for a fluctuation.
                estimates[name] = Estimate(0.0)
            elif temperature <= COLDEST:  # A fluctuation over T means nothing in a quench.
                estimates[name] = Estimate(None)
        return estimates, warnings

    def _interval(self, sweeps: float) -> float:
        """The mean number of sweeps between two samples."""
        return sweeps / max(1, self.taken.blocks.samples)

    def autocorrelation(self, sweeps: float) -> Autocorrelation:
        """C(t) of the size of the order parameter. It is empty if there is none."""
        has_order = self._magnet.has_order
        return self._correlator.function(self._interval(sweeps)) if has_order else UNKNOWN

    def _order_estimates(self, averages: Averages, beta: float) -> dict[str, Estimate]:
        return {
            name: averages.derived(lambda m, f=formula: f(m[ABS_M], m[M2], m[M4]))
            for name, formula in order_formulas(self._count, beta).items()
        }

    def histogram(self) -> Table:
        """P(E), as the probability of one level in each bin."""
        counts = self.taken.histogram
        seen = np.flatnonzero(counts)
        return {
            "bond_energy": self.taken.levels.centres[seen].astype(float),
            "probability": counts[seen] / max(1, counts.sum()) / self._levels_in_bin,
        }

    def keep(self, state: State) -> None:
        taken = self.taken
        state.parts(blocks=taken.blocks, order=taken.order, texture=taken.texture)
        state.parts(binning=taken.binning, order_binning=self._order_binning)
        state.parts(order_correlator=self._correlator)
        waves = state.part("waves")
        is_old = state.is_loading and not waves.is_loading
        self.has_own_order = waves.value("has_own_order", self.has_own_order and not is_old)
        if self.structure:
            waves.parts(structure=self.structure)
        state.array("histogram", taken.histogram)
        stored = state.part("looks")
        stored.parts(correlation=self.correlation)
        stored.array("texture_interval", taken.texture_interval)
        self.until_correlation = stored.value("until_next", self.until_correlation)
        is_aligned = self.correlation.blocks.samples % self._weight == 0
        is_possible = is_aligned and 0 < self.until_correlation < 2**40
        stored.require(is_possible, "its count of samples is impossible")
