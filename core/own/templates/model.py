"""Spins with vacancies. Change anything to make the model your own."""

# The energy is the sum of bond(a, b) over all pairs of neighbours, and of
# site(a) over all sites. A keyword with a default becomes a flag: --cost.
#
#     statmech check model FILE.py
#     statmech metropolis --model FILE.py

# 2 to 32 numbers, tuples or words; or a function, such as: def states(q=3)
states = (-1, 0, 1)


def bond(a, b):
    # It must be the same from both ends. Use units in which k = 1 and the
    # energies are about 1, and not joules.
    return -a * b


def site(a, cost=0.5):
    return cost * a * a


# site is optional, and so are these:
#
#     def bond2(a, b): ...  the energy of second neighbours; bond3 of third
#     def moment(a): ...    what the field h pulls on, with energy -h * moment
#     def order(a): ...     a number or tuple; its mean is the order parameter
#     def angle(a): ...     in radians, to draw the sites as arrows
#     def measure(spins): ...  a dict of numbers; each becomes a result
#     parameters = {"cost": ("Its help, then its limits.", -20, 20)}
#
# The moment is otherwise the state, and the order is the moment, centred.
