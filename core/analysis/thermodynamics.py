"""Canonical averages from a density of states, without overflow at any size or temperature."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

COLDEST = 1e-100
"""Stands in for T = 0: every excitation has weight zero, and 1/T² is still a float."""


class DensityOfStates(NamedTuple):
    energy: np.ndarray
    ln_g: np.ndarray


class Thermodynamics(NamedTuple):
    """Per spin or particle, at each temperature."""

    temperature: np.ndarray
    energy: np.ndarray
    heat_capacity: np.ndarray
    entropy: np.ndarray
    free_energy: np.ndarray

    def row(self, index: int = 0) -> dict[str, float]:
        return {name: float(getattr(self, name)[index]) for name in self._fields[1:]}


def inverse_temperature(temperature: Any) -> Any:
    return 1 / np.maximum(temperature, COLDEST)


def ln_sum_exp(logarithms: np.ndarray) -> float:
    largest = logarithms.max()
    return float(largest + np.log(np.exp(logarithms - largest).sum()))


def normalised(ln_g: np.ndarray, ln_states: float) -> np.ndarray:
    """ln g shifted so that g sums to the number of states."""
    return ln_g - ln_sum_exp(ln_g) + ln_states


def boltzmann(states: DensityOfStates, temperature: float) -> tuple[np.ndarray, float]:
    """P(E) = g(E) exp(−E/T)/Z, and ln Z with energy measured from the lowest level."""
    excitation = states.energy - states.energy.min()
    ln_weight = states.ln_g - excitation * inverse_temperature(temperature)
    ln_z = ln_sum_exp(ln_weight)
    return np.exp(ln_weight - ln_z), ln_z


def thermodynamics(states: DensityOfStates, count: int, temperatures: Any) -> Thermodynamics:
    """E, C, S and F for each of `count` spins or particles."""
    temperatures = np.atleast_1d(np.asarray(temperatures, dtype=float))
    ground = states.energy.min()
    excitation = states.energy - ground
    rows = []
    for temperature in temperatures:
        beta = inverse_temperature(temperature)
        probability, ln_z = boltzmann(states, temperature)
        mean = (probability * excitation).sum()
        variance = (probability * (excitation - mean) ** 2).sum()
        rows.append(
            (ground + mean, beta**2 * variance, ln_z + beta * mean, ground - temperature * ln_z)
        )
    return Thermodynamics(temperatures, *(np.array(rows).T / count))


def thermodynamics_table(
    estimate: Thermodynamics, exact: Thermodynamics | None
) -> dict[str, np.ndarray]:
    """The estimate's columns, then the exact ones, which hold NaN if there is no solution."""
    missing = np.full(len(estimate.temperature), np.nan)
    return estimate._asdict() | {
        f"{name}_exact": getattr(exact, name, missing) for name in estimate._fields[1:]
    }
