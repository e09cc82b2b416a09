"""A random walk: each step is drawn afresh, whatever came before."""

from numpy import ndarray, sqrt
from numpy.random import Generator


def step(position: ndarray, kind: str, rng: Generator) -> None:
    """`position` has one number for each dimension."""
    dim = len(position)
    if kind == "lattice":
        # The walker goes one site forwards or backwards along one axis.
        position[rng.integers(dim)] += rng.choice([-1, 1])
    elif kind == "uniform":
        # With this reach the mean square of a step is 1 here too.
        reach = sqrt(3 / dim)
        position += rng.uniform(-reach, reach, dim)
    else:
        # This is a Cauchy step. Now and then the divisor is tiny, and
        # one step then outweighs all the others together.
        position += rng.normal(size=dim) / rng.normal()
