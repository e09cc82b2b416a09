"""A user's program, as one run uses it."""

from __future__ import annotations

import copy
import itertools
from typing import Any, Self

from ..parameters import Values
from ..state import State
from .code import Own
from .host import Request
from .moves import Made, made, new_random
from .runners import CallBack

_sessions = itertools.count(1)


class Program:
    """A running program, with its own copy of the file's globals and its own random numbers."""

    def __init__(self, own: Own, parameters: Values, seed: int) -> None:
        assert own.runner  # `Checkpoint.require_program` has made sure of this.
        self._runner, self._keywords = own.runner, own.values_in(parameters)
        self._session, self._seed, self._random = next(_sessions), seed, new_random(seed)

    def __deepcopy__(self, memo: Any) -> Self:
        twin = copy.copy(self)
        twin._random = self._random.copy()
        twin.forget()
        return twin

    def forget(self) -> None:
        """Reset the file's globals, so that the next move finds them as they were at first."""
        self._session = next(_sessions)

    def make(self, moves: Made, call_back: CallBack | None = None) -> Made:
        """Have the program make these moves. If that raises CodeError, nothing has changed."""
        moves.random = self._random
        request = Request(made, (moves,), self._keywords, self._session, self._seed)
        done: Made = self._runner.ask(request, call_back)
        self._random = done.random
        return done

    def keep(self, state: State) -> None:
        state.array("random", self._random)
