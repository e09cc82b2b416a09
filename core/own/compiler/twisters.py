"""Lends numba the Mersenne Twisters of `random` and `numpy.random`, in place of its own two."""

# pyright: reportAttributeAccessIssue=false

from __future__ import annotations

import ctypes
import random
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numba import _helperlib

_STATE = np.dtype(
    [("index", "i4"), ("words", "u4", 624), ("has_gauss", "i4"), ("gauss", "f8")], align=True
)


def twister_of(function: Any) -> Any:
    """The module from whose shared generator this function draws, if any."""
    owner = getattr(function, "__self__", None)
    if owner is random.random.__self__:
        return random
    is_numpys = owner is np.random.random.__self__ or function in (np.random.ranf, np.random.sample)
    return np.random if is_numpys else None


def _numbas(module: Any) -> Any:
    pointer = (
        _helperlib.rnd_get_py_state_ptr if module is random else _helperlib.rnd_get_np_state_ptr
    )
    memory: Any = (ctypes.c_char * _STATE.itemsize).from_address(pointer())
    return np.frombuffer(memory, _STATE)


@contextmanager
def lent(modules: Collection[Any]) -> Iterator[None]:
    for module in modules:
        if module is random:
            _, (*words, index), gauss = random.getstate()
            _numbas(module)[0] = index, words, gauss is not None, gauss or 0.0
        else:
            _, words, index, has_gauss, gauss = module.get_state()
            _numbas(module)[0] = index, words, has_gauss, gauss
    yield
    for module in modules:
        index, words, has_gauss, gauss = _numbas(module)[0].item()
        if module is random:
            random.setstate((3, (*words.tolist(), index), gauss if has_gauss else None))
        else:
            module.set_state(("MT19937", words, index, has_gauss, gauss))
