"""The parameters that all experiments on the Ising lattice share."""

from __future__ import annotations

from ..parameters import Integer, ParameterError, Values

DIM = Integer("dim", 2, "Dimensions: a ring, a square or a cube.", low=1, high=3)


def size_parameter(default: int, most_spins: int) -> Integer:
    limits = ", ".join(f"{largest_side(dim, most_spins)} in {dim}D" for dim in (1, 2, 3))
    return Integer(
        "size", default, f"Spins along a side; at most {limits}.", low=2, high=most_spins
    )


def largest_side(dim: int, most_spins: int) -> int:
    return int(most_spins ** (1 / dim) + 1e-9)


def spin_count(parameters: Values) -> int:
    return parameters["size"] ** parameters["dim"]


def check_size(parameters: Values, most_spins: int) -> None:
    dim, size = parameters["dim"], parameters["size"]
    if spin_count(parameters) > most_spins:
        largest = largest_side(dim, most_spins)
        raise ParameterError(
            f"size must be from 2 to {largest} when dim is {dim} "
            f"({most_spins:,} spins at most), not {size}"
        )
