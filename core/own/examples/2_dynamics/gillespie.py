"""Gillespie's reactions in a cell.

A gene is copied into mRNA, each mRNA makes proteins, and both decay. Each
step picks one reaction in proportion to its rate, after an exponential wait
dt, by which the averages are weighted. An mRNA lives for a time 1.

Try a tenth of the transcription and ten times the translation. The mean
number of proteins is the same, but they now come in bursts.

Sources: Gillespie, J. Phys. Chem. 81, 2340 (1977); Thattai and van
Oudenaarden, Proc. Natl. Acad. Sci. 98, 8614 (2001).
"""

import numpy as np

parameters = {
    "transcription": ("The rate at which mRNA is made.", 0.1, 100),
    "translation": ("The rate at which one mRNA makes proteins.", 0.1, 100),
    "decay": ("The rate at which one protein decays.", 0.01, 10),
}
interval = 101  # It is odd, since the total is odd and even by turns.
steps = 50_000_000


def start(rng):
    return np.array([0, 0])


def step(counts, rng, transcription=5.0, translation=4.0, decay=0.2):
    mrna, proteins = counts[0], counts[1]
    total = transcription + mrna + translation * mrna + decay * proteins
    pick = rng.random() * total
    if pick < transcription:
        counts[0] += 1
    elif pick < transcription + mrna:
        counts[0] -= 1
    elif pick < transcription + mrna + translation * mrna:
        counts[1] += 1
    else:
        counts[1] -= 1
    return {"dt": rng.exponential(1 / total)}


def measure(counts):
    return {"mrna": counts[0], "proteins": counts[1]}


def exact(transcription, translation, decay):
    proteins = transcription * translation / decay
    return {"mrna": transcription, "proteins": proteins}


def picture(counts):
    return {"point": counts, "title": "Proteins against mRNA"}
