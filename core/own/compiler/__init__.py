"""Compiles a user's functions with numba, without changing what they mean.

A job describes its batch as `Calls`, and hands it to an `Engine`. Compiled code does only what it
is sure of. On an overflow, a division by zero or any error it *defers*: the call is undone, and
plain Python makes it. Python's own result, or its own error and line, is then the one that counts.

    calls       what a job supplies                 engine      undoing and deferring calls
    trial       the comparison with plain Python    kernel      the compiled loop, and its cache
    translate   a function's way to numba           sources     its syntax tree
    rewrite     its statements and calls            names       the globals that it names
    returns     its dicts of results                unbound     its variables that may have no value
    sequences   its lists and generators            lowering    where its checks are added
    arithmetic  the checks on numbers               stores      those on arrays and lists
    site        what the checks know                cleanup     freeing memory on an error
    shared      memory shared with compiled code    outer       the globals in that memory
    twisters    `random` and `numpy.random`         timekeeper  endless loops
    library     what numba lacks of numpy           shortcuts   a faster % and exp

This module, `calls`, `engine` and `trial` do not import numba, which takes half a second.
"""

from .calls import Blueprint, Calls, Entry
from .engine import Engine

__all__ = ["Blueprint", "Calls", "Engine", "Entry"]
