# self avoiding walk with the pivot algorithm (Madras and Sokal)
import numpy as np

SYMMETRIES = [
    ((0, -1), (1, 0)), ((0, 1), (-1, 0)), ((-1, 0), (0, -1)),
    ((1, 0), (0, -1)), ((-1, 0), (0, 1)), ((0, 1), (1, 0)), ((0, -1), (-1, 0)),
]
interval = 5


def start(rng, size=30):
    return np.array([(i, 0) for i in range(size + 1)])


def self_avoiding(chain):
    return len({tuple(p) for p in chain}) == len(chain)


def step(chain, rng):
    k = rng.integers(1, len(chain) - 1)
    g = np.array(SYMMETRIES[rng.integers(len(SYMMETRIES))])
    trial = chain.copy()
    trial[k:] = chain[k] + (chain[k:] - chain[k]) @ g.T
    if not self_avoiding(trial):
        return {"accepted": 0}
    chain[:] = trial
    return {"accepted": 1}


def measure(chain):
    end = chain[-1] - chain[0]
    return {"R2": end @ end, "Rg2": chain.var(axis=0).sum()}
