"""The random numbers that a file may draw instead of those of `rng`. They follow the run's seed."""

from __future__ import annotations

import random
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .reachable import reachable
from .script import Script

GENERATORS = (random.Random, np.random.RandomState, np.random.BitGenerator)


class _Generator(NamedTuple):
    """A random number generator of any library, behind one interface."""

    seed: Callable[[int], object]
    state: Callable[[], Any]
    restore: Callable[[Any], object]


def seed_shared(seed: int) -> None:
    """Seed the generators of the modules `random` and `numpy.random`."""
    random.seed(seed)
    np.random.seed(seed % 2**32)
    # This is where numpy gets the seed of a generator that is made without one.
    np.random.bit_generator.randbits = random.getrandbits  # pyright: ignore


class Generators:
    """The generators of one session. They are seeded once the file has run, which overrules any
    seed of its own and leaves alone what it drew meanwhile, such as a table of random bonds."""

    def __init__(self, script: Script, seed: int, uses_numba: bool) -> None:
        self._all: list[_Generator] = []
        self._states: list[Any] = []
        if script.kind.flag != "program":  # A model's tables must not depend on the run's seed.
            return
        found: dict[int, Any] = {}
        for value in reachable(script.holder):
            script.pulse()
            value = value.bit_generator if isinstance(value, np.random.Generator) else value
            if isinstance(value, GENERATORS) and not isinstance(value, random.SystemRandom):
                found[id(value)] = value
        others = [*map(_handle, found.values()), *(_of_numba() if uses_numba else ())]
        seeds = np.random.SeedSequence(seed).generate_state(len(others)).tolist()
        for each, own_seed in zip(others, seeds, strict=True):
            each.seed(own_seed)
        seed_shared(seed)
        self._all = [*others, _handle(random), _handle(np.random)]

    def states(self) -> list[Any]:
        return [each.state() for each in self._all]

    def set_states(self, states: list[Any]) -> None:
        for each, state in zip(self._all, states, strict=False):
            each.restore(state)

    def save(self) -> None:
        """Note the states before another session runs, since some generators are shared."""
        self._states = self.states()

    def restore(self) -> None:
        self.set_states(self._states)
        self._states = []


def _handle(source: Any) -> _Generator:
    if isinstance(source, np.random.BitGenerator):
        restore = partial(setattr, source, "state")
        return _Generator(lambda x: restore(type(source)(x).state), lambda: source.state, restore)
    if source is random or isinstance(source, random.Random):
        return _Generator(source.seed, source.getstate, source.setstate)
    if isinstance(source, np.random.RandomState):
        return _handle(source._bit_generator)
    return _Generator(source.seed, partial(source.get_state, legacy=False), source.set_state)


def _of_numba() -> list[_Generator]:
    """Compiled code has its own `random` and `numpy.random`, in a private part of numba."""
    with suppress(KeyError, AttributeError):
        own = sys.modules["numba._helperlib"]
        functions = own.rnd_seed, own.rnd_get_state, own.rnd_set_state
        return [
            _Generator(*(partial(function, pointer) for function in functions))
            for pointer in (own.rnd_get_np_state_ptr(), own.rnd_get_py_state_ptr())
        ]
    return []
