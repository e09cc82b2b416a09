"""A user's program, as one run uses it."""

from __future__ import annotations

import itertools
from contextlib import suppress
from functools import cached_property

from ...parameters import Values
from ...state import State
from ..code import Own
from ..mistakes import CodeError
from ..reading.bytecode import may_remember
from ..running.host import Request
from ..running.runners import CallBack
from .batch import Made, made
from .moves import Moves, new_random

new_session = itertools.count(1).__next__


class Program:
    """A running program, with its own copy of the file's globals and its own random numbers."""

    def __init__(self, own: Own, parameters: Values, seed: int, compiles: bool = False) -> None:
        assert own.runner  # `Checkpoint.require_program` has made sure of this.
        self.runner, self._keywords = own.runner, own.values_in(parameters)
        self._seed, self._random = seed, new_random(seed)
        self.is_several = False
        """Whether a call has been seen to change more than one spin or ball."""
        self.asked: frozenset[str] | None = None
        """The terms of the model that `step` asks for. It is None before the first move."""
        self._compiles, self.is_compiled = compiles, False
        self.warnings: list[str] = []
        """Why it is not compiled."""
        self.begin(0)

    @cached_property
    def may_remember(self) -> bool:
        """Whether it has anywhere to keep a table from one call to the next."""
        return self.runner.ask(Request(may_remember, (), {}))

    def begin(self, moves: int) -> None:
        """Reset the file's globals, in a run that has made this many moves."""
        self._session, self.start, self.has_moved = new_session(), moves, False

    def make(self, moves: Made, call_back: CallBack | None = None) -> Made:
        """Have the program make these moves. If that raises CodeError, nothing has changed."""
        moves.random, moves.may_compile = self._random, self._compiles
        request = Request(made, (moves,), self._keywords, self._session, self._seed, self.start)
        done: Made = self.runner.ask(request, call_back)
        self._random, self.asked = done.random, done.asked
        self.is_compiled = done.is_compiled
        self.warnings = list(filter(None, (done.warning, self.runner.warning)))
        self.is_several |= done.is_several
        self.has_moved |= done.changes > 0
        return done

    def rehearse(self, moves: Moves) -> bool:
        """Make a dry run with a fresh copy of the file. Return whether it changed anything."""
        if self.runner.source:
            request = Request(made, (moves,), self._keywords, new_session(), self._seed)
            with suppress(CodeError):
                done: Moves = self.runner.ask(request)
                self.is_several |= done.is_several
                return done.changes > 0
        return False

    def keep(self, state: State) -> None:
        state.array("random", self._random)
