# inelastic Maxwell gas, heated by random kicks
import numpy
import math


def start(rng, size=100):
    vx = rng.normal(0, 1, size)
    vy = rng.normal(0, 1, size)
    return (vx, vy)


def step(vx, vy, rng, restitution=0.7, kick=0.05):
    N = len(vx)
    collisions = 0
    while collisions < N / 2:
        a, b = rng.choice(N, 2, replace=False)
        angle = rng.uniform(0, 2 * math.pi)
        nx = math.cos(angle)
        ny = math.sin(angle)
        J = (1 + restitution) / 2 * ((vx[a] - vx[b]) * nx + (vy[a] - vy[b]) * ny)
        vx[a] = vx[a] - J * nx
        vy[a] = vy[a] - J * ny
        vx[b] = vx[b] + J * nx
        vy[b] = vy[b] + J * ny
        collisions = collisions + 1
    for v in [vx, vy]:
        v += kick * rng.standard_normal(N)
        v -= numpy.average(v)


def measure(vx, vy):
    results = {}
    results["T"] = numpy.mean(vx**2 + vy**2) / 2
    results["kurtosis"] = numpy.mean(vx**4) / numpy.mean(vx**2) ** 2
    return results
