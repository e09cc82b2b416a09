"""Damage spreading between two copies of a random Kauffman network."""
import numpy as np


def start(rng, size=80, K=3, bias=0.5):
    inputs = np.array([rng.choice(size, K, replace=False) for _ in range(size)])
    rules = (rng.random((size, 2**K)) < bias).astype(np.uint8)
    genes = rng.integers(2, size=size).astype(np.uint8)
    twin = genes.copy()
    twin[0] ^= 1
    return genes, twin, inputs, rules


def update(state, inputs, rules):
    new = []
    for wires, rule in zip(inputs, rules):
        index = 0
        for w in wires:
            index = (index << 1) | int(state[w])
        new.append(rule[index])
    return new


def step(genes, twin, inputs, rules, rng):
    genes[:] = update(genes, inputs, rules)
    twin[:] = update(twin, inputs, rules)
    if np.array_equal(genes, twin):
        twin[rng.integers(len(twin))] ^= 1
        return {"healed": True}
    return {}


def measure(genes, twin, inputs, rules):
    return {"hamming": np.mean(genes != twin), "activity": np.mean(genes)}
