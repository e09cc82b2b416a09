"""Does a Hopfield network hold on to a memory when it is warm?"""
import numpy as np


def start(rng, size=60, memories=4, damage=0.2):
    patterns = rng.choice([-1, 1], size=(memories, size))
    weights = patterns.T @ patterns / size
    np.fill_diagonal(weights, 0)
    neurons = np.where(rng.random(size) < damage, -patterns[0], patterns[0])
    return neurons, weights, patterns


def step(neurons, weights, patterns, rng, temperature=0.4):
    for i in rng.permutation(neurons.size):
        h = np.dot(weights[i], neurons)
        neurons[i] = 1 if rng.random() < 0.5 * (1 + np.tanh(h / temperature)) else -1


def measure(neurons, weights, patterns):
    overlaps = patterns @ neurons / neurons.size
    out = {f"overlap_{mu}": m for mu, m in enumerate(overlaps[:3])}
    out["energy"] = -0.5 * neurons @ weights @ neurons / neurons.size
    return out
