"""Small cases of the examples, with answers that are found without their code or their formulas."""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np


class Case(NamedTuple):
    name: str
    given: dict
    steps: int
    """So many take about a tenth of a second in plain Python."""
    truth: Callable[..., dict]
    interval: int = 1

    def known(self):
        return self.truth(**self.given)


def midpoints(low, high, count=20_000):
    return low + (np.arange(count) + 0.5) * (high - low) / count


def stationary(rates):
    """The distribution that the rates [from, to] of a master equation leave as it is."""
    balance = rates.T - np.diag(rates.sum(axis=1))
    balance[0] = 1
    return np.linalg.solve(balance, np.eye(len(rates))[0])


def stationary_rows(states, moves):
    """`moves` gives the sites that each move from a row of 0 and 1 changes, and its rate."""
    rates = np.zeros((len(states), len(states)))
    for number, state in enumerate(states):
        for sites, rate in moves(state):
            if rate:
                after = tuple(each ^ (i in sites) for i, each in enumerate(state))
                rates[number, states.index(after)] += rate
    return np.array(states), stationary(rates)


def circle(**_):
    return {"pi": 4 * np.mean(np.sqrt(1 - midpoints(0, 1, 10**5) ** 2))}


def walkers(hop, **_):
    x = midpoints(0, 1)
    inside = (np.minimum(x + hop, 1) - np.maximum(x - hop, 0)) / (2 * hop)
    return circle() | {"acceptance": inside.mean() ** 2}


def sums(terms, spread):
    x = midpoints(1 - spread, 1 + spread)
    mean = x.mean()
    return {"sum": terms * mean, "product": mean**terms, "ln_product": terms * np.log(x).mean()}


def gene(transcription, translation, decay):
    """The rate equations are linear, so the means obey them."""
    means = np.linalg.solve([[1, 0], [-translation, decay]], [transcription, 0])
    return dict(zip(("mrna", "proteins"), means, strict=True))


def tightened_trap(stiffness, **_):
    x = midpoints(-10, 10)
    return {"exp_minus_work": np.exp(-stiffness * x**2 / 2).sum() / np.exp(-(x**2) / 2).sum()}


def double_well(temperature, barrier, dt=0.002):
    """Euler's steps, on a grid. An escape is mirrored, so all run from left to right."""
    x = midpoints(-3, 3, 600)
    drifted = x - 4 * barrier * x * (x**2 - 1) * dt
    jumps = np.exp(-((x - drifted[x < 1, None]) ** 2) / (4 * temperature * dt))
    jumps /= jumps.sum(axis=1, keepdims=True)
    escapes = jumps * (x > 1)
    weights = stationary((jumps + escapes[:, ::-1])[:, x < 1])
    energy = weights @ (barrier * (x[x < 1] ** 2 - 1) ** 2)
    return {"escape_time": dt / (weights @ escapes.sum(axis=1)), "energy": energy}


def trapped_grains(temperature, friction, stiffness, dt=0.1, **_):
    """The covariance of (x, v) that the five parts of a BAOAB step leave as it is."""
    kick, drift = np.array([[1, 0], [-stiffness * dt / 2, 1]]), np.array([[1, dt / 2], [0, 1]])
    kept = np.exp(-friction * dt)
    whole = kick @ drift @ np.diag([1, kept]) @ drift @ kick
    noise = kick @ drift @ [0, np.sqrt(temperature * (1 - kept**2))]
    xx, _, _, vv = np.linalg.solve(np.eye(4) - np.kron(whole, whole), np.kron(noise, noise))
    return {"square_distance": 2 * xx, "kinetic_energy": vv}


def ising(size, temperature):
    bits = np.arange(2 ** (size * size))[:, None] >> np.arange(size * size) & 1
    spins = (2 * bits - 1).reshape(-1, size, size)
    energy = -(spins * (np.roll(spins, 1, 1) + np.roll(spins, 1, 2))).mean(axis=(1, 2))
    weights = np.exp(-energy * size**2 / temperature)
    found = {"energy": energy, "magnetization": abs(spins.mean(axis=(1, 2)))}
    return {name: np.average(each, weights=weights) for name, each in found.items()}


def epidemic(size, rate):
    def moves(sick):
        for i in range(size):
            near = sick[i - 1] + sick[(i + 1) % size]
            yield [i], (sum(sick) > 1) if sick[i] else near * rate / 2

    states, weights = stationary_rows(list(product((0, 1), repeat=size))[1:], moves)
    return {"density": weights @ states.mean(axis=1)}


def traffic(size, inflow, outflow):
    def moves(road):
        yield [0], inflow * (1 - road[0])
        yield [size - 1], outflow * road[-1]
        yield from (([i, i + 1], road[i] > road[i + 1]) for i in range(size - 1))

    states, weights = stationary_rows(list(product((0, 1), repeat=size)), moves)
    return {"current": outflow * weights @ states[:, -1], "density": weights @ states.mean(axis=1)}


def avalanches(size):
    """In the steady state each site loses by toppling as many grains as it gets."""
    line = 2 * np.eye(size) - np.eye(size, k=1) - np.eye(size, k=-1)
    losses = np.kron(line, np.eye(size)) + np.kron(np.eye(size), line)
    return {"avalanche": np.linalg.solve(losses, np.full(size**2, 1 / size**2)).sum()}


def two_birds(noise, **_):
    """In a box of side 1 they see each other, and differ only by their last errors."""
    errors = midpoints(-np.pi * noise, np.pi * noise, 500)
    return {"order": abs(np.cos(np.subtract.outer(errors, errors) / 2)).mean()}


def rod(size, hot, cold, **_):
    """Sharing evens out two mean energies, so each is the mean of its neighbours."""
    profile = np.linspace(hot, cold, size + 2)
    return {"energy": profile[1:-1].mean(), "heat_flow": (profile[0] - profile[1]) / 2}


def ring_of_beads(slices, temperature):
    tau, same = 1 / (slices * temperature), np.eye(slices)
    stretch = same - np.roll(same, 1, axis=0)
    action = stretch.T @ stretch / tau + tau * same
    return {"energy": np.linalg.inv(action)[0, 0], "position": 0}


def folds(sequence, temperature):
    walks = [[0, 1]]
    for _ in sequence[2:]:
        walks = [[*w, w[-1] + d] for w in walks for d in (1, -1, 1j, -1j) if w[-1] + d not in w]
    oily = [i for i, bead in enumerate(sequence) if bead == "H"]
    pairs = [(i, j) for i in oily for j in oily if i > j + 1]
    energy = np.array([-sum(abs(w[i] - w[j]) == 1 for i, j in pairs) for w in walks])
    return {"energy": np.average(energy, weights=np.exp(-energy / temperature))}


CASES = (
    Case("pi-direct", {"pebbles": 100}, 500, circle),
    Case("pi-markov", {"walkers": 10, "hop": 0.6}, 1500, walkers),
    Case("pi-markov", {"walkers": 10, "hop": 1.5}, 1500, walkers),
    Case("sums", {"terms": 4, "spread": 0.7}, 2000, sums),
    Case("gillespie", {"transcription": 0.7, "translation": 1.5, "decay": 2.0}, 8000, gene),
    Case("jarzynski", {"stiffness": 9.0, "duration": 0.1}, 300, tightened_trap),
    Case("kramers", {"temperature": 2.0, "barrier": 1.0}, 100_000, double_well, interval=50),
    Case(
        "langevin",
        {"grains": 5, "temperature": 1.5, "friction": 3.0, "stiffness": 10.0},
        2000,
        trapped_grains,
    ),
    Case("n-fold-way", {"size": 3, "temperature": 3.0}, 3000, ising),
    Case("contact", {"size": 5, "rate": 2.0}, 5000, epidemic),
    Case("exclusion", {"size": 4, "inflow": 0.7, "outflow": 0.4}, 4000, traffic),
    Case("sandpile", {"size": 5}, 4000, avalanches),
    Case("vicsek", {"birds": 2, "box": 1.0, "noise": 0.6}, 1500, two_birds),
    Case("heat-conduction", {"size": 3, "rods": 2, "hot": 4.0, "cold": 1.0}, 2000, rod),
    Case("path-integral", {"slices": 4, "temperature": 0.3}, 3000, ring_of_beads),
    Case("protein", {"sequence": "HPPHPH", "temperature": 0.6}, 4000, folds),
)
