"""The Lennard-Jones potential. Change it to a force law of your own."""

# potential gives the energy of two particles a distance r apart. statmech
# derives the force, cuts it off at --cutoff, and shifts the energy to 0
# there. Use reduced units: the particles' diameter and the depth of their
# well should be about 1. Only lj-mc takes a potential that jumps, or a hard
# core, for which you return math.inf.
#
# A keyword with a default becomes a flag, like --depth.
#
#     statmech check potential FILE.py
#     statmech md --potential FILE.py
#     statmech lj-mc --potential FILE.py


def potential(r, depth=1.0):
    return 4 * depth * (r**-12 - r**-6)
