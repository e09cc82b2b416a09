"""The Metropolis method, for the Ising model or another with a few states."""

# step makes one Monte Carlo move: it picks a spin at random, finds the change
# in energy that flipping it would bring, and flips it with a probability that
# leads to the Boltzmann distribution. E is minus the sum of s * s' over all
# pairs of neighbours, with periodic boundaries.
#
#     spins         a numpy array of +1 and -1: spins[i, j] on a square, or
#                   spins[i] on a ring (--dim 1). Its side is len(spins).
#                   Change it in place.
#     temperature   of the heat bath.
#     rng           numpy's Generator: rng.integers(n) is one of 0, 1, ...,
#                   n - 1, and rng.random() lies between 0 and 1.
#
# For any model of a few states (--model), step may also ask by name for:
#
#     states        what a spin can be: its numbers, or else 0, 1, 2, ...
#     bond(a, b)    the energy of two neighbours.
#     site(a)       the energy of one site, leaving out the field.
#     field         the value of --field. It adds -field * moment(a) for each
#     moment(a)     site. For Ising spins, moment(a) is a.
#
#     statmech check metropolis FILE.py
#     statmech metropolis --program FILE.py


def step(spins, temperature, rng):
    raise NotImplementedError  # Write the move in place of this line.
