"""Format 4 adds what a fluid measures of diffusion, chaos and insertions. Those start empty."""

from __future__ import annotations

from ..loading import FRESH
from .from_2 import Entries

_ADDED = {"md": ("diffusion", "trail", "divergence"), "lj-mc": ("insertions",)}


def state_of_format_4(experiment: str, state: Entries) -> Entries:
    return state | dict.fromkeys(_ADDED.get(experiment, ()), FRESH)
