"""Numbers that carry their first two derivatives, so that ln Z yields E and C exactly."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Jet:
    """A function's value, slope and curvature.
    In a product or sum with an array, put the Jet first."""

    value: Any
    slope: Any = 0.0
    curvature: Any = 0.0

    def __add__(self, other: Any) -> Jet:
        other = other if isinstance(other, Jet) else Jet(other)
        return Jet(
            self.value + other.value, self.slope + other.slope, self.curvature + other.curvature
        )

    def __mul__(self, other: Any) -> Jet:
        other = other if isinstance(other, Jet) else Jet(other)
        cross = 2 * self.slope * other.slope
        return Jet(
            self.value * other.value,
            self.slope * other.value + self.value * other.slope,
            self.curvature * other.value + cross + self.value * other.curvature,
        )

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Any) -> Jet:
        return self + other * -1

    def __rsub__(self, other: Any) -> Jet:
        return self * -1 + other

    def __pow__(self, n: float) -> Jet:
        x = self.value
        return self._chain(x**n, n * x ** (n - 1), n * (n - 1) * x ** (n - 2))

    def exp(self) -> Jet:
        return self._chain(*[np.exp(self.value)] * 3)

    def log(self) -> Jet:
        return self._chain(np.log(self.value), 1 / self.value, -1 / self.value**2)

    def sum(self) -> Jet:
        """The sum over the first axis."""
        return Jet(self.value.sum(axis=0), self.slope.sum(axis=0), self.curvature.sum(axis=0))

    def _chain(self, value: Any, first: Any, second: Any) -> Jet:
        return Jet(value, first * self.slope, second * self.slope**2 + first * self.curvature)
