"""Sums and products of random numbers.

Each step draws new numbers, spread evenly around 1. By the central limit
theorem their sum is nearly Gaussian, and so is the logarithm of their
product. The product itself is not: it is usually well below its mean of 1,
which is made up by rare, huge values.

Try a spread of 0.9. The run now misses those rare values, so the mean of
the product is far too low, and so is its error bar.

Source: Redner, Am. J. Phys. 58, 267 (1990).
"""

import numpy as np

parameters = {
    "terms": ("How many numbers are added, or multiplied.", 1, 1000),
    "spread": ("The numbers lie within this distance of 1.", 0.01, 0.9),
}
steps = 500_000


def start(rng, terms=400):
    return np.ones(terms)


def step(numbers, rng, spread=0.1):
    for i in range(len(numbers)):
        numbers[i] = rng.uniform(1 - spread, 1 + spread)


def measure(numbers):
    total, product = np.sum(numbers), np.prod(numbers)
    return {"sum": total, "product": product, "ln_product": np.log(product)}


def exact(terms, spread):
    low, high = 1 - spread, 1 + spread
    mean_ln = (high * np.log(high) - low * np.log(low)) / (high - low) - 1
    return {"sum": terms, "product": 1, "ln_product": terms * mean_ln}


def picture(numbers):
    return {"curve": np.cumprod(numbers), "title": "The product so far"}
