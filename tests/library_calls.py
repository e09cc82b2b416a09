"""Runs a few lines both as plain Python and compiled with the stand-ins, for comparison."""

import ast
import collections
import copy
import itertools
import math
import operator
import random

import numba
import numpy as np
from numba import _helperlib

from statmech.core.own.compiler import library

MODULES = {"np": np, "math": math, "random": random, "collections": collections}
MODULES |= {"operator": operator, "itertools": itertools, "copy": copy}
_numbers = np.random.default_rng(0)
ARGUMENTS = {
    "n": 7,
    "x": -2.5,
    "v": _numbers.normal(size=6),
    "w": _numbers.integers(-3, 4, 6),
    "p": np.array([0.1, 0.2, 0.0, 0.3, 0.15, 0.25]),
    "r": _numbers.normal(size=(6, 3)),
    "g": _numbers.integers(-1, 3, (4, 5)),
    "c": _numbers.integers(-99, 99, (2, 3, 4)).astype(np.int8),
}
CONSTANTS = {
    "MIXED": [0, 0.5, 1],
    "MOVES": [(0, 1), (1, 0), (0, -1), (-1, 0)],
    "RATES": [[1, 0.5], [2, 2]],
    "TURNS": [np.eye(2, dtype=int), np.array([[0, -1], [1, 0]])],
    "SITES": range(2, 200, 2),
    "LINKS": [[(i + 1) % 99, (i - 1) % 99] for i in range(99)],
    "ODD": {9, 1, 7, 3},
    "FACTORS": {-4: 1, 0: 1, 4: 0.25, 7: 0.0625},
    "BONDS": {(0, 1): -1.0, (1, 1): 2},
    "STATES": {"S": 0, "I": 1, "R": 2},
    "STEPS": {"up": (0, 1), "down": (0, -1)},
}


class _StandIns(ast.NodeTransformer):
    """The part of the translator that concerns the library."""

    def __init__(self, names):
        self.names = names

    def named(self, function):
        self.names[name := f"_stand_in_{id(function)}"] = function
        return ast.Name(name, ast.Load())

    def visit_Call(self, node):
        self.generic_visit(node)
        try:
            function = eval(ast.unparse(node.func), dict(MODULES))
        except NameError:
            if getattr(node.func, "attr", None) in library.METHODS:
                node.args.insert(0, node.func.value)
                node.func = self.named(library.METHODS[node.func.attr])
        else:
            if function in library.FUNCTIONS:
                node.func = self.named(library.FUNCTIONS[function])
        return node

    def visit_BinOp(self, node):
        self.generic_visit(node)
        if isinstance(node.op, ast.MatMult):
            function = self.named(library.FUNCTIONS[operator.matmul])
            return ast.Call(function, [node.left, node.right], [])
        return node

    def visit_Assign(self, node):
        self.generic_visit(node)
        called = self.names.get(getattr(getattr(node.value, "func", None), "id", None))
        if called and isinstance(node.targets[0], ast.Tuple):
            node.value.func = self.named(library.unpacked(called, len(node.targets[0].elts)))
        return node


def both_ways(lines):
    """The plain and the compiled function, which return the value of the last line."""
    *first, last = lines.replace("; ", "\n").split("\n")
    used = [name for name in ("rng", *ARGUMENTS) if name in _names(lines)]
    text = "\n ".join([f"def f({', '.join(used)}):", *first, f"return {last}"])
    constants = {name: value for name, value in CONSTANTS.items() if name in lines}
    exec(text, plain := MODULES | constants)
    names = MODULES | {name: library.frozen(value) for name, value in constants.items()}
    exec(ast.unparse(_StandIns(names).visit(ast.parse(text))), names)
    return plain["f"], numba.njit(boundscheck=True)(names["f"]), used


def _names(lines):
    return {node.id for node in ast.walk(ast.parse(lines)) if isinstance(node, ast.Name)}


def outcomes(function, used, repeats):
    """What some calls return, what they leave in their arguments, and the next random numbers."""
    given = copy.deepcopy(ARGUMENTS) | {"rng": np.random.default_rng(1)}
    random.seed(2)
    np.random.seed(3)
    if is_compiled := hasattr(function, "py_func"):
        *words, place = random.getstate()[1]
        _helperlib.rnd_set_state(_helperlib.rnd_get_py_state_ptr(), (place, words))
        _helperlib.rnd_seed(_helperlib.rnd_get_np_state_ptr(), 3)
    results = [copy.deepcopy(function(*(given[name] for name in used))) for _ in range(repeats)]
    following = (_next_numbers if is_compiled else _next_numbers.py_func)()
    return results, [given[name] for name in ARGUMENTS], given["rng"].random(), following


@numba.njit
def _next_numbers():
    return random.random(), np.random.random()


def assert_same(found, expected):
    if isinstance(expected, list | tuple | collections.deque):
        assert isinstance(found, tuple) == isinstance(expected, tuple)
        for pair in zip(found, expected, strict=True):
            assert_same(*pair)
    elif isinstance(expected, str | set | None):
        assert found == expected
    else:
        assert np.shape(found) == np.shape(expected)
        assert np.asarray(found).dtype.kind == np.asarray(expected).dtype.kind
        if np.ndim(expected):
            assert found.dtype == expected.dtype
        np.testing.assert_allclose(found, expected, rtol=1e-12, atol=1e-14)


def check(lines):
    plain, compiled, used = both_ways(lines)
    repeats = 300 if "rng" in lines or "random" in lines else 1
    assert_same(outcomes(compiled, used, repeats), outcomes(plain, used, repeats))
