"""Progress reports from a system that is so large that it takes seconds to set up."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..models.configurations import Particles

FEWEST_PARTICLES = 10_000


@dataclass(frozen=True, eq=False)
class Progress:
    particles: Particles
    share: float


class _SettingUp(threading.local):
    """Each thread has its own listener, which hears how far the setting up has come."""

    listener: Callable[[Progress], object] | None = None

    def announce(self, positions: np.ndarray, box: tuple[float, ...], share: float = 0.0) -> None:
        if self.listener and positions.shape[1] >= FEWEST_PARTICLES:
            self.listener(Progress(Particles(positions.copy(), box), share))


setting_up = _SettingUp()
