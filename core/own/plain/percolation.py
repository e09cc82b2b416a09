"""Newman and Ziff: fill the bonds one by one, and keep track of clusters."""

from numpy.random import Generator


def one_pass(sites: int, bonds: list, rng: Generator) -> list:
    """The size of the largest cluster after 0, 1, 2, … bonds."""
    parent, size, largest = list(range(sites)), [1] * sites, [1]

    def root(site: int) -> int:  # One site stands for each cluster.
        while parent[site] != site:
            site = parent[site]
        return site

    for ends in rng.permutation(bonds):
        small, large = sorted(map(root, ends), key=lambda each: size[each])
        if small != large:  # Otherwise the bond only closes a loop.
            parent[small] = large
            size[large] += size[small]
        largest.append(max(largest[-1], size[large]))
    return largest
