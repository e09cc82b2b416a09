"""The kinds of code that a user can write, and what each defines."""

from __future__ import annotations

from typing import NamedTuple

from ..models.lattice.tables import FUNCTIONS


class Kind(NamedTuple):
    """What a file of one kind defines, and how it is called."""

    flag: str
    """The parameter that takes code of this kind."""
    required: tuple[str, ...]
    functions: dict[str, tuple[str, ...]]
    """The arguments that each function is called with."""
    is_variadic: bool = False
    """Whether their number varies, since `state` stands for any number of arrays."""
    offered: tuple[str, ...] = ()
    """Further arguments, which a function gets if it names them."""


_TERMS = ("states", "bond", "site", "moment", "field")


def _program(*arguments: str, offered: tuple[str, ...] = ()) -> Kind:
    return Kind("program", ("step",), {"step": arguments}, offered=offered)


_EXPERIMENT = {
    "start": ("rng",),
    "step": ("state", "rng"),
    "measure": ("state",),
    "picture": ("state",),
}
KINDS = {
    "model": Kind("model", ("states", "bond"), FUNCTIONS | {"measure": ("spins",)}),
    "rule": Kind("rule", ("accept",), {"accept": ("delta_e", "temperature")}),
    "potential": Kind("potential", ("potential",), {"potential": ("r",)}),
    "urn": _program("left", "rng"),
    "metropolis": _program("spins", "temperature", "rng", offered=_TERMS),
    "demon": _program("spins", "demon", "rng", offered=_TERMS),
    "wang-landau": _program("spins", "ln_g", "histogram", "ln_f", "rng"),
    "md": _program("positions", "velocities", "dt", "forces"),
    "experiment": Kind("program", ("start", "step", "measure"), _EXPERIMENT, is_variadic=True),
}
"""The kind of a program that makes only the moves is the name of its experiment."""
