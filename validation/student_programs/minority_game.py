"""The minority game of Challet and Zhang."""
import numpy as np


def start(rng, size=51, memory=3, strategies=2):
    tables = 2 * rng.integers(0, 2, (size, strategies, 2**memory)) - 1
    scores = np.zeros((size, strategies))
    history = rng.integers(0, 2, memory)
    attendance = np.zeros(1)
    return tables, scores, history, attendance


def step(tables, scores, history, attendance, rng):
    mu = int("".join(str(bit) for bit in history), 2)
    best = (scores + 0.01 * rng.random(scores.shape)).argmax(axis=1)  # break ties
    total = tables[np.arange(len(tables)), best, mu].sum()
    scores -= np.sign(total) * tables[:, :, mu]
    history[:-1] = history[1:]
    history[-1] = total < 0
    attendance[0] = total


def measure(tables, scores, history, attendance):
    a = attendance.item()
    return {"attendance": a, "volatility": a**2 / len(tables)}
