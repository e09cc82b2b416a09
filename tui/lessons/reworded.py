"""The questions of the built-in lessons that were reworded after a release.

Answers are stored under a hash of their question. A question listed here keeps its first key, so
answers to either wording count alike. Its choices, and which is right, must stay as they were.
"""

FIRST_KEYS = {
    "49d848e8774c": "46af679d7edd",  # percolation: how often a half-filled lattice wraps
    "6c81cfabace4": "e2febd3fdc91",  # glass: whether a steady run is in equilibrium
    "82cbd5e51de2": "2919482cf944",  # percolation: the forest fire
    "dd6be272b888": "c18f722f845f",  # glass: the swaps of replica 1
}
"""The key that was released, by the hash of the present wording."""
