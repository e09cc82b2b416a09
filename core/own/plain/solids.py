"""Two Einstein solids, whose oscillators trade quanta of energy."""

from numpy import ndarray
from numpy.random import Generator


def step(quanta: ndarray, left: int, contact: float, rng: Generator) -> None:
    """The first `left` oscillators of `quanta` make up the left solid."""
    first, second = rng.choice(len(quanta), size=2, replace=False)
    crosses_wall = (first < left) != (second < left)
    if crosses_wall and rng.random() >= contact:
        return  # A poor contact slows the flow of heat, in both directions.

    # Every way to split the pair's quanta is as likely as any other. So a
    # move is as likely as its reverse, and no microstate is favoured.
    pooled = quanta[first] + quanta[second]
    quanta[first] = rng.integers(pooled + 1)
    quanta[second] = pooled - quanta[first]
