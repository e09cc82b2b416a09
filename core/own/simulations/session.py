"""A run's copy of the file, in the process where its functions are called."""

from __future__ import annotations

import dis
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from types import CodeType
from typing import Any, NamedTuple

import numpy as np

from ..mistakes import CodeError, shown
from ..running.reachable import reachable
from ..running.script import Script
from .binding import bind, names_of_state
from .drawings import Drawing, Undrawable, drawing_of, suggested_kind

MAX_ENTRIES, MAX_ARRAYS = 2**24, 32


class Carried(NamedTuple):
    """What the caller keeps of a run. It goes with each request, so the process may be replaced."""

    arrays: dict[str, np.ndarray]
    random: list[Any]
    """The state of `rng`, and of each other generator that the file can draw from."""
    clock: float = 0.0


class Session:
    """It always begins with `start`, which may set globals that the other functions read."""

    def __init__(self, script: Script, seed: int) -> None:
        self.script, self.rng = script, np.random.Generator(np.random.SFC64(seed))
        self.measured: list[str] = []
        self.events = ["dt"]
        """These two name the columns of a batch's records."""
        self.state: tuple[np.ndarray, ...] = ()
        self.bindings = {"start": bind(script, "start", ())}
        with self.blaming("start"):
            self.state = _state_from(script, self.function("start")())
        self.names = names_of_state(script, len(self.state))
        self._shapes = [each.shape for each in self.state]
        for name in filter(script.defines, ("step", "measure", "picture")):
            self.bindings[name] = bind(script, name, self.names)
        self._kind: str | None = None
        if script.defines("picture"):
            self._kind = self.picture().kind
        self.first_kind = suggested_kind(np.atleast_1d(self.state[0]))

    @classmethod
    def of(cls, script: Script, seed: int, carried: Carried | None = None) -> Session:
        if cls not in script.memory:
            script.memory[cls] = cls(script, seed)
        session: Session = script.memory[cls]
        if carried:
            for array, saved in zip(session.state, carried.arrays.values(), strict=True):
                array[...] = saved
            session._set_random(carried.random)
        return session

    @cached_property
    def has_loops(self) -> bool:
        """Whether `step`, or a helper that it calls, has a loop."""
        codes = (x for x in reachable(self.script.holder.step) if isinstance(x, CodeType))
        return any(
            "JUMP_BACKWARD" in x.opname for each in codes for x in dis.get_instructions(each)
        )

    def _random(self) -> list[Any]:
        others = self.script.generators.states() if self.script.generators else []
        return [self.rng.bit_generator.state, *others]

    def _set_random(self, states: list[Any]) -> None:
        self.rng.bit_generator.state = states[0]
        if self.script.generators:
            self.script.generators.set_states(states[1:])

    def carried(self, clock: float = 0.0) -> Carried:
        for name, array, shape in zip(self.names, self.state, self._shapes, strict=True):
            if array.shape != shape:
                del self.script.memory[Session]
                raise self.script.mistake("step", f"{name} must keep its shape, {shape}")
        return Carried(dict(zip(self.names, self.state, strict=True)), self._random(), clock)

    def function(self, name: str, state: tuple[np.ndarray, ...] | None = None) -> Callable[[], Any]:
        """Return the user's function with all its arguments filled in."""
        function, arrays = getattr(self.script.holder, name), state or self.state

        def arguments() -> dict[str, Any]:
            values = tuple(each if each.ndim else each.item() for each in arrays)
            fixed = {"state": values, "rng": self.rng}
            indexed: dict[str, Any] = {"array": values, "keyword": self.script.keywords}
            return {
                argument: fixed[kind] if key is None else indexed[kind][key]
                for argument, (kind, key) in self.bindings[name].items()
            }

        if all(each.ndim for each in arrays):
            return partial(function, **arguments())
        return lambda: function(**arguments())  # A number has to be read afresh.

    @contextmanager
    def blaming(self, function: str) -> Iterator[None]:
        """Report an exception at the user's line, or else at this function."""
        try:
            yield
        except CodeError:
            raise
        except (Exception, SystemExit) as error:
            mistake = self.script.mistake_of(error, function)
            is_list = isinstance(error, AttributeError) and error.name in dir(list)
            advice = " (the state is kept as arrays, each of a fixed size)" * is_list
            raise self.script.mistake(mistake.line, mistake.sentence + advice) from error

    def aside(self, name: str) -> Any:
        """Call a function on a copy of the state, and take back any random numbers it draws."""
        random = self._random()
        self.script.pulse()
        with self.blaming(name):
            answer = self.function(name, tuple(each.copy() for each in self.state))()
        self._set_random(random)
        return answer

    def picture(self) -> Drawing:
        if not self.script.defines("picture"):
            return drawing_of(self.state[0], self.first_kind)
        try:
            return drawing_of(self.aside("picture"), self._kind)
        except Undrawable as error:
            raise self.script.mistake("picture", f"picture returns {error}") from None


def _state_from(script: Script, answer: Any) -> tuple[np.ndarray, ...]:
    is_several = isinstance(answer, tuple) or (
        isinstance(answer, list) and any(isinstance(each, np.ndarray) for each in answer)
    )
    arrays = []
    for each in (answer or [None]) if is_several else [answer]:
        try:  # An array is kept as it is, since a global may be the same one.
            array = np.require(each, requirements=["C", "W", "E"])
        except ValueError:
            array = np.array(None)
        if array.dtype.kind not in "biufc":
            wanted = "an array of numbers, or a tuple of such arrays"
            raise script.mistake("start", f"start returns {shown(each)}, and must return {wanted}")
        arrays.append(array)
    if len(arrays) > MAX_ARRAYS or sum(each.size for each in arrays) > MAX_ENTRIES:
        limit = f"{MAX_ENTRIES:,} numbers in {MAX_ARRAYS} arrays"
        raise script.mistake("start", f"the state is too large; the most is {limit}")
    return tuple(arrays)
