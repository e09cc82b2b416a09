# Brownian motor: a sawtooth potential that switches on and off
import numpy as np

DT = 0.001
PEAK = 0.2
interval = 20


def force(x, height):
    return np.where(x % 1.0 < PEAK, -height / PEAK, height / (1 - PEAK))


def start(rng, size=100):
    return np.zeros(size), np.array([0.0])


def step(x, clock, rng, height=5.0, kT=0.5, period=0.3):
    on = (clock[0] % period) < period / 2
    if on:
        x += force(x, height) * DT
    x += np.sqrt(2 * kT * DT) * np.random.randn(len(x))
    clock += DT


def measure(x, clock):
    t = clock[0]
    return {"position": np.mean(x), "velocity": np.mean(x) / t if t > 0 else 0.0}
