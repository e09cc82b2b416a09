"""Fermi-Pasta-Ulam-Tsingou chain: will the energy leave the first mode?"""
import numpy as np

interval = 25


def start(rng, size: int = 32, amplitude: float = 1.0):
    q = amplitude * np.sin(np.pi * np.arange(1, size + 1) / (size + 1))
    return q, np.zeros_like(q)


def acceleration(q: np.ndarray, alpha: float) -> np.ndarray:
    stretch = np.diff(np.concatenate(([0.0], q, [0.0])))
    return np.diff(stretch + alpha * stretch**2)


def step(q, p, rng, alpha: float = 0.25, h: float = 0.2):
    p += 0.5 * h * acceleration(q, alpha)
    q += h * p
    p += 0.5 * h * acceleration(q, alpha)


def measure(q, p):
    n = len(q)
    k = np.arange(1, n + 1)
    modes = np.sqrt(2 / (n + 1)) * np.sin(np.pi * np.outer(k, k) / (n + 1))
    omega = 2 * np.sin(np.pi * k / (2 * n + 2))
    e = 0.5 * ((modes @ p) ** 2 + (omega * (modes @ q)) ** 2)
    share = np.clip(e / e.sum(), 1e-15, None)
    return {"E1": e[0], "E2": e[1], "spectral_entropy": -np.sum(share * np.log(share))}
