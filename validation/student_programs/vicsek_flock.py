import numpy as np

BOX = 5.0
RADIUS = 1.0


def start(rng, size=50):
    pos = rng.uniform(0, BOX, (size, 2))
    theta = rng.uniform(-np.pi, np.pi, size)
    return pos, theta


def step(pos, theta, rng, noise=1.5, speed=0.1):
    """Every bird takes the mean heading of its neighbours, plus noise."""
    d = pos[:, None, :] - pos[None, :, :]
    d -= BOX * np.round(d / BOX)
    near = np.linalg.norm(d, axis=-1) < RADIUS
    theta[:] = np.arctan2(near @ np.sin(theta), near @ np.cos(theta))
    theta += noise * rng.uniform(-0.5, 0.5, theta.shape)
    pos += speed * np.column_stack((np.cos(theta), np.sin(theta)))
    pos %= BOX


def measure(pos, theta):
    return {"polarization": abs(np.exp(1j * theta).mean())}
