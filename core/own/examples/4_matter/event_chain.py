"""Hard disks by event chains.

A disk of diameter 1 slides right or up until it hits another, which slides
on in its place, until the chain has its full length. Nothing is rejected,
and nothing moves back, so detailed balance fails. Yet the equilibrium is
right. Each hit carries the chain ahead, and that gives the pressure, P/T.

Try hard-disks too, and see which of the two finds 6.901 sooner.

Sources: Bernard, Krauth and Wilson, Phys. Rev. E 80, 056704 (2009); Michel,
Kapfer and Krauth, J. Chem. Phys. 140, 054116 (2014).
"""

import numpy as np

parameters = {
    "cells": ("There are 2 × cells² disks.", 2, 10),
    "packing": ("The part of the box that the disks cover.", 0.05, 0.76),
    "chain": ("The distance that the disks of one chain slide.", 0.1, 5),
}
steps = 500_000


def start(rng, cells=6, packing=0.65):
    box = cells * np.sqrt(np.pi / 2 / packing)
    corners = np.array([(i, j) for i in range(cells) for j in range(cells)])
    disks = np.vstack((corners + 0.25, corners + 0.75)) * box / cells
    return disks, box, np.zeros(1)


def step(disks, box, stretch, rng, chain=2.0):
    i, axis = rng.integers(len(disks)), rng.integers(2)
    left, gained = chain, 0.0
    while left > 0:
        slide, hit, ahead = left, i, 0.0
        for j in range(len(disks)):
            aside = abs(disks[j, 1 - axis] - disks[i, 1 - axis])
            aside = min(aside, box - aside)
            if j != i and aside < 1:
                touch = np.sqrt(1 - aside**2)
                gap = (disks[j, axis] - disks[i, axis]) % box - touch
                if gap < slide:
                    slide, hit, ahead = gap, j, touch
        disks[i, axis] = (disks[i, axis] + slide) % box
        i, left, gained = hit, left - slide, gained + ahead
    stretch[0] = 1 + gained / chain


def measure(disks, box, stretch):
    return {"pressure": stretch[0] * len(disks) / box**2}


def picture(disks, box):
    return {"particles": disks, "box": box, "radius": 0.5}
