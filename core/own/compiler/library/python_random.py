"""The functions of the module `random` that numba lacks, or draws otherwise than Python does."""

# pyright: reportCallIssue=false

from __future__ import annotations

import math
import random
from typing import Any

from numba.core import types
from numba.cpython import randomimpl
from numba.extending import intrinsic

from .choices import shuffle
from .sequences import item
from .sources import PYTHON, below
from .stand_ins import FUNCTIONS, helper, is_array, is_none, replaces, require, stand_in


@replaces(random.choice)
def _choice(seq: Any) -> Any:
    return lambda seq: item(seq, below(PYTHON, len(seq)))


def _shuffle(rng: Any, x: Any) -> Any:
    # Python swaps an array's rows through views, which loses some of them.
    return None if is_array(x) and x.ndim > 1 else shuffle(rng, x)


FUNCTIONS[random.shuffle] = stand_in(_shuffle, None, PYTHON)


@replaces(random.sample)
def _sample(population: Any, k: Any) -> Any:
    def sample(population: Any, k: Any) -> Any:
        count = len(population)
        require(0 <= k <= count)
        set_size = 1 if k > 5 else 0
        while 0 < set_size < 3 * k:
            set_size *= 4
        uses_pool = count <= 21 + set_size
        pool = [index for index in range(count if uses_pool else 0)]
        taken = [0] * k
        for place in range(k):
            index = below(PYTHON, count - place if uses_pool else count)
            while not uses_pool and index in taken[:place]:
                index = below(PYTHON, count)
            taken[place] = pool[index] if uses_pool else index
            if uses_pool:
                pool[index] = pool[count - place - 1]
        return [item(population, index) for index in taken]

    return None if is_array(population) else sample


@replaces(random.choices)
def _choices(population: Any, weights: Any = None, *, k: Any = 1) -> Any:
    def weighted(population: Any, weights: Any, k: Any) -> Any:
        total = 0.0
        for index in range(len(weights)):
            require(item(weights, index) >= 0)
            total += item(weights, index)
        require(len(weights) == len(population) and 0 < total < math.inf)
        return [item(population, _reached(weights, random.random() * total)) for _ in range(k)]

    def even(population: Any, k: Any) -> Any:
        require(len(population) > 0)
        return [item(population, int(random.random() * len(population))) for _ in range(k)]

    return even if is_none(weights) else weighted


@helper
def _reached(weights: Any, height: Any) -> Any:
    so_far = 0.0
    for index in range(len(weights) - 1):
        so_far += item(weights, index)
        if height < so_far:
            return index
    return len(weights) - 1


@intrinsic
def _swap_spare(_: Any, has_spare: Any, spare: Any) -> Any:
    """Store the second normal number of a pair, and give back what was stored."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        state = randomimpl.get_state_ptr(context, builder, "py")
        places = [
            get(builder, state) for get in (randomimpl.get_has_gauss_ptr, randomimpl.get_gauss_ptr)
        ]
        old = [builder.load(place) for place in places]
        for value, place in zip(values, places, strict=True):
            builder.store(value, place)
        return context.make_tuple(builder, signature.return_type, old)

    return types.Tuple([types.int32, types.float64])(types.int32, types.float64), generate


@replaces(random.gauss)
def _gauss(mu: Any = 0.0, sigma: Any = 1.0) -> Any:
    def box_muller(mu: Any, sigma: Any) -> Any:
        has_spare, z = _swap_spare(0, 0.0)
        if not has_spare:
            angle = random.random() * (2 * math.pi)
            radius = math.sqrt(-2.0 * math.log(1.0 - random.random()))
            z = math.cos(angle) * radius
            _swap_spare(1, math.sin(angle) * radius)
        return mu + z * sigma

    return box_muller


@replaces(random.normalvariate)
def _normal(mu: Any = 0.0, sigma: Any = 1.0) -> Any:
    def kinderman_monahan(mu: Any, sigma: Any) -> Any:
        while True:
            first, second = random.random(), 1.0 - random.random()
            z = 4 * math.exp(-0.5) / math.sqrt(2.0) * (first - 0.5) / second
            if z * z / 4.0 <= -math.log(second):
                return mu + z * sigma

    return kinderman_monahan


@replaces(random.lognormvariate)
def _lognormal(mu: Any, sigma: Any) -> Any:
    return lambda mu, sigma: math.exp(_normal(mu, sigma))


@replaces(random.expovariate)
def _exponential(lambd: Any) -> Any:
    return lambda lambd: -math.log(1.0 - random.random()) / lambd
