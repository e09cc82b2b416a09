"""The demon, for the Ising model or another with a few states."""

# step makes one move: it picks a spin at random, and flips it if the demon
# can pay for that. The demon keeps any energy that a flip sets free, and
# never has less than none. E is minus the sum of s * s' over all pairs of
# neighbours, with periodic boundaries.
#
#     spins   a numpy array of +1 and -1: spins[i, j] on a square, or spins[i]
#             on a ring (--dim 1). Its side is len(spins). Change it in place.
#     demon   the demon's energy. Return its new one, flip or no flip.
#     rng     numpy's Generator: rng.integers(n) is one of 0, 1, ..., n - 1.
#
# For any model of a few states (--model), step may also ask by name for:
#
#     states        what a spin can be: its numbers, or else 0, 1, 2, ...
#     bond(a, b)    the energy of two neighbours.
#     site(a)       the energy of one site.
#
#     statmech check demon FILE.py
#     statmech demon --program FILE.py


def step(spins, demon, rng):
    raise NotImplementedError  # Write the move in place of this line.
