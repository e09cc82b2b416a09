"""Format 5 adds the earlier part of each trace, the bins that give the autocorrelation time of a
heat bath, and the image counts of particles. Those start empty."""

from __future__ import annotations

from ..loading import FRESH
from .from_2 import Entries

_ADDED = {"metropolis": ("measured.binning",), "md": ("images",)}
_BESIDE = {"ring": "earlier", "disks.partner": "disks.images", "model.positions": "model.images"}
"""An entry whose name ends in one of these gets a neighbour."""


def state_of_format_5(experiment: str, state: Entries) -> Entries:
    added = [
        name.removesuffix(ending) + neighbour
        for ending, neighbour in _BESIDE.items()
        for name in state
        if f".{name}".endswith(f".{ending}")
    ]
    return state | dict.fromkeys([*added, *_ADDED.get(experiment, ())], FRESH)
