NEIGHBOURS = ((0, 1), (1, 0), (0, -1), (-1, 0))


def flip_cost(spins, i, j):
    L = spins.shape[0]
    return 2 * spins[i, j] * sum(spins[(i + a) % L, (j + b) % L] for a, b in NEIGHBOURS)


def step(spins, demon, rng):
    """Creutz's demon pays for the flip if it can."""
    i, j = rng.integers(spins.shape[0], size=2)
    cost = flip_cost(spins, i, j)
    if cost > demon:
        return demon
    spins[i, j] *= -1
    return demon - cost
