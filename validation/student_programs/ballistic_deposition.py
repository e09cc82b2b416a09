import numpy as np

# sticky blocks fall straight down. KPZ says width ~ t^(1/3)

def start(rng, size=64):
    return np.zeros(size)

def step(h, rng):
    L = h.shape[0]
    for n in range(L):
        i = np.random.randint(0, L)
        h[i] = max(h[i-1], h[i]+1, h[(i+1)%L])

def measure(h):
    w = np.std(h)
    return {'width': w, 'peak to valley': np.ptp(h), 'slope': np.mean(np.abs(np.diff(h)))}
